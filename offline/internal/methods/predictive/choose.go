package predictive

import (
	"cmp"
	"math"
	"math/big"
	"math/bits"
	"slices"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/internal/planmodel"
	"github.com/parapet-shield/parapet/offline/internal/models/linear"
	"github.com/parapet-shield/parapet/shield"
	"gonum.org/v1/gonum/floats"
)

// trialSteps is how many situations a candidate is tried on.
const trialSteps = 1500

// restSteps is at how many values of each state it is asked whether it can rest.
const restSteps = 200

// largeGains is how many gains with all the rows that one may have fit in a shield.
const largeGains = 4

// A trial is what a candidate permits by itself.
type trial struct {
	*candidate

	// permits has bits for each situation: whether the guarantee holds there, and
	// whether each of some proposals passes. More say where it can rest.
	permits big.Int

	initial bool // it covers the initial set
}

func (t *Task) try(rests *linear.RestSet, c *candidate) (*trial, error) {
	tr := &trial{candidate: c}
	if c.corners == nil {
		return tr, nil
	}
	s, err := load(t.Machine, t.plansOf(rests, c))
	if err != nil {
		return nil, err
	}
	bit, random := 0, newSampler(t.Machine)
	record := func(yes bool) {
		if bit++; yes {
			tr.permits.SetBit(&tr.permits, bit, 1)
		}
	}
	situations := t.sampled
	if t.Machine.Model.Order > 1 {
		situations = t.logged
	}
	situations(s, trialSteps, func(status shield.Status, judge func(proposed []float64) shield.Status) {
		record(planmodel.Guaranteed(status))
		record(status == shield.Passed)
		extreme := random.extreme()
		record(planmodel.Guaranteed(status) && judge(extreme) == shield.Passed)
	})
	for d, l := range t.Machine.Limits[:len(t.Machine.States)] {
		lo, hi := c.holds(d)
		for k := range restSteps {
			x := l.Usual[0] - l.Centre + l.Width()*(float64(k)+0.5)/restSteps
			record(lo <= x && x <= hi)
		}
	}
	tr.initial = t.Initial != nil && coversInitial(s, t.Initial)
	return tr, nil
}

// choose takes the candidate that permits most, one that covers the initial
// set, and then whichever adds most, while that is worth a gain's work.
func (t *Task) choose(rests *linear.RestSet, trials []*trial) ([]*candidate, error) {
	usable := slices.DeleteFunc(slices.Clone(trials), func(tr *trial) bool { return tr.corners == nil })
	if len(usable) == 0 {
		return nil, explain(t.Machine, rests, trials)
	}
	var permitted big.Int
	chosen := map[*trial]bool{}
	take := func(tr *trial) {
		chosen[tr] = true
		permitted.Or(&permitted, &tr.permits)
	}
	adds := func(tr *trial) (n int) {
		for _, word := range new(big.Int).AndNot(&tr.permits, &permitted).Bits() {
			n += bits.OnesCount(uint(word))
		}
		return n
	}
	byAdds := func(a, b *trial) int { return cmp.Compare(adds(a), adds(b)) }
	best := slices.MaxFunc(usable, byAdds)
	if take(best); t.Initial != nil && !best.initial {
		covering := slices.DeleteFunc(slices.Clone(usable), func(tr *trial) bool { return !tr.initial })
		if len(covering) == 0 {
			return nil, initialUncovered(t.Machine, t.plansOf(rests, best.candidate))
		}
		take(slices.MaxFunc(covering, byAdds))
	}
	// All the gains together have at most the rows of a few large ones.
	for room := largeGains * rowBudget(t.Machine); len(chosen) < mostGains; take(best) {
		rows := 0
		for tr := range chosen {
			rows += len(tr.gain.Rows)
		}
		if best = slices.MaxFunc(usable, byAdds); adds(best) <= trialSteps/500 || rows+len(best.gain.Rows) > room {
			break
		}
	}
	var candidates []*candidate
	for _, tr := range usable {
		if chosen[tr] {
			candidates = append(candidates, tr.candidate)
		}
	}
	return candidates, nil
}

// holds returns the lowest and the highest value, less its centre, at which the
// candidate can keep a state.
func (c *candidate) holds(state int) (lo, hi float64) {
	lo, hi = math.Inf(1), math.Inf(-1)
	for _, corner := range c.corners {
		lo, hi = min(lo, corner[state]), max(hi, corner[state])
	}
	return lo, hi
}

// byRoom orders candidates by how much of the usual ranges they can hold.
func byRoom(m *linear.Machine) func(a, b *candidate) int {
	room := func(c *candidate) (sum float64) {
		for d := range m.States {
			l := &m.Limits[d]
			lo, hi := c.holds(d)
			sum += (min(hi, l.Usual[1]-l.Centre) - max(lo, l.Usual[0]-l.Centre)) / l.Width()
		}
		return sum
	}
	return func(a, b *candidate) int { return cmp.Compare(room(a), room(b)) }
}

// usualRests returns the corners of the candidate's points of rest, in the
// problem's units, cut to the usual ranges if that leaves any.
func (c *candidate) usualRests(m *linear.Machine, rests *linear.RestSet) [][]float64 {
	bounds := c.bounds(m)
	for i, l := range m.Limits {
		bounds[i] = [2]float64{max(bounds[i][0], l.Usual[0]), min(bounds[i][1], l.Usual[1])}
	}
	corners := rests.Corners(bounds)
	if corners == nil {
		corners = rests.Corners(c.bounds(m))
	}
	for _, corner := range corners {
		floats.Add(corner, m.Model.Centre)
	}
	return corners
}

// load returns the runtime of some plans, which is the judge of what they permit.
func load(m *linear.Machine, plans *artifact.Plans) (*shield.Shield, error) {
	data, err := artifact.Encode(&artifact.Artifact{
		Method: "predictive", States: m.States, Controls: m.Controls, Guarantee: artifact.Guarantee{Horizon: 1}, Plans: plans,
	})
	if err != nil {
		return nil, err
	}
	return shield.Load(data)
}
