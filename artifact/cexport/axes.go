package cexport

import (
	"math"
	"strconv"

	"github.com/parapet-shield/parapet/artifact"
)

// This file works out the constants that package shield does in Load, by the
// same operations. A test holds the two to the same bits.

func origin(a artifact.Axis) float64 {
	if !a.Periodic {
		return 0
	}
	return a.Min - math.Mod(a.Min, a.Max-a.Min)
}

// cellStarts returns the least float64 that is located in each cell or a later one.
func cellStarts(a artifact.Axis) []float64 {
	starts := []float64{a.Min}
	for k := 1; k < a.Cells; k++ {
		before, start := ordered(a.Min), ordered(a.Max)
		for before+1 < start {
			if middle := before + int64(uint64(start-before)/2); a.Locate(fromOrdered(middle)) >= k {
				start = middle
			} else {
				before = middle
			}
		}
		starts = append(starts, fromOrdered(start))
	}
	return starts
}

func (h *header) setStates() {
	var starts []float64
	var turns []int64
	for _, a := range h.States {
		h.PeriodicState, h.DiscreteState = h.PeriodicState || a.Periodic, h.DiscreteState || a.Values != nil
		below, above := a.Readings()
		if a.Periodic {
			below, above = math.Inf(-1), math.Inf(1)
		}
		reals, length := []float64{h.up(below), h.down(above)}, a.Max-a.Min
		whole := []int{a.Cells, len(starts), flag(a.Periodic), flag(a.Values != nil), 1 << a.Low, 1 << a.High}
		switch {
		case h.Float32:
			reals = append(reals, h.up(length-length/float64(2*a.Cells)))
			whole = append([]int{len(turns)}, whole...)
		case a.Values != nil:
			reals = append(reals, a.Min, a.Max, length, 0, 0)
		default:
			reals = append(reals, a.Min, a.Max, length, origin(a), float64(a.Cells)/length)
		}
		h.StateRows = append(h.StateRows, h.row(reals, whole...))

		switch {
		case h.Float32 && a.Periodic:
			for _, x := range append([]float64{a.Min, a.Max, length, origin(a)}, cellStarts(a)...) {
				turns = append(turns, ordered(x))
			}
		case h.Float32 || a.Values != nil:
			starts = append(starts, cellStarts(a)...)
		}
	}
	if h.Float32 || h.DiscreteState {
		h.add(newTable("starts", "The least reading in each cell of a state.", h.Real(), orZero(starts), h.Up))
	}
	if turns != nil {
		h.add(newTable("turns", "For each periodic state, as wide numbers: its ends, length and origin, and the start of each cell.",
			"int64_t", turns, func(key int64) string { return "INT64_C(" + strconv.FormatInt(key, 10) + ")" }))
	}
}

// orZero gives an empty table one entry, as C has no empty array.
func orZero[T any](values []T) []T {
	if len(values) == 0 {
		return make([]T, 1)
	}
	return values
}

// outputs narrows an interval to what a control can output. The nearest number
// stands for each value of a discrete one.
func (h *header) outputs(c artifact.Control, lo, hi float64) (first, last float64) {
	if c.Values != nil {
		return h.nearest(lo), h.nearest(hi)
	}
	return h.up(lo), h.down(hi)
}

// placeEnds returns the lower and the upper end of each place of a control.
// The places are its cells, and the single control 0 if that is
// at a zeroEdge which is not negative.
func (h *header) placeEnds(c artifact.Control, zeroEdge int) (lows, highs []float64) {
	for k := range c.Cells + 1 {
		if k == zeroEdge {
			zero, _ := c.Bounds(k)
			lows, highs = append(lows, zero), append(highs, zero)
		}
		if k < c.Cells {
			lo, hi := c.Bounds(k)
			lo, hi = h.outputs(c, lo, hi)
			lows, highs = append(lows, lo), append(highs, hi)
		}
	}
	return lows, highs
}

func (h *header) setControls() {
	heaviest := 0.0
	for _, c := range h.Controls {
		heaviest = max(heaviest, c.Weight)
	}
	_, exponent := math.Frexp(heaviest)
	var points []float64
	var reaches []uint32
	zeroEdges := h.ZeroEdges()
	h.Places = 1
	for d, c := range h.Controls {
		h.PeriodicControl, h.Discrete = h.PeriodicControl || c.Periodic, h.Discrete || c.Values != nil
		lows, highs := h.placeEnds(c, zeroEdges[d])
		h.Places *= len(lows)
		lowsAt, highsAt := len(points), len(points)
		switch points = append(points, lows...); {
		case c.Values != nil || c.Cells == 0:
		case h.Float32:
			highsAt, points = len(points), append(points, highs...)
		default: // each place ends where the next begins
			highsAt, points = lowsAt+1, append(points, c.Max)
		}

		lo, hi := h.outputs(c, c.Min, c.Max)
		slots, rest, slack := 0, 0, 0.0
		fallback := min(max(h.nearest(c.Fallback), lo), hi)
		if h.Plans == nil && c.Slots() > 0 {
			slots, rest, slack = c.Slots(), c.Locate(c.Fallback), c.StepSlack()
			if h.Float32 {
				fallback, slack = min(max(fallback, lows[rest]), highs[rest]), 0
			}
		}
		if !h.Float32 {
			fallback = c.Fallback // with the sign of its zero
		}
		h.Slots, h.Remembered = h.Slots+slots, max(h.Remembered, slots)
		_, nearLo := c.Strongest(c.Min, c.Min)
		nearHi, _ := c.Strongest(c.Max, c.Max)
		h.ControlRows = append(h.ControlRows, h.row(
			[]float64{lo, hi, c.Max - c.Min, origin(c.Axis), math.Ldexp(c.Weight, -exponent), fallback, h.down(c.MaxStep), slack, nearLo, nearHi},
			len(lows), lowsAt, highsAt, len(reaches), rest, flag(c.Periodic), flag(c.Values != nil), slots))
		for k := 0; c.MaxStep > 0 && k < len(c.Values); k++ {
			first, last := c.Reachable(k)
			reaches = append(reaches, uint32(first), uint32(last))
		}
	}
	if points != nil {
		h.add(newTable("points", "The values of discrete controls, and the ends of the other controls' places.", h.Real(), points, h.Number))
	}
	if h.Slots > 0 {
		h.add(integers("reaches", "For each value of a discrete control with a max_step, the first and last in reach.", orZero(reaches)))
	}
}
