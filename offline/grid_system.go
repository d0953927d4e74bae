package offline

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/internal/noise"
	"github.com/parapet-shield/parapet/offline/internal/grid"
	"github.com/parapet-shield/parapet/offline/internal/logs"
	"github.com/parapet-shield/parapet/offline/internal/models/gp"
	"github.com/parapet-shield/parapet/offline/internal/models/image"
	"github.com/parapet-shield/parapet/offline/internal/models/paths"
	"github.com/parapet-shield/parapet/offline/internal/models/regressor"
	"github.com/parapet-shield/parapet/offline/internal/models/stated"
	"github.com/parapet-shield/parapet/offline/problem"
)

// A system is all that the later stages know of the machine.
type system struct {
	grid        *grid.Grid
	images      image.Source
	noise       []noise.Law
	envelope    *image.Envelope // unless it is nil, it takes the place of noise
	formulas    *stated.Model   // nil unless they alone give the images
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
	return opts.readSteps(ctx, p)
}

// newSystem bounds the dynamics by the learned model if there is one, else by
// the user's regressor, else by the problem's formulas.
func newSystem(ctx context.Context, p *problem.Problem, g *grid.Grid, opts Options, learned *gp.Model) (*system, error) {
	s := &system{grid: g}
	flows := p.ODE != nil && p.SafeBetweenSteps()
	var err error
	switch {
	case flows && (learned != nil || opts.Regressor != nil):
		return nil, p.Errorf("ode", "logs and regressors tell nothing of the flow within a step; set between_steps: false")
	case learned != nil:
		s.noise, s.envelope, s.assumptions = learned.Noise(), learned.Envelope(g), learned.Assumptions()
		s.images, err = learned.Images(ctx, g)
	default:
		err = s.fromStatements(ctx, p, opts.Regressor)
	}
	s.assumptions = slices.Concat(s.assumptions, scopeOf(p))
	if err == nil && p.SafeBetweenSteps() && !flows {
		step := image.Action{Steps: 1, Images: s.images, Noise: s.noise, Envelope: s.envelope}
		s.images, err = paths.Straight(ctx, g, step, p.Risk, p.Horizon)
	}
	return s, err
}

// scopeOf returns what a shield records of the disturbances and of the path.
func scopeOf(p *problem.Problem) (assumptions []artifact.Assumption) {
	for _, a := range p.Disturbances {
		value := fmt.Sprintf("anywhere in [%v, %v]", a.Min, a.Max)
		if a.Values != nil {
			value = "one of " + strings.ReplaceAll(strings.Trim(fmt.Sprint(a.Values), "[]"), " ", ", ")
		}
		assumptions = append(assumptions, artifact.Assumption{Name: "disturbance", State: a.Name, Value: value})
	}
	if p.SafeBetweenSteps() {
		assumptions = append(assumptions, artifact.Assumption{Name: "between_steps", Value: "the path within a step is safe too"})
	}
	return assumptions
}

// fromStatements takes the noise from the problem, and the boxes from the
// regressor or, without one, from the formulas.
func (s *system) fromStatements(ctx context.Context, p *problem.Problem, r Regressor) (err error) {
	if r == nil && !p.Stated() {
		return errors.New("the problem has no model: give data.files to learn from, or dynamics or ode (plant is for simulation alone)")
	}
	for _, state := range p.States {
		if state.Noise == nil {
			return fmt.Errorf("state %s has no noise, and there are no logs to estimate it from: give it one, 0 for none", state.Name)
		}
		law := noise.New(state.Noise.SD, state.Noise.Bound)
		s.noise = append(s.noise, law)
		s.assumptions = append(s.assumptions, artifact.Assumption{Name: "noise", State: state.Name, Value: law.String()})
	}
	if r != nil {
		s.assumptions = append(s.assumptions, artifact.Assumption{Name: "regressor", Value: r.Assumption()})
		s.images, err = regressor.New(ctx, s.grid, r.Image)
		return err
	}
	s.assumptions = append(s.assumptions, artifact.Assumption{Name: "dynamics", Value: "the problem's formulas are exact"})
	if s.formulas, err = stated.NewModel(p, s.grid); err != nil {
		return err
	}
	s.images, err = s.formulas.Step(ctx, s.noise)
	return err
}

// held returns the action that holds a control cell for several loop steps.
func (s *system) held(ctx context.Context, steps int) (image.Action, error) {
	if s.formulas == nil {
		return image.Action{}, errors.New("hold: it needs a machine that is given by formulas alone")
	}
	return s.formulas.Held(ctx, steps, s.noise)
}

// jump finds a permitted pair whose step can pass over an avoided cell.
func (s *system) jump(ctx context.Context, permitted func(pair int) bool) (pair int, found bool, err error) {
	return paths.Jump(ctx, s.grid, s.images, permitted)
}
