package offline

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/parapet-shield/parapet/offline/internal/budget"
	"github.com/parapet-shield/parapet/offline/internal/grid"
	"github.com/parapet-shield/parapet/offline/internal/logs"
	"github.com/parapet-shield/parapet/offline/internal/models/gp"
	"github.com/parapet-shield/parapet/offline/internal/models/regressor"
	"github.com/parapet-shield/parapet/offline/internal/verifying/inequality"
	"github.com/parapet-shield/parapet/offline/problem"
)

func (gridMethod) verify(ctx context.Context, v *verifier) error {
	return inTurn(ctx, v.layGrid, v.checkCells, v.rebuild, v.checkAssumptions, v.checkInequality)
}

// rebuild forms the image boxes anew. Of a learned model it takes from the
// certificate only the parameters.
func (v *verifier) rebuild(ctx context.Context) (err error) {
	if v.logs != nil {
		if v.data, err = logs.Read(ctx, v.problem, v.logs); err != nil {
			return err
		}
	}
	if err := v.checkMemory(); err != nil {
		return err
	}
	var model *gp.Model
	switch {
	case v.data != nil:
		if model, err = gp.Rebuild(ctx, v.problem, v.data, v.cert.Learned); errors.Is(err, gp.ErrParams) {
			return falseClaim("in the certificate, %v", err)
		} else if err != nil {
			return err
		}
	case len(v.cert.Learned) > 0:
		return falseClaim("the certificate holds a learned model, and the problem has no logs")
	}
	v.system, err = newSystem(ctx, v.problem, v.grid, v.opts, model)
	return err
}

func (v *verifier) checkMemory() error {
	g, rows := v.grid, 0
	if v.data != nil {
		rows = v.data.Len()
	}
	need := budget.Verifying(g, rows)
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
		Grid: v.grid, Images: v.system.images, Shield: v.shield,
		Values: v.cert.Values, Beta: v.shield.Guarantee.Beta, Steps: v.cert.Steps,
	}
	for _, law := range v.system.noise {
		claim.Noise = append(claim.Noise, problem.Noise{SD: law.SD, Bound: law.Bound})
	}
	tally, err := inequality.Inequality(ctx, claim)
	if f, ok := errors.AsType[*inequality.Failure](err); ok {
		return v.explain(f)
	}
	v.pairs = tally.Total()
	return err
}

// explain puts a pair's failure in words.
func (v *verifier) explain(f *inequality.Failure) *Rejection {
	r := &Rejection{Cell: grid.Describe(v.grid.States, f.Cell), Control: grid.Describe(v.grid.Controls, f.Control)}
	pair := fmt.Sprintf("in the cell (%s) the shield can output the control (%s)", r.Cell, r.Control)
	if f.Point == nil {
		r.Check = "undecided"
		r.Reason = fmt.Sprintf("%s, which is undecided: with its image box split into up to %d parts, the expected barrier value is still bounded only by %.9g, and the limit is %.9g",
			pair, inequality.MaxParts, f.Value, f.Limit)
		return r
	}
	var point []string
	for d, x := range f.Point {
		point = append(point, fmt.Sprintf("%s = %.6g", v.grid.States[d].Name, x))
	}
	r.Check = "violation"
	r.Reason = fmt.Sprintf("%s, which breaks the barrier: at the point (%s) of its image box the expected barrier value is %.9g, and the limit is %.9g",
		pair, strings.Join(point, ", "), f.Value, f.Limit)
	return r
}
