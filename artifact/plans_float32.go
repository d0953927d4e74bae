package artifact

import (
	"errors"
	"fmt"
	"math"
	"slices"
)

// Float32 returns plans that can be run in single precision: whatever their rows
// then permit, those of p permit in exact arithmetic. It fails if the margins do
// not cover the rounding of a plan's own control. The result shares memory with p.
func (p *Plans) Float32(controls []Control) (*Plans, error) {
	m, narrow := &p.Model, *p
	states, n := len(m.Next), m.Size()
	// A sum of k products, whose factors were themselves rounded and centred, is
	// off by at most k+4 roundings of the sum of their sizes.
	rounding := 0x1.01p-24 * float64(n+2*len(controls)+4)
	var sizes []float64
	for range m.Order {
		sizes = m.appendSizes(sizes, 0, states)
	}
	for range m.Memory + 1 {
		sizes = m.appendSizes(sizes, states, len(m.Span))
	}
	if !(slices.Max(sizes) < 1e12 && slices.Min(m.Span) > 1e-12) {
		return nil, errors.New("a range is too large or too small for float32; change its unit")
	}
	for _, c := range controls {
		if slices.ContainsFunc(c.Values, func(u float64) bool { return float64(float32(u)) != u }) || c.Max-c.Min < 0x1p-16*max(-c.Min, c.Max) {
			return nil, fmt.Errorf("float32 cannot hold the values of %.40q, or tell them apart; use double precision, or change its origin or unit", c.Name)
		}
	}
	narrow.Gains = slices.Clone(p.Gains)
	for i := range narrow.Gains {
		g, sizes := &narrow.Gains[i], slices.Clip(sizes)
		for d, c := range controls {
			offset := math.Abs(g.Home[d]) + g.Spread[d]
			if sizes = append(sizes, offset); g.Slop[d] < rounding*(weighted(g.Feedback[d], sizes)+offset+sizes[n+d]) {
				return nil, fmt.Errorf("the shield's margins do not cover the rounding of %.40q in float32, because its plans weigh large numbers that nearly cancel; use double precision, or a longer period", c.Name)
			}
		}
		g.Rows = slices.Clone(g.Rows)
		for k := range g.Rows {
			r := &g.Rows[k]
			off := rounding * weighted(r.Weights, sizes)
			r.Lo, r.Hi = math.Nextafter32(float32(float64(r.Lo)+off), math.MaxFloat32), math.Nextafter32(float32(float64(r.Hi)-off), -math.MaxFloat32)
		}
	}
	narrow.Limits = slices.Clone(p.Limits)
	for i := range narrow.Limits {
		if l := &narrow.Limits[i]; l.Kind == HalfSpaceLimit {
			l.Inset += rounding * weighted(l.Normal, sizes)
		}
	}
	narrow.Watches = slices.Clone(p.Watches)
	for i := range narrow.Watches {
		w := &narrow.Watches[i]
		off := rounding * (weighted(m.Next[w.State], append(slices.Clip(sizes), 1)) + sizes[w.State]) / (1 - w.Decay)
		w.Lo, w.Hi = w.Lo-off, w.Hi+off
	}
	narrow.Model.Span, narrow.Model.Jump = slices.Clone(m.Span), slices.Clone(m.Jump)
	for k, span := range m.Span {
		off := 0x1p-21 * (span + math.Abs(m.Centre[k]))
		if narrow.Model.Span[k] -= off; k < states {
			narrow.Model.Jump[k] -= 2 * off
		}
	}
	return &narrow, nil
}

// appendSizes adds the largest magnitude of each of some signals.
func (m *LinearModel) appendSizes(sizes []float64, first, end int) []float64 {
	for k := first; k < end; k++ {
		sizes = append(sizes, m.Span[k]+math.Abs(m.Centre[k]))
	}
	return sizes
}

func weighted[F float32 | float64](weights []F, sizes []float64) (sum float64) {
	for k, w := range weights {
		sum += float64(math.Abs(float64(w)) * sizes[k])
	}
	return sum
}
