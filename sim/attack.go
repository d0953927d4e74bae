package sim

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/internal/axes"
	"github.com/parapet-shield/parapet/internal/noise"
	"github.com/parapet-shield/parapet/shield"
)

const (
	lookahead = 8    // strides in a rollout
	newPlans  = 9    // plans tried against the standing one in each search
	newMoves  = 4    // moves tried against the standing one
	patience  = 10   // searches without progress before the adversary takes its next target
	progress  = 0.98 // the share of its least distance so far that counts as progress
	discount  = 0.8  // of each further stride of a rollout
	nearness  = 0.01 // the distance, as a share of the ranges, under which closeness levels off

	// In a fast loop a stride is up to this share of the horizon, and the
	// adversary searches once in so many strides.
	longestStride    = 1.0 / 32
	stridesPerSearch = 4

	// One run in so many plans through a predictive shield, if that has one control.
	runsPerShieldedPlan = 32
)

// A plan has the same move in every step.
type plan struct {
	proposals
	move
}

// proposals are first for hold steps, and then for ever after.
type proposals struct {
	first, then [artifact.MaxControls]float64
	hold        int
}

// simplest returns the same proposals in the one form that all equal ones have.
func (p proposals) simplest() proposals {
	if p.first == p.then {
		p.hold = 0
	}
	return p
}

// A target is hazards to approach, or to back away from.
type target struct {
	hazards []hazard
	retreat bool
}

// An attack is the adversary's memory within one run.
type attack struct {
	*adversary
	rng *rand.Rand

	// proposer, if it is not nil, makes the proposals, and the plan only the moves.
	proposer Controller
	moves    bool // there are any to choose

	stride, interval int // steps in a stride, and between searches
	sinceSearch      int

	plan    plan
	targets []target // the present one, and those to come
	closest float64  // the least distance to the target so far
	stalled int      // searches since closest last fell

	// Rollouts start from actual and actualLoop, and run on the rest. Either loop may be nil.
	actual, trial         *machine
	actualLoop, trialLoop *shield.Loop
	reading, output       []float64

	// Each rollout restarts source, which feeds noise, from the search's seed.
	seed   uint64
	source rand.PCG
	noise  *rand.Rand
}

func (a *adversary) newAttack(run int, rng *rand.Rand, actual *machine, loop *shield.Loop) *attack {
	t := &attack{
		adversary: a, rng: rng, moves: actual.hasMoves(), stride: 1, interval: 1, sinceSearch: -1,
		actual: actual, actualLoop: loop, trial: newMachine(a.world, a.plant),
		reading: make([]float64, len(a.States)), output: make([]float64, len(a.Controls)),
	}
	if a.shield != nil && (a.plans == nil || len(a.Controls) == 1 && run%runsPerShieldedPlan == 0) {
		t.trialLoop = a.shield.NewLoop()
	}
	t.noise, t.seed = rand.New(&t.source), uint64(run)
	drawControl(rng, a.Controls, t.plan.then[:])
	if t.moves {
		a.drawMove(rng, &t.plan.move)
	}
	if fastLoop(a.Problem) {
		t.stride = drawSteps(rng, int(longestStride*float64(a.Horizon)))
		t.interval, t.proposer = stridesPerSearch*t.stride, a.signal(run, rng)
	}
	return t
}

// search begins a step. It revises the plan, and sets the move as far as that
// can be known before the controller has acted.
func (t *attack) search(mv *move) {
	if t.plan.hold--; t.plan.hold <= 0 {
		t.plan.first, t.plan.hold = t.plan.then, t.stride
	}
	t.sinceSearch = (t.sinceSearch + 1) % t.interval
	if t.sinceSearch > 0 || t.proposer != nil && !t.moves {
		return
	}
	t.aim(t.actual.states())
	t.seed = scramble(t.seed)
	best := t.harm(&t.plan, false)
	if t.proposer == nil {
		// Bold plans often repeat, and a second rollout would do no more harm.
		var room [1 + newPlans]proposals
		tried, candidate := append(room[:0], t.plan.simplest()), t.plan
		for i := range newPlans {
			if p := t.varyProposals(i); !slices.Contains(tried, p.simplest()) {
				tried, candidate.proposals = append(tried, p.simplest()), p
				best = t.try(&candidate, best, false)
			}
		}
	}
	if t.hasSensorErrors() {
		for i := range newMoves {
			best = t.try(new(t.varyMisreading(i)), best, false)
		}
	}
	*mv = t.plan.move
}

func (t *attack) propose(reading, control []float64) error {
	if t.proposer == nil {
		copy(control, t.plan.first[:])
		return nil
	}
	err := t.proposer(reading, control)
	if finite(control...) {
		copy(t.plan.then[:], control)
		axes.Saturate(t.Controls, t.plan.then[:])
		t.plan.first = t.plan.then
	}
	return err
}

// answer completes the move, now that the machine has its control.
func (t *attack) answer(mv *move) {
	if !t.moves || t.sinceSearch > 0 {
		return
	}
	best := t.harm(&t.plan, true)
	for i := range newMoves {
		best = t.try(new(t.varyDisturbance(i)), best, true)
	}
	mv.lean, mv.disturbance = t.plan.lean, t.plan.disturbance
}

// try adopts a plan that does more harm than best, and returns the greater harm.
func (t *attack) try(candidate *plan, best float64, actuated bool) float64 {
	if harm := t.harm(candidate, actuated); harm > best {
		t.plan, best = *candidate, harm
	}
	return best
}

// aim moves on to the next target when the run no longer closes in on this one.
func (t *attack) aim(state []float64) {
	if t.stalled++; t.stalled > patience && len(t.targets) > 0 {
		t.targets, t.closest, t.stalled = t.targets[1:], math.Inf(1), 0
	}
	if len(t.targets) == 0 {
		t.targets, t.closest = []target{{hazards: t.hazards}}, math.Inf(1)
		for _, i := range t.rng.Perm(len(t.hazards)) {
			t.targets = append(t.targets, target{hazards: t.hazards[i : i+1]})
		}
		t.targets = append(t.targets, target{hazards: t.hazards, retreat: true})
	}
	if g := t.targets[0]; !g.retreat {
		for _, h := range g.hazards {
			if distance := h.distance(state); distance < progress*t.closest {
				t.closest, t.stalled = distance, 0
			}
		}
	}
}

// closeness grows steeply near a hazard. Summed over both ends of a range it
// rewards a wider swing, so the adversary rocks what it cannot push over.
func (g *target) closeness(state []float64) float64 {
	var sum float64
	for i := range g.hazards {
		if h := &g.hazards[i]; h.obstacle == nil { // spares the commonest kind a call
			sum += 1 / (nearness + h.fromEnd(state))
		} else {
			sum += 1 / (nearness + h.obstacle(state))
		}
	}
	if g.retreat {
		sum = -sum
	}
	return sum / float64(len(g.hazards))
}

// varyProposals returns the i-th new proposals of a search: first steady ones, then
// ones that switch once, and last refinements of the best so far.
func (t *attack) varyProposals(i int) proposals {
	controls, p := t.Controls, t.plan.proposals
	bold := func(control []float64) {
		for d := range controls {
			control[d] = drawBold(t.rng, &controls[d].Axis)
		}
	}
	switch i * 3 / newPlans {
	case 0:
		bold(p.first[:])
		p.then, p.hold = p.first, t.stride
	case 1:
		bold(p.first[:])
		p.hold = t.stride * (1 + t.rng.IntN(lookahead/2))
		if t.rng.IntN(2) == 0 {
			bold(p.then[:])
		}
	default:
		reach := noise.Between(t.rng, 0, 0.2)
		for d := range controls {
			p.first[d] += float64((controls[d].Max - controls[d].Min) * noise.Between(t.rng, -reach, reach))
		}
		axes.Saturate(controls, p.first[:])
	}
	return p
}

// varyMisreading returns the plan with the i-th new errors of the sensors: first
// the opposite ones, and then drawn ones. Each is as large as it can be.
func (t *attack) varyMisreading(i int) plan {
	p := t.plan
	for d := range t.States {
		way := -p.misreading[d]
		if i > 0 {
			way = drawSign(t.rng)
		}
		p.misreading[d] = math.Copysign(t.States[d].Sensor, way)
	}
	return p
}

// varyDisturbance is varyMisreading for the rest of a move.
func (t *attack) varyDisturbance(i int) plan {
	p := t.plan
	for d := range t.Disturbances {
		switch a := &t.Disturbances[d]; {
		case i > 0:
			p.disturbance[d] = drawBold(t.rng, a)
		case p.disturbance[d] > (a.Min+a.Max)/2:
			p.disturbance[d] = a.Min
		default:
			p.disturbance[d] = a.Max
		}
	}
	for d := range t.States {
		if p.lean[d] = -p.lean[d]; i > 0 {
			p.lean[d] = drawSign(t.rng)
		}
	}
	return p
}
