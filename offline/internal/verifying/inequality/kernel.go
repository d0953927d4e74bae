package inequality

// The two kernels apply [weights] to values in [0, 1], or a little above. Each
// has a twin in assembly, which gives the same bits.

const (
	blockLanes = 8
	alongLanes = 4
)

// A block holds values at consecutive places on the last axis.
type block = [blockLanes]float64

// acrossGo applies the weights to each lane of taps+width blocks, one for a cell.
func acrossGo(out *block, cells []*block, w *weights) {
	var narrow, wide block
	for k := range w.taps {
		high := *cells[k]
		for _, next := range cells[k+1 : k+w.width] {
			for i, x := range next {
				high[i] = max(high[i], x)
			}
		}
		p, q := w.narrow[k], w.wide[k]
		for i, x := range cells[k+w.width] {
			narrow[i] += float64(p * high[i])
			wide[i] += float64(q * max(high[i], x))
		}
	}
	for i := range out {
		out[i] = narrow[i] + wide[i] + w.lost
	}
}

// alongGo applies the weights to a line of len(narrow)+width values.
func alongGo(line []float64, w *weights) float64 {
	var narrow, wide [alongLanes]float64
	for k := range w.taps {
		high := line[k]
		for _, x := range line[k+1 : k+w.width] {
			high = max(high, x)
		}
		narrow[k%alongLanes] += float64(w.narrow[k] * high)
		wide[k%alongLanes] += float64(w.wide[k] * max(high, line[k+w.width]))
	}
	lane := func(i int) float64 { return narrow[i] + wide[i] }
	return (lane(0) + lane(2)) + (lane(1) + lane(3)) + w.lost
}
