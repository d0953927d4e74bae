package plans

import (
	"fmt"
	"math"
	"slices"

	"github.com/parapet-shield/parapet/artifact"
	"gonum.org/v1/gonum/mat"
)

// A kept row holds the exact value at a step within its limit by these margins.
type kept struct {
	step    int
	margins [2]float64
}

// readRows finds what margins the shield's rows for a limit really give.
func (l *loop) readRows(t *track, index int) error {
	sizes, centres := slices.Clone(l.spans), l.History(l.Model.Centre)
	for d := range l.Controls {
		sizes = append(sizes, math.Abs(l.gain.Home[d])+l.gain.Spread[d])
	}
	var widest [2]float64
	for _, r := range l.gain.Rows {
		k := kept{step: r.Step}
		if r.Step == artifact.AtRest {
			k.step = t.atRest()
		} else if r.Step >= t.atRest() {
			continue // one more row can only forbid more
		}
		if r.Limit != index {
			continue
		}
		history, controls, constant := l.stepBack(t.rows[k.step])
		exact := slices.Concat(history, controls, t.offsets[k.step])
		constant += t.constants[k.step]
		// The runtime's sum differs by its weights, and by its own rounding.
		off := 0x1p-48 * (math.Abs(t.limit.Lo) + math.Abs(t.limit.Hi))
		for j, w := range r.Weights {
			off += (math.Abs(float64(w)-exact[j]) + 1e-12*math.Abs(exact[j])) * sizes[j]
			if j < len(centres) {
				off += 0x1p-51 * math.Abs(exact[j]*centres[j])
			}
		}
		k.margins[0] = float64(r.Lo) + constant - off - (t.limit.Lo + t.limit.Inset)
		k.margins[1] = (t.limit.Hi - t.limit.Inset) - (float64(r.Hi) + constant + off)
		if !(k.margins[0] >= 0 && k.margins[1] >= 0) {
			return &Fault{"violation", fmt.Sprintf("%s, a row lets %s pass its limit", t.when(k.step), t.limit.Name)}
		}
		t.kept, widest = append(t.kept, k), [2]float64{max(widest[0], k.margins[0]), max(widest[1], k.margins[1])}
	}
	slices.SortStableFunc(t.kept, func(a, b kept) int { return a.step - b.step })
	if len(t.kept) < 2 || t.kept[0].step != 0 || t.kept[len(t.kept)-1].step != t.atRest() {
		return &Fault{"violation", fmt.Sprintf("it has no row for %s at the next step, or none at rest", t.limit.Name)}
	}
	if math.Abs(widest[0]-l.gain.Below[index])+math.Abs(widest[1]-l.gain.Above[index]) > 0.02*t.limit.Width() {
		return falseClaim("it misstates its margins on %s", t.limit.Name)
	}
	return nil
}

func (t *track) when(step int) string {
	if step == t.atRest() {
		return "at rest"
	}
	return fmt.Sprintf("%d steps on", step+1)
}

// implied checks every step of a track against the kept rows on either side.
//
// Let x be the history's deviation from rest when the plan takes over. The value
// at step k is that at rest plus rows[k]·x. So it is any blend of the values at
// two kept steps, plus the product of x with what the blend leaves of rows[k].
func (l *loop) implied(t *track, all []*track) error {
	toBall, err := l.ellipsoid(t, all)
	if err != nil {
		return err
	}
	// A row beyond those followed is at most shrunk times one that was.
	var beyond float64
	for _, row := range t.rows {
		beyond = max(beyond, shrunk*2*largestSum(row, l.spans))
	}
	last := t.kept[len(t.kept)-1]
	for i, from := range t.kept[:len(t.kept)-1] {
		to := t.kept[i+1]
		start, end := toBall(t.rows[from.step]), toBall(t.rows[to.step])
		for j := range start {
			start[j] -= end[j]
		}
		for k := from.step; k <= to.step; k++ {
			left, share := toBall(t.rows[k]), 0.0
			for j := range left {
				left[j] -= end[j]
			}
			if length := dot(start, start); length > 0 {
				share = min(max(dot(left, start)/length, 0), 1)
			}
			for j := range left {
				left[j] -= share * start[j]
			}
			for side, needs := range t.needs {
				// The row at rest alone serves too, with x bounded by the spans.
				has := last.margins[side] - 2*largestSum(t.rows[k], l.spans)
				if k == t.atRest() {
					has -= beyond
				} else {
					has = max(has, share*from.margins[side]+(1-share)*to.margins[side]-math.Sqrt(dot(left, left)))
				}
				if !(has >= needs[k]) {
					return &Fault{"violation", fmt.Sprintf("%s, its rows leave a margin of %.6g at %s, and the misses need %.6g",
						t.when(k), has, t.limit.End(side), needs[k])}
				}
			}
		}
	}
	return nil
}

// ellipsoid returns a map under which a row's length bounds its product with x.
//
// A kept value and the value at rest are both within their limit, so the kept
// row's product with x is within the limit's width. Every entry of either history
// is within its span, and the readings that were read before the commit differ by
// at most a jump. Any mean of these squares, each over its bound, is at most 1.
func (l *loop) ellipsoid(own *track, all []*track) (func(row []float64) []float64, error) {
	form := mat.NewSymDense(l.n, nil)
	for j := range l.n {
		form.SetSym(j, j, 0.01/float64(l.n)/4)
	}
	states := len(l.States)
	for lag := 2; lag < l.Model.Order; lag++ {
		for d, jump := range l.Model.Jump {
			step := mat.NewVecDense(l.n, nil)
			step.SetVec(lag*states+d, l.spans[d]/jump)
			step.SetVec((lag-1)*states+d, -l.spans[d]/jump)
			form.SymRankOne(form, 0.19/float64((l.Model.Order-2)*states), step)
		}
	}
	for _, t := range all {
		weight := 0.3 / float64(len(all))
		if t == own {
			weight += 0.5
		}
		for _, k := range t.kept[:len(t.kept)-1] {
			scaled := mat.NewVecDense(l.n, nil)
			for j, w := range t.rows[k.step] {
				scaled.SetVec(j, w*l.spans[j]/(t.limit.Hi-t.limit.Lo))
			}
			form.SymRankOne(form, weight/float64(len(t.kept)-1), scaled)
		}
	}
	var factor mat.Cholesky
	if !factor.Factorize(form) {
		return nil, &Fault{"violation", "its rows are too ill conditioned to check"}
	}
	var lower mat.TriDense
	factor.LTo(&lower)
	raw := lower.RawTriangular()
	return func(row []float64) []float64 {
		y := make([]float64, l.n)
		for j := range y {
			line := raw.Data[j*raw.Stride:]
			y[j] = (row[j]*l.spans[j] - dot(y[:j], line)) / line[j]
		}
		return y
	}, nil
}
