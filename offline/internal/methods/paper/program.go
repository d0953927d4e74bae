package paper

import (
	"context"
	"slices"
	"sync/atomic"
)

// A program is the linear program of Theorem 2:
//
//	minimise    eta + N beta
//	subject to  b[i] <= eta                for each initial cell i
//	            p·b + p[exit] <= b[i] + beta  for each kept pair (i, l) and feasible p
//	            b >= 0
//
// For a fixed beta the least feasible b is the value of a game in which an
// adversary picks the control and the distribution, pays beta for each step,
// wins 1 on leaving the safe set, and may stop. A policy of that adversary is a
// choice of at most one constraint for each cell. If it leaves with chance h
// after t steps on average, then b >= h - t beta for every feasible b and beta.
// So policies give lower bounds on the optimum, and feasible b upper bounds.
//
// The policy is kept from one solve to the next, which it then starts from.
type program struct {
	*system
	policy []choice // by cell
	chain  chain
	stale  bool    // the policy has changed since the chain was solved
	beta   float64 // where the last search ended
}

// A choice is what the adversary does in a cell. The zero value stops.
type choice struct {
	moving  bool
	control int
	distribution
}

// An optimum is a solution of the program.
type optimum struct {
	trivial bool      // nothing beats b = 1; no other field is set
	values  []float64 // b, by cell
	beta    float64
	risk    float64   // eta + N beta; 1 for a capped barrier
	visits  []float64 // by cell: the multiplier of the cell's binding constraint
}

// A cut is the lower bound height + slope*beta that a policy, started in one
// initial cell, puts on the objective.
type cut struct {
	height, slope float64
	visits        []float64
}

func (c *cut) at(beta float64) float64 { return c.height + c.slope*beta }

const (
	gap       = 1e-8 // the search ends this near the optimum, relatively
	nearlyOne = 1 - 1e-7
	maxCuts   = 200 // a guard against rounding; searches take a tenth of it
)

func newProgram(s *system) *program {
	return &program{system: s, policy: make([]choice, s.Grid.Cells), stale: true, beta: 1e-3 / float64(s.Horizon)}
}

// forget takes a removed pair out of the policy.
func (p *program) forget(cell, control int) {
	if c := &p.policy[cell]; c.moving && c.control == control {
		c.moving, p.stale = false, true
	}
}

// barrier solves the program. The objective is convex and piecewise linear in
// beta, and each beta tried yields the piece that is active there. The next
// beta is where the best falling and the best rising piece cross.
func (p *program) barrier(ctx context.Context) (*optimum, error) {
	n := float64(p.Horizon)
	var falling *cut
	rising := &cut{slope: n, visits: make([]float64, p.Grid.Cells)} // stopping at once
	for cuts := 1; ; cuts++ {
		values, err := p.counterexampleLoop(ctx, p.beta, p.provesTrivial)
		if err != nil {
			return nil, err
		}
		if values == nil {
			return &optimum{trivial: true}, nil
		}
		start := highestCell(values, p.initial)
		risk := values[start] + n*p.beta
		c := &cut{p.chain.exit[start], n - p.chain.steps[start], p.chain.visits(start)}
		if c.slope < 0 {
			falling = c
		} else {
			rising = c
		}

		next, bound := max(p.beta/8, p.negligible), rising.at(p.negligible)
		if falling != nil {
			next = max((falling.height-rising.height)/(rising.slope-falling.slope), p.negligible)
			bound = rising.at(next)
		}
		if risk-bound <= gap*risk || next == p.beta || cuts == maxCuts {
			return &optimum{values: values, beta: p.beta, risk: risk, visits: dual(falling, rising)}, nil
		}
		p.beta = next
	}
}

// dual returns the visits under the mixture of two policies that takes N steps
// on average, which is the dual solution where their cuts cross.
func dual(falling, rising *cut) []float64 {
	if falling == nil {
		return rising.visits
	}
	share := rising.slope / (rising.slope - falling.slope)
	visits := make([]float64, len(rising.visits))
	for cell := range visits {
		visits[cell] = share*falling.visits[cell] + (1-share)*rising.visits[cell]
	}
	return visits
}

// provesTrivial reports whether the policy leaves the safe set from some
// initial cell for certain, within N steps on average. Then the optimum is 1.
func (p *program) provesTrivial() bool {
	return slices.ContainsFunc(p.initial, func(cell int) bool {
		return p.chain.exit[cell] >= nearlyOne && p.chain.steps[cell] <= float64(p.Horizon)
	})
}

// cappedBarrier solves the program with b held at or below the risk, given that
// its optimum without that cap is trivial. The objective then rises with beta,
// so the answer is the least beta that keeps b under the cap. Newton's method
// reaches it from below.
func (p *program) cappedBarrier(ctx context.Context) (*optimum, error) {
	beta := max(p.greatestHazard()-p.Risk, (nearlyOne-p.Risk)/float64(p.Horizon), p.negligible)
	for cuts := 1; ; cuts++ {
		values, err := p.counterexampleLoop(ctx, beta, func() bool { return false })
		if err != nil {
			return nil, err
		}
		top := highestCell(values, p.safe)
		next := beta
		if values[top] > p.Risk {
			next += (values[top] - p.Risk) / p.chain.steps[top]
		}
		if next <= beta*(1+gap) || cuts == maxCuts {
			return &optimum{values: values, beta: beta, risk: 1, visits: p.chain.visits(top)}, nil
		}
		beta = next
	}
}

// highestCell returns the first of the cells with the greatest value.
func highestCell(values []float64, cells []int) int {
	top := cells[0]
	for _, cell := range cells {
		if values[cell] > values[top] {
			top = cell
		}
	}
	return top
}

// counterexampleLoop returns the least feasible b for a beta. It solves for the
// b that meets the policy's constraints exactly, swaps in the most violated
// constraint of each cell, and repeats until none is violated. It returns nil as
// soon as a policy is good enough for the caller.
func (p *program) counterexampleLoop(ctx context.Context, beta float64, enough func() bool) ([]float64, error) {
	values := make([]float64, p.Grid.Cells)
	// Each pass raises b, so no policy comes twice. The limit only guards against
	// rounding, and confirm would charge an early end to beta.
	for range 100 + 2*len(p.safe) {
		if p.stale {
			if err := p.chain.solve(ctx, p.policy, p.Grid.Avoided); err != nil {
				return nil, err
			}
			p.stale = false
		}
		if enough() {
			return nil, ctx.Err()
		}
		for cell := range values {
			values[cell] = min(max(p.chain.exit[cell]-beta*p.chain.steps[cell], 0), 1)
		}
		found, err := p.findCounterexamples(ctx, values, beta)
		if err != nil {
			return nil, err
		}
		if !found {
			return values, nil
		}
		p.stale = true
	}
	p.stale = false
	return values, p.chain.solve(ctx, p.policy, p.Grid.Avoided)
}

// findCounterexamples gives each cell the constraint that the values violate
// most, and reports whether any was violated.
func (p *program) findCounterexamples(ctx context.Context, values []float64, beta float64) (bool, error) {
	var found atomic.Bool
	ranked := p.rank(values)
	err := p.forCells(ctx, func(space *workspace, cell int) {
		c := &p.policy[cell]
		tolerance := 1e-11*p.chain.exit[cell] + 1e-10*beta
		if control, _ := p.worstControl(space, ranked, cell, values[cell]+beta+tolerance); control >= 0 {
			c.moving, c.control = true, control
			p.expectation(space, ranked, cell, control, &c.distribution)
			found.Store(true)
		} else if p.chain.exit[cell]-beta*p.chain.steps[cell] < -tolerance {
			c.moving = false // the violated constraint is b >= 0
			found.Store(true)
		}
	})
	return found.Load(), err
}
