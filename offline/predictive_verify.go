package offline

import (
	"context"
	"errors"

	"github.com/parapet-shield/parapet/offline/internal/methods/predictive"
	"github.com/parapet-shield/parapet/offline/internal/models/linear"
	"github.com/parapet-shield/parapet/offline/internal/verifying/plans"
)

func (predictiveMethod) verify(ctx context.Context, v *verifier) (err error) {
	p, a := v.problem, v.shield
	if a.Plans == nil {
		return falseClaim("the shield has a grid, and its method has none")
	}
	if err := checkPredictive(p, Options{Regressor: v.opts.Regressor}); err != nil {
		return err
	}
	if err := v.readLogs(ctx); err != nil {
		return err
	}
	machine, err := linear.Rebuild(ctx, p, v.data, &a.Plans.Model)
	if errors.Is(err, linear.ErrOtherModel) {
		return falseClaim("%v", err)
	} else if err != nil {
		return err
	}
	if err := v.checkPremises(append(machine.Assumptions, scopeOf(p)...)); err != nil {
		return err
	}
	if v.pairs, err = plans.Check(ctx, machine, a.Plans, a.Guarantee.Beta); err != nil {
		if fault, ok := errors.AsType[*plans.Fault](err); ok {
			return &Rejection{Check: fault.Check, Reason: fault.Reason}
		}
		return err
	}
	if p.Initial != nil && !predictive.CoversInitial(machine, a.Plans, p.Initial) {
		return falseClaim("no plan of the shield covers all of the initial set")
	}
	// The guarantee does not rest on the figures, so the compiler's own code serves.
	task := predictive.Task{Machine: machine, Beta: p.Risk / float64(p.Horizon)}
	if wrong, err := task.WrongFigure(ctx, a.Plans); err != nil {
		return err
	} else if wrong != "" {
		return falseClaim("the shield misstates %s", wrong)
	}
	v.findings = task.Findings(a.Plans)
	return nil
}
