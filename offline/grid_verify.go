package offline

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/offline/internal/budget"
	"github.com/parapet-shield/parapet/offline/internal/explaining/findings"
	"github.com/parapet-shield/parapet/offline/internal/grid"
	"github.com/parapet-shield/parapet/offline/internal/models/gp"
	"github.com/parapet-shield/parapet/offline/internal/models/image"
	"github.com/parapet-shield/parapet/offline/internal/models/regressor"
	"github.com/parapet-shield/parapet/offline/internal/verifying/inequality"
	"github.com/parapet-shield/parapet/offline/problem"
)

func (gridMethod) verify(ctx context.Context, v *verifier) error {
	return inTurn(ctx, v.layGrid, v.checkCombination, v.checkCells, v.readLogs, v.rebuild, v.checkAssumptions, v.checkInequality, v.checkFindings)
}

// rebuild forms the image boxes anew. Of a learned model it takes from the
// certificate only the parameters.
func (v *verifier) rebuild(ctx context.Context) (err error) {
	if err := v.checkMemory(); err != nil {
		return err
	}
	switch {
	case v.data != nil:
		if v.model, err = gp.Rebuild(ctx, v.problem, v.data, v.cert.Learned); errors.Is(err, gp.ErrParams) {
			return falseClaim("in the certificate, %v", err)
		} else if err != nil {
			return err
		}
	case len(v.cert.Learned) > 0:
		return falseClaim("the certificate holds a learned model, and the problem has no logs")
	}
	v.system, err = newSystem(ctx, v.problem, v.grid, v.opts, v.model)
	return err
}

func (v *verifier) checkMemory() error {
	g, rows := v.grid, 0
	if v.data != nil {
		rows = v.data.Len()
	}
	need := budget.Verifying(g, rows)
	if v.shield.Guarantee.Expires {
		need += inequality.HorizonMemory(g, len(v.cert.Values))
	}
	if v.opts.Regressor != nil {
		need += int64(g.Cells) * int64(g.ControlCells) * int64(len(g.States)) * regressor.BytesPerPair
	}
	if limit := cmp.Or(v.opts.MemoryLimit, budget.Machine()); need > limit {
		return fmt.Errorf("verifying this shield needs about %s of memory, and the limit is %s", budget.Format(need), budget.Format(limit))
	}
	return nil
}

func (v *verifier) checkInequality(ctx context.Context) error {
	claim := &inequality.Claim{
		Grid: v.grid, Shield: v.shield, Values: v.cert.Values, Beta: v.shield.Guarantee.Beta, Asked: v.problem.Risk, Steps: v.cert.Steps,
		Model: func(action inequality.Action) (*inequality.Model, error) { return v.modelOf(ctx, action) },
	}
	check := inequality.Check
	if v.shield.Guarantee.Expires {
		check = inequality.CheckHorizon
	}
	tally, err := check(ctx, claim)
	if f, ok := errors.AsType[*inequality.Failure](err); ok {
		return v.explain(f)
	}
	v.pairs = tally.Total()
	return err
}

// modelOf returns where the pairs of an action can land.
func (v *verifier) modelOf(ctx context.Context, action inequality.Action) (_ *inequality.Model, err error) {
	g, s := v.grid, v.system
	if action.Zeroed != (inequality.Action{}).Zeroed {
		p := *v.problem
		p.Controls = zeroed(p.Controls, action)
		g = grid.New(&p)
		if s, err = newSystem(ctx, &p, g, v.opts, v.model); err != nil {
			return nil, err
		}
	}
	step := image.Action{Images: s.images, Noise: s.noise, Envelope: s.envelope}
	if action.Steps > 1 {
		if step, err = s.held(ctx, action.Steps); err != nil {
			return nil, err
		}
	}
	model := &inequality.Model{Grid: g, Images: step.Images, Envelope: step.Envelope}
	for _, law := range step.Noise {
		model.Noise = append(model.Noise, problem.Noise{SD: law.SD, Bound: law.Bound})
	}
	return model, nil
}

// zeroed returns the controls with the one value 0 on those that an action sets to it.
func zeroed(controls []artifact.Control, action inequality.Action) []artifact.Control {
	controls = slices.Clone(controls)
	for d, u := range controls {
		if action.Zeroed[d] {
			controls[d].Axis, controls[d].Fallback = artifact.Axis{Name: u.Name, Cells: 1, Values: []float64{0}}, 0
		}
	}
	return controls
}

// checkFindings recomputes the findings. A shield may lack one only if it can be
// older than the check that raises it.
func (v *verifier) checkFindings(ctx context.Context) (err error) {
	if v.findings, err = jumpFindings(ctx, v.problem, v.system, v.shield); err != nil || v.model == nil {
		return err
	}
	report, err := findings.Check(ctx, v.problem, v.data, v.model)
	if err != nil {
		return err
	}
	if omitted, _ := findings.Unrecorded(v.shield.Findings, report.Findings); len(omitted) > 0 {
		return falseClaim("the shield leaves out the finding %s, which undermines its guarantee: %s", omitted[0].Check, omitted[0].Message)
	}
	v.findings = slices.Concat(report.Findings, v.findings)
	return nil
}
