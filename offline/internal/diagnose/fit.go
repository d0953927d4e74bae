package diagnose

import (
	"context"

	"github.com/parapet-shield/parapet/offline/internal/learn"
	"github.com/parapet-shield/parapet/offline/internal/noise"
	"github.com/parapet-shield/parapet/offline/internal/work"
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
	normEstimated  bool
	amplitude      float64
	lengthscales   []float64 // by input
	contradiction  string    // where the logs leave the error bound; empty if nowhere
}

// heldOut returns each state's residuals, and what was assumed of them.
func heldOut(ctx context.Context, model *learn.Model) ([]fit, error) {
	laws, params := model.Noise(), model.Params()
	fits := make([]fit, len(laws))
	err := work.For(ctx, len(fits), 1, func(_, d, _ int) error {
		q := params[d]
		fits[d] = fit{law: laws[d], scale: q.Scale, noiseEstimated: q.NoiseEstimated, normEstimated: q.NormBound.Estimated}
		fits[d].amplitude = q.Amplitude.Value
		for _, l := range q.Lengthscales {
			fits[d].lengthscales = append(fits[d].lengthscales, l.Value)
		}
		fits[d].residual, fits[d].sd = model.HeldOut(d)
		return nil
	})
	return fits, err
}
