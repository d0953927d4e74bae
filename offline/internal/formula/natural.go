package formula

import "github.com/parapet-shield/parapet/offline/internal/interval"

// Natural encloses the formula by plain interval arithmetic.
func (f *Formula) Natural(box []interval.Interval) interval.Interval {
	values := make([]interval.Interval, len(f.nodes))
	for i, n := range f.nodes {
		switch n.op {
		case opConst:
			values[i] = n.bounds
		case opVar:
			values[i] = box[n.a]
		default:
			values[i] = n.op.enclose(values[n.a], values[n.b])
		}
	}
	return values[f.root]
}
