package offline

import (
	"context"
	"errors"
	"fmt"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/internal/noise"
	"github.com/parapet-shield/parapet/offline/internal/grid"
	"github.com/parapet-shield/parapet/offline/internal/logs"
	"github.com/parapet-shield/parapet/offline/internal/models/gp"
	"github.com/parapet-shield/parapet/offline/internal/models/image"
	"github.com/parapet-shield/parapet/offline/internal/models/regressor"
	"github.com/parapet-shield/parapet/offline/internal/models/stated"
	"github.com/parapet-shield/parapet/offline/problem"
)

// A system is all that the later stages know of the machine.
type system struct {
	images      image.Source
	noise       []noise.Law
	assumptions []artifact.Assumption
}

// learns reports whether the image boxes are to be learned from logs.
func learns(p *problem.Problem, opts Options) bool {
	return opts.Regressor == nil && len(opts.Logs)+len(p.Data.Files) > 0
}

// readLogs returns the transitions to learn from, or nil if nothing is learned.
func readLogs(ctx context.Context, p *problem.Problem, opts Options) (*logs.Transitions, error) {
	if !learns(p, opts) {
		return nil, nil
	}
	return readSteps(ctx, p, opts.Logs)
}

// newSystem bounds the dynamics by the learned model if there is one, else by
// the user's regressor, else by the problem's formulas.
func newSystem(ctx context.Context, p *problem.Problem, g *grid.Grid, opts Options, learned *gp.Model) (*system, error) {
	s := new(system)
	var err error
	if learned != nil {
		s.noise, s.assumptions = learned.Noise(), learned.Assumptions()
		s.images, err = learned.Images(ctx, g)
		return s, err
	}
	if opts.Regressor == nil && p.Dynamics == nil {
		return nil, errors.New("the problem has no model: give data.files to learn from, or dynamics (plant is for simulation alone)")
	}
	for _, state := range p.States {
		if state.Noise == nil {
			return nil, fmt.Errorf("state %s has no noise, and there are no logs to estimate it from: give it one, 0 for none", state.Name)
		}
		law := noise.New(state.Noise.SD, state.Noise.Bound)
		s.noise = append(s.noise, law)
		s.assumptions = append(s.assumptions, artifact.Assumption{Name: "noise", State: state.Name, Value: law.String()})
	}
	if opts.Regressor != nil {
		s.assumptions = append(s.assumptions, artifact.Assumption{Name: "regressor", Value: opts.Regressor.Assumption()})
		s.images, err = regressor.New(ctx, g, opts.Regressor.Image)
		return s, err
	}
	s.assumptions = append(s.assumptions, artifact.Assumption{Name: "dynamics", Value: "the problem's formulas are exact"})
	s.images, err = stated.New(p, g)
	return s, err
}
