package sim

import (
	"math"
	"math/rand/v2"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/internal/axes"
	"github.com/parapet-shield/parapet/internal/noise"
	"github.com/parapet-shield/parapet/offline/problem"
	"github.com/parapet-shield/parapet/shield"
)

const (
	lookahead = 8    // steps in a rollout
	newPlans  = 9    // plans tried against the standing one in each step
	patience  = 10   // steps without progress before the adversary takes its next goal
	progress  = 0.98 // the share of its least distance so far that counts as progress
	discount  = 0.8  // of each further step of a rollout
	nearness  = 0.01 // the distance, as a share of the ranges, under which closeness levels off
)

// Adversary returns a policy that tries to leave the safe set. In each step it
// rolls a few plans out through the plant, and follows the one that leaves
// soonest or, if none does, the one that stays closest to its goal.
// It keeps a goal for as long as it gets closer. The first is any
// hazard at all, a hazard being an end of a state's range or an avoid box. Then
// comes each hazard alone, in random order, and last a retreat for a new run-up.
//
// Given the shield that it will face, it plans through that shield, and so
// finds the permitted controls that do most harm. With nil it expects none.
//
// It plans without noise on a plant of this package. Any other it steps some 80
// times for each step of a run, under noise of its own that is the same for
// every plan, so that plant must keep no state between calls. It never sees the
// noise that a run will meet.
//
// It is a search, not a proof: that it fails to leave is evidence only.
func Adversary(p *problem.Problem, plant Plant, s *shield.Shield) Policy {
	if own, ok := plant.(noisyPlant); ok {
		f := own.f
		if own.slow {
			f = sketch(p, f)
		}
		plant = PlantFunc(func(state, control, next []float64, _ *rand.Rand) { f(state, control, next) })
	}
	return &adversary{problem: p, plant: plant, shield: s, hazards: hazards(p)}
}

type adversary struct {
	problem *problem.Problem
	plant   Plant
	shield  *shield.Shield
	hazards []hazard
}

// A plan proposes first for hold steps, and then for ever after.
type plan struct {
	first, then [artifact.MaxControls]float64
	hold        int
}

// A goal is hazards to approach, or to back away from.
type goal struct {
	hazards []hazard
	retreat bool
}

// An attack is the adversary's memory within one run.
type attack struct {
	*adversary
	rng *rand.Rand

	plan    plan
	goals   []goal  // the present one, and those to come
	closest float64 // the least distance to the goal so far
	stalled int     // steps since closest last fell

	state, next, control []float64 // scratch for rollouts

	// Each rollout restarts source, which feeds noise, from the step's seed.
	seed   uint64
	source rand.PCG
	noise  *rand.Rand
}

func (a *adversary) Start(run int, rng *rand.Rand) Controller {
	if len(a.hazards) == 0 {
		return Random(a.problem).Start(run, rng)
	}
	t := &attack{
		adversary: a, rng: rng,
		state:   make([]float64, len(a.problem.States)),
		next:    make([]float64, len(a.problem.States)),
		control: make([]float64, len(a.problem.Controls)),
	}
	t.noise, t.seed = rand.New(&t.source), uint64(run)
	drawControl(rng, a.problem.Controls, t.plan.then[:])
	return t.propose
}

func (t *attack) propose(state, control []float64) error {
	t.aim(state)
	t.seed = scramble(t.seed)
	if t.plan.hold == 0 {
		t.plan.first, t.plan.hold = t.plan.then, 1
	}
	best := t.harm(&t.plan, state)
	for i := range newPlans {
		candidate := t.vary(i)
		if harm := t.harm(&candidate, state); harm > best {
			t.plan, best = candidate, harm
		}
	}
	copy(control, t.plan.first[:])
	t.plan.hold--
	return nil
}

// aim moves on to the next goal when the run no longer closes in on this one.
func (t *attack) aim(state []float64) {
	if t.stalled++; t.stalled > patience && len(t.goals) > 0 {
		t.goals, t.closest, t.stalled = t.goals[1:], math.Inf(1), 0
	}
	if len(t.goals) == 0 {
		t.goals, t.closest = []goal{{hazards: t.hazards}}, math.Inf(1)
		for _, i := range t.rng.Perm(len(t.hazards)) {
			t.goals = append(t.goals, goal{hazards: t.hazards[i : i+1]})
		}
		t.goals = append(t.goals, goal{hazards: t.hazards, retreat: true})
	}
	if g := t.goals[0]; !g.retreat {
		for i := range g.hazards {
			if distance := g.hazards[i].distance(t.problem, state); distance < progress*t.closest {
				t.closest, t.stalled = distance, 0
			}
		}
	}
}

// closeness grows steeply near a hazard. Summed over both ends of a range it
// rewards a wider swing, so the adversary rocks what it cannot push over.
func (g *goal) closeness(p *problem.Problem, state []float64) float64 {
	var sum float64
	for i := range g.hazards {
		sum += 1 / (nearness + g.hazards[i].distance(p, state))
	}
	if g.retreat {
		sum = -sum
	}
	return sum / float64(len(g.hazards))
}

// vary returns the i-th new plan of a step: first steady ones, then ones that
// switch once, and last refinements of the best so far.
func (t *attack) vary(i int) plan {
	controls, p := t.problem.Controls, t.plan
	switch i * 3 / newPlans {
	case 0:
		drawBold(t.rng, controls, p.first[:])
		p.then, p.hold = p.first, 1
	case 1:
		drawBold(t.rng, controls, p.first[:])
		p.hold = 1 + t.rng.IntN(lookahead/2)
		if t.rng.IntN(2) == 0 {
			drawBold(t.rng, controls, p.then[:])
		}
	default:
		reach := noise.Between(t.rng, 0, 0.2)
		for d := range controls {
			p.first[d] += float64((controls[d].Max - controls[d].Min) * noise.Between(t.rng, -reach, reach))
		}
		saturate(controls, p.first[:])
	}
	return p
}

// drawBold draws a control that favours the ends of each range, where most
// harm and most ignorance usually lie.
func drawBold(rng *rand.Rand, controls []artifact.Control, control []float64) {
	for d := range controls {
		switch a, pick := &controls[d].Axis, rng.IntN(3); {
		case a.Periodic || pick == 0:
			control[d] = draw(rng, a)
		case pick == 1:
			control[d] = a.Min
		default:
			control[d] = a.Max
		}
	}
}

// harm scores a plan by the discounted closeness of its rollout to the goal.
// One that leaves the safe set anywhere beats all that do not, and the sooner
// and further it leaves, the better.
func (t *attack) harm(p *plan, from []float64) float64 {
	const leaves = lookahead / nearness // more than any sum of closeness
	state, next := t.state, t.next
	copy(state, from)
	t.source.Seed(t.seed, t.seed)
	sum, weight := 0.0, 1.0
	for step := range lookahead {
		proposed := p.first[:len(t.control)]
		if step >= p.hold {
			proposed = p.then[:len(t.control)]
		}
		if t.shield != nil {
			t.shield.Filter(state, proposed, t.control)
		} else {
			copy(t.control, proposed)
		}
		// A plant that fails here is reported if the run itself gets here.
		if t.plant.Step(state, t.control, next, t.noise) != nil || !finite(next...) {
			break
		}
		for d := range next {
			next[d] = axes.Wrap(&t.problem.States[d].Axis, next[d])
		}
		if !safe(t.problem, next) {
			return leaves + float64(lookahead-step) + t.overshoot(next)
		}
		sum += float64(weight * t.goals[0].closeness(t.problem, next))
		weight *= discount
		state, next = next, state
	}
	return sum
}

// overshoot says, from 0 to 1, how far a state is beyond the ranges.
func (t *attack) overshoot(state []float64) float64 {
	var most float64
	for d, x := range state {
		a := &t.problem.States[d]
		most = max(most, max(a.Min-x, x-a.Max)/(a.Max-a.Min))
	}
	return min(most, 1)
}
