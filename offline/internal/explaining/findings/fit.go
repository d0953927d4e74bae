package findings

import (
	"context"

	"github.com/parapet-shield/parapet/internal/noise"
	"github.com/parapet-shield/parapet/offline/internal/logs"
	"github.com/parapet-shield/parapet/offline/internal/models/gp"
	"github.com/parapet-shield/parapet/offline/internal/work"
	"github.com/parapet-shield/parapet/offline/problem"
)

// A fit is what the checks need of one state's model.
type fit struct {
	// residual is, by step, the logged successor less a prediction made without
	// that step, and sd is the model's deviation there, noise apart. Both are NaN
	// for a step that was not learned from.
	residual, sd []float64

	law            noise.Law
	scale          float64 // the noise that the model was learned with: the law's, or a floor above it
	noiseEstimated bool
	shapeEstimated bool // an envelope would take this state's noise from its residuals
	normEstimated  bool
	contradiction  string // where the logs leave the error bound; empty if nowhere
}

// heldOut returns each state's residuals, and what was assumed of them.
func heldOut(ctx context.Context, model *gp.Model) ([]fit, error) {
	laws, params := model.Noise(), model.Params()
	fits := make([]fit, len(laws))
	err := work.For(ctx, len(fits), 1, func(_, d, _ int) error {
		q := params[d]
		fits[d] = fit{law: laws[d], scale: q.Scale, noiseEstimated: q.NoiseEstimated, normEstimated: q.NormBound.Estimated}
		fits[d].shapeEstimated = model.EstimatesShape(d)
		fits[d].residual, fits[d].sd = model.HeldOut(d)
		return nil
	})
	return fits, err
}

// learnQuietly learns a model for a check's own use, with no progress to show.
func learnQuietly(ctx context.Context, p *problem.Problem, data *logs.Transitions) ([]fit, error) {
	model, err := gp.Fit(work.WithProgress(ctx, func(string, float64) {}), p, data)
	if err != nil {
		return nil, err
	}
	return heldOut(ctx, model)
}

// pick returns n steps, evenly spread.
func pick(data *logs.Transitions, n int) *logs.Transitions {
	few := &logs.Transitions{
		Inputs: make([][]float64, len(data.Inputs)), Next: make([][]float64, len(data.Next)),
		Files: data.Files, Binary: data.Binary, Period: data.Period, Stride: data.Stride,
	}
	for k := range n {
		i := int(int64(k) * int64(data.Len()) / int64(n))
		for d, column := range data.Inputs {
			few.Inputs[d] = append(few.Inputs[d], column[i])
		}
		for d, column := range data.Next {
			few.Next[d] = append(few.Next[d], column[i])
		}
		o := data.Origins[i]
		o.Follows = o.Follows && n == data.Len()
		few.Origins = append(few.Origins, o)
	}
	return few
}
