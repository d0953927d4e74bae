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
	search := riskSearch{solver: s, least: 1, until: (s.spent()+s.fullSweep())*3/2 + 2*budget}
	s.begin(ctx, "finding the best bound", (search.until-s.spent())/3)
	if err := search.run(ctx, failed); err != nil {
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

	// The best beta lies between low and high.
	low, high float64
	above     *attempt // at high or more, and so a start for any of them; may be nil
}

// run brackets the best beta, and then narrows the bracket.
func (r *riskSearch) run(ctx context.Context, failed *attempt) error {
	if err := r.bracket(ctx, failed); err != nil {
		return err
	}
	for r.best != nil && r.high > r.low*r.precision() {
		centre := r.best
		r.high = min(r.high, r.least/float64(r.Horizon))
		upward := r.high*r.low > centre.beta*centre.beta
		beta, from := math.Sqrt(r.low*centre.beta), centre
		if upward {
			beta, from = math.Sqrt(r.high*centre.beta), r.above
		}
		a, err := r.try(ctx, beta, from)
		switch {
		case err != nil:
			return err
		case upward && a == r.best:
			r.low = centre.beta
		case upward:
			r.high, r.above = beta, a
		case a == r.best:
			r.high, r.above = centre.beta, centre
		default:
			r.low = beta
		}
	}
	return nil
}

// bracket starts from the failed attempt if that came near. Otherwise it
// quarters beta, from a risk of a half, while that pays.
func (r *riskSearch) bracket(ctx context.Context, failed *attempt) error {
	const stride = 4
	if r.record(failed); r.best != nil {
		r.low, r.high = failed.beta/stride, r.least/float64(r.Horizon)
		return nil
	}
	var last *attempt
	for beta := 0.5 / float64(r.Horizon); beta > failed.beta/stride && r.spent() < r.until; beta /= stride {
		a, err := r.try(ctx, beta, last)
		if err != nil || a != r.best {
			return err
		}
		r.low, r.high, r.above = beta/stride, beta*stride, last
		last = a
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
		return 1.005
	}
	return 1.1
}

// try makes an attempt, and gives it up once it cannot beat the best.
func (r *riskSearch) try(ctx context.Context, beta float64, from *attempt) (*attempt, error) {
	a, err := r.leastBarrier(ctx, beta, from, ceiling(r.least-float64(r.Horizon)*beta))
	if err == nil {
		r.record(a)
	}
	return a, err
}

func (r *riskSearch) record(a *attempt) {
	_, eta := r.hardest(a)
	if risk := barrier.Risk(eta, a.beta, r.Horizon); !a.givenUp && risk < r.least {
		r.least, r.best = risk, a
	}
}
