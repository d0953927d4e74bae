package region

import (
	"context"
	"math"

	"github.com/parapet-shield/parapet/offline/internal/methods/barrier"
)

// lastResort looks for the beta of the least risk, once no share has met the
// task. If that beta does meet it, it returns the attempt; if not, the error
// says what the failed attempt could not certify, and at what risk it can be.
func (s *solver) lastResort(ctx context.Context, failed *attempt, budget int64) (*attempt, error) {
	cell, _ := s.hardest(failed)
	refusal := &barrier.Infeasible{Best: 1, Reason: s.Failure(cell)}
	if s.Noiseless() {
		return nil, refusal
	}
	// A success takes a whole climb and a full sweep, and a small one its budget.
	search := riskSearch{solver: s, least: 1, until: (s.spent()+s.fullSweep())*3/2 + budget}
	s.begin(ctx, "finding the best bound", (search.until-s.spent())/3)
	if err := search.run(ctx); err != nil {
		return nil, err
	}
	if search.best != nil && s.feasible(search.best) {
		return search.best, s.settle(ctx, search.best)
	}
	refusal.Best = search.least
	return nil, refusal
}

// A riskSearch minimises eta + horizon*beta over beta.
type riskSearch struct {
	*solver
	until int64 // the work at which it stops
	least float64
	best  *attempt
	above *attempt // at a larger beta than any near the best, and so a start for those
}

// run quarters beta while that can pay, and then looks closer round the best.
func (r *riskSearch) run(ctx context.Context) error {
	const stride = 4
	var last *attempt
	for beta := 0.5 / float64(r.Horizon); beta > r.beta(0.001) && r.spent() < r.until; beta /= stride {
		a, err := r.try(ctx, beta, last)
		if err != nil {
			return err
		}
		if a == r.best {
			r.above = last
		}
		if _, eta := r.hardest(a); a.givenUp || eta >= r.least {
			break
		}
		last = a
	}
	for ratio := math.Sqrt(stride); r.best != nil && ratio > r.precision(); ratio = math.Sqrt(ratio) {
		centre := r.best
		if _, err := r.try(ctx, centre.beta/ratio, centre); err != nil {
			return err
		}
		if r.best != centre {
			r.above = centre
		} else if _, err := r.try(ctx, centre.beta*ratio, r.above); err != nil {
			return err
		}
	}
	return nil
}

// precision returns the ratio of betas that are not worth telling apart. It is
// finer where the task is nearly met.
func (r *riskSearch) precision() float64 {
	switch {
	case r.least <= r.Risk || r.spent() >= r.until:
		return math.Inf(1)
	case r.least < 1.1*r.Risk:
		return 1.01
	}
	return 1.05
}

func (r *riskSearch) try(ctx context.Context, beta float64, from *attempt) (*attempt, error) {
	a, err := r.leastBarrier(ctx, beta, from, math.Min((1+maxOvershoot)*r.least, doomedAbove))
	if err != nil || a.givenUp {
		return a, err
	}
	_, eta := r.hardest(a)
	if risk := barrier.Risk(eta, beta, r.Horizon); risk < r.least {
		r.least, r.best = risk, a
	}
	return a, nil
}
