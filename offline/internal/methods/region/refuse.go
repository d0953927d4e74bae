package region

import (
	"context"
	"fmt"
	"math"

	"github.com/parapet-shield/parapet/offline/internal/grid"
	"github.com/parapet-shield/parapet/offline/internal/methods/barrier"
)

// refuse says what a failed attempt could not certify, and at what risk it can be.
func (s *solver) refuse(ctx context.Context, failed *attempt) error {
	asked := fmt.Sprintf("for %d steps at a risk of %g", s.Horizon, s.Risk)
	if s.Horizon == 1 {
		asked = fmt.Sprintf("for 1 step at a risk of %g", s.Risk)
	}
	refusal := &barrier.Infeasible{Best: 1, Reason: "no cell is safe " + asked}
	if len(s.Grid.Initial) > 0 {
		refusal.Reason = fmt.Sprintf("the initial cell (%s) is not safe %s", grid.Describe(s.Grid.States, failed.hardest(s.Grid)), asked)
	}
	if !s.noiseless() {
		var err error
		if refusal.Best, err = s.leastRisk(ctx); err != nil {
			return err
		}
	}
	return refusal
}

// leastRisk returns the least risk that it finds certified by some beta. It
// halves beta while that can pay, and then looks closer round the best.
func (s *solver) leastRisk(ctx context.Context) (float64, error) {
	eta := func(a *attempt) float64 { return a.values[a.hardest(s.Grid)] }
	least, best := 1.0, 0.0
	var last, above *attempt // above is at twice the best beta, and so a start for those near it
	for beta := 0.5 / float64(s.Horizon); beta > s.beta(0.01) && (last == nil || eta(last) < least); beta /= 2 {
		a, err := s.leastBarrier(ctx, beta, last)
		if err != nil {
			return 0, err
		}
		if risk := barrier.Risk(eta(a), beta, s.Horizon); risk < least {
			least, best, above = risk, beta, last
		}
		last = a
	}
	for ratio := math.Sqrt2; ratio > 1.05 && least < 1; ratio = math.Sqrt(ratio) {
		for _, beta := range []float64{best / ratio, best * ratio} {
			a, err := s.leastBarrier(ctx, beta, above)
			if err != nil {
				return 0, err
			}
			if risk := barrier.Risk(eta(a), beta, s.Horizon); risk < least {
				least, best = risk, beta
				break
			}
		}
	}
	return least, nil
}
