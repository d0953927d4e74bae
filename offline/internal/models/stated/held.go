package stated

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/internal/formula"
	"github.com/parapet-shield/parapet/internal/noise"
	"github.com/parapet-shield/parapet/offline/internal/models/image"
	"github.com/parapet-shield/parapet/offline/internal/models/paths"
)

// Held returns the action that holds a control cell for some loop steps, in each
// of which the given noise is added. Its hazard covers every one of those steps,
// and the paths between them if the problem asks for that.
func (m *Model) Held(ctx context.Context, steps int, laws []noise.Law) (image.Action, error) {
	c := &course{Model: m, steps: steps, noise: m.newHeldNoise(steps, laws)}
	for d, a := range m.grid.States {
		if a.Values != nil {
			return image.Action{}, m.problem.Errorf("hold", "it does not work with a discrete state, such as %s; leave it out, or give the state a range with cells", a.Name)
		}
		if a.Periodic && !m.repeats(d) {
			c.seams |= 1 << d
		}
	}
	var err error
	if c.stops, err = stops(m.grid.States); err != nil {
		return image.Action{}, err
	}
	tails := []float64{0}
	if c.noise != nil {
		tails = c.noise.tails
	}
	c.watch(tails)
	f, err := c.enclose(ctx)
	if err != nil {
		return image.Action{}, err
	}
	action := image.Action{Steps: steps, Images: image.WithHazard(f, c.risks), Noise: make([]noise.Law, len(laws))}
	if c.noise != nil {
		action.Envelope = &image.Envelope{Envelope: c.noise.end, Scales: spreads{f}}
	}
	return action, nil
}

// repeats reports whether wrapping a periodic state changes nothing in the
// formulas. The loop wraps it after every step, and a course does not. A turn
// that is off in its last digits moves the state by less than the room that each
// step has for rounding.
func (m *Model) repeats(state int) bool {
	a := m.grid.States[state]
	for d, f := range m.formulas {
		if d == state && !m.continuous() {
			f = f.Minus(state)
		}
		if !f.Repeats(state, a.Max-a.Min) {
			return false
		}
	}
	return true
}

// stops returns formulas that saturate the states, or nil if none has a stop.
func stops(states []artifact.Axis) (formulas []*formula.Formula, err error) {
	if !slices.ContainsFunc(states, func(a artifact.Axis) bool { return a.Low == artifact.Stop || a.High == artifact.Stop }) {
		return nil, nil
	}
	var names []string
	for d, a := range states {
		text := fmt.Sprint("x", d)
		names = append(names, text)
		if a.Low == artifact.Stop {
			text = fmt.Sprintf("max(%s, %v)", text, a.Min)
		}
		if a.High == artifact.Stop {
			text = fmt.Sprintf("min(%s, %v)", text, a.Max)
		}
		f, err := formula.Parse(text, names)
		if err != nil {
			return nil, err
		}
		formulas = append(formulas, f)
	}
	return formulas, nil
}

// heldNoise bounds the noise that builds up within a hold. On each state, after
// each loop step, that is a weighted sum of independent draws, whose spread
// [ode.Noise] knows. Radii are in units of those spreads, and their tails
// hold however the sums depend on one another.
type heldNoise struct {
	scales []float64 // by state, of one draw

	radii, tails []float64      // of the levels that hold all states at all steps
	end          noise.Envelope // of all states at the last step
}

// endTails returns the chances of the envelope's boxes, down to the least. They are
// dense where most of the mass lies, since a barrier pays for that in every hold.
func endTails(least float64) []float64 {
	const far = 35
	tails := []float64{0.85, 0.65, 0.45, 0.3, 0.18}
	last := tails[len(tails)-1]
	for k := 1.0; k <= far; k++ {
		tails = append(tails, last*math.Pow(least/last, k/far))
	}
	return tails
}

// newHeldNoise returns nil if there is no noise.
func (m *Model) newHeldNoise(steps int, laws []noise.Law) *heldNoise {
	w, gaussian, noisy := new(heldNoise), true, formula.Set(0)
	for d, law := range laws {
		if w.scales = append(w.scales, law.Scale()); !law.None() {
			gaussian, noisy = gaussian && law.Kind == noise.Gaussian, noisy|1<<d
		}
	}
	if noisy == 0 {
		return nil
	}
	// radius returns one that any of so many sums passes with at most a chance.
	radius := func(chance float64, sums int) float64 {
		if gaussian { // by Šidák's inequality, independent sums are the worst
			each := -math.Expm1(math.Log1p(-chance) / float64(sums))
			return noise.New(1, 0).Reach(each/2) * (1 + 1e-9)
		}
		return math.Sqrt(-2*math.Log(chance/float64(2*sums))) * (1 + 1e-9)
	}
	reached := 0
	for d := range laws {
		if m.upstream(d)&noisy != 0 {
			reached++
		}
	}
	// A block's errors hold while its sums stay within the widest level. A pair
	// rests on a block for its path and on one for each side, so every level
	// carries that chance for each side too.
	w.tails = paths.Tails(paths.Levels, m.problem.Risk, m.problem.Horizon)
	least := w.tails[len(w.tails)-1]
	for level, tail := range w.tails {
		w.radii = append(w.radii, radius(tail, steps*reached))
		w.tails[level] = min(tail+float64(len(laws))*least, 1)
	}
	for _, tail := range endTails(least) {
		w.end.Radii, w.end.Tails = append(w.end.Radii, radius(tail, reached)), append(w.end.Tails, tail)
	}
	return w
}

// spreads gives the spread of the noise at the end of a course, from the block
// that gives the side.
type spreads struct{ *flowImages }

func (s spreads) Fill(state, first int, scale []float64) {
	c := cursor{leafIndex: &s.index, subgrid: &s.pairs}
	for _, d := range s.tables[state].depends {
		c.inputs |= 1 << d
	}
	c.seek(first)
	for k := range scale {
		if l := c.leaf(); l.err == nil {
			scale[k] = l.spread[state]
		} else {
			scale[k] = 0
		}
		c.advance()
	}
}
