package stated

import (
	"math"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/internal/formula"
	"github.com/parapet-shield/parapet/internal/ode"
)

// Nothing here bears on soundness: it only chooses the blocks. But the verifier
// must choose the same ones, perhaps on another processor, so no threshold is a
// round number, and a tie never turns on rounding.
const (
	// The error, in cells, that is not worth removing from a step or from a hold.
	stepTolerance = 0.0157
	holdTolerance = 0.0631

	// lostTolerance is the same for runs that leave, whose boxes only guide recovery.
	lostTolerance = 1.013

	// An error of runaway cells is worth a cut, whatever the probe says.
	runaway = 16.13

	// leastGain is the share of a block's error that refining must be able to remove.
	leastGain = 0.213

	// Substeps are doubled for accuracy up to maxSubsteps in a period, and to bring
	// a path within maxStray cells of straight lines up to maxPathSubsteps.
	maxSubsteps     = 256
	maxPathSubsteps = 16
	maxStray        = 0.0631

	// clearly is the factor by which a later choice must beat an earlier one.
	clearly = 1.00137
)

// A probe is the substep of a block that lost most to curvature. Linearizing it
// again over parts of its domain shows what would help, at little cost.
type probe struct {
	score      float64
	linearizer *formula.Linearizer
	domain     formula.Box
	travel     [artifact.MaxStates]float64
	influence  [maxInputs][maxInputs]float64 // by the start of an input, on an input
}

const maxInputs = artifact.MaxStates + artifact.MaxControls

// note keeps a step as the probe, if it is the worst so far.
func (f *follower) note(s *ode.Step, l *formula.Linearizer) {
	f.calls++
	var score float64
	for d, curved := range s.Curved {
		score += curved * f.perCell[d]
	}
	if score <= clearly*f.worst.score {
		return
	}
	f.worst.score, f.worst.linearizer, f.worst.domain = score, l, s.Domain
	copy(f.worst.travel[:], s.Travel)
	for start := range f.inputs() {
		for input := range f.inputs() {
			f.worst.influence[start][input] = f.set.Influence(start, input)
		}
	}
	// The error so far widens the domain too, and shrinks with what caused it.
	for d := range f.formulas {
		causes := f.worst.travel[d] / 2
		for start := range f.inputs() {
			causes += f.worst.influence[start][d]
		}
		if causes > 0 {
			factor := 1 + f.set.Curved(d)/causes
			f.worst.travel[d] *= factor
			for start := range f.inputs() {
				f.worst.influence[start][d] *= factor
			}
		}
	}
}

// loss returns the probe's remainders, in cells, when its domain is narrowed by
// so much from below, and when it is narrowed from above.
func (f *follower) loss(by *[maxInputs]float64) (fromBelow, fromAbove float64) {
	var losses [2]float64
	for side := range losses {
		box := f.worst.domain
		for v := range f.inputs() {
			if cut := min(by[v], 0.9973*box[v].Width()); side == 0 {
				box[v].Lo += cut
			} else {
				box[v].Hi -= cut
			}
		}
		f.calls++
		forms, _ := f.worst.linearizer.Over(&box)
		for d := range forms {
			losses[side] += forms[d].Rest.Width() * f.perCell[d]
		}
	}
	return losses[0], losses[1]
}

// curved returns the inputs in which some formula is not linear.
func (m *Model) curved() (inputs formula.Set) {
	for _, f := range m.formulas {
		inputs |= f.Curved()
	}
	return inputs
}

// discreteCut returns a discrete input that must be taken value by value.
func (f *follower) discreteCut(b *block) (input int, ok bool) {
	for d, a := range f.grid.Inputs[:f.inputs()] {
		if a.Values != nil && b.cells(d) > 1 && f.curved().Has(d) {
			return d, true
		}
	}
	return 0, false
}

// refinement returns the way to refine the block that was just followed, if it is
// worth that.
func (f *follower) refinement(t *task, failure error) (o outcome, ok bool) {
	if failure != nil {
		f.calls += 2 * f.inputs()
		o.excess = math.Inf(1)
		o.cut, ok = f.longest(&t.block)
		return o, ok
	}
	tolerance := stepTolerance
	if f.steps > 1 {
		tolerance = holdTolerance
	}
	var excess, stray float64
	for d, perCell := range f.perCell {
		excess = max(excess, f.set.Curved(d)*perCell)
		for k := range f.stages {
			stray = max(stray, f.stages[k].stray[d]*perCell)
		}
	}
	if f.lost() {
		tolerance, stray = lostTolerance, 0
	}
	if excess > tolerance {
		if cut, ok := f.bestCut(t, max(leastGain, tolerance/excess)); ok {
			return outcome{cut: cut, excess: excess}, true
		}
	}
	if cut, ok := f.longest(&t.block); ok && excess > runaway {
		return outcome{cut: cut, excess: excess}, true
	}
	return outcome{cut: moreSubsteps, excess: stray}, f.continuous() && f.risks != nil && stray > maxStray && t.substeps < maxPathSubsteps
}

// lost reports whether every run of the block ends beyond an unsafe end.
func (f *follower) lost() bool {
	var box formula.Box
	f.set.Bounds(&box)
	for d, a := range f.grid.States {
		if !a.Periodic && (box[d].Hi < a.Min && a.Low == artifact.Unsafe || box[d].Lo > a.Max && a.High == artifact.Unsafe) {
			return true
		}
	}
	return false
}

// longest returns the input that has most cells in a block, among those that act
// on a curved one. It reports false if no cut could save a pair.
func (f *follower) longest(b *block) (input int, ok bool) {
	acting := f.curved()
	for d := range f.formulas {
		if f.curved().Has(d) {
			acting |= f.upstream(d)
		}
	}
	most := 1
	for d := range f.inputs() {
		if acting.Has(d) && b.cells(d) > most {
			input, most = d, b.cells(d)
		}
	}
	return input, most > 1 && !b.ended(f.grid, 0, 0)
}

// bestCut returns the refinement that removes most of the probe's loss, if
// refining can remove the given share of it at all.
func (f *follower) bestCut(t *task, wanted float64) (cut int, ok bool) {
	var none, toOneCell, halfTravel [maxInputs]float64
	for start := range f.inputs() {
		for v, influence := range f.worst.influence[start] {
			toOneCell[v] += 2 * influence * (1 - 1/float64(t.cells(start)))
		}
	}
	for d, travel := range f.worst.travel {
		halfTravel[d] = travel / 2
	}
	now, _ := f.loss(&none)
	gain := func(by *[maxInputs]float64) float64 {
		below, above := f.loss(by)
		return 1 - (below+above)/2/now
	}
	best := 0.0
	if f.continuous() && t.substeps < maxSubsteps {
		if g := gain(&halfTravel); g > wanted {
			cut, best, ok = moreSubsteps, g, true
		}
	}
	if below, above := f.loss(&toOneCell); !(1-math.Min(below, above)/now > wanted) {
		return cut, ok
	}
	// Halving need not shrink a jump. The input that moves the curved ones over
	// most cells then goes first.
	curved := f.curved()
	for start := range f.inputs() {
		var cells float64
		for v := range f.inputs() {
			if span := f.spans[v][0].Width(); curved.Has(v) && span > 0 {
				cells += f.worst.influence[start][v] / span
			}
		}
		if t.cells(start) == 1 || f.worst.linearizer == f.moving && cells < 1e-6 {
			continue
		}
		if g := max(gain(&f.worst.influence[start]), 0.0517*(1+cells)/(100+cells)); g > clearly*best {
			cut, best, ok = start, g, true
		}
	}
	return cut, ok
}
