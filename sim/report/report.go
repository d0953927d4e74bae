// Package report draws a shield: as one HTML page that needs nothing else, and
// as SVG or PNG plots. docs/reference/report.md says how to read them.
package report

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/internal/planmodel"
	"github.com/parapet-shield/parapet/offline"
	"github.com/parapet-shield/parapet/offline/problem"
	"github.com/parapet-shield/parapet/shield"
	"github.com/parapet-shield/parapet/sim"
	"github.com/parapet-shield/parapet/sim/internal/match"
)

// Config says what to report on. Problem and Shield are required. A part of the
// report is left out when the fields that it needs are.
type Config struct {
	Problem *problem.Problem
	Shield  []byte // as compiled

	// Barrier is what offline.Barrier returns. With nil, the shield's own few
	// levels are drawn.
	Barrier []float64

	// Changes are what offline.Stale returns. The page warns of any.
	Changes []offline.Change

	// Plant is run in closed loop, Runs times under each policy. Independent
	// says that it is not the model that the shield was compiled from.
	Plant       sim.Plant
	Independent bool
	Runs        int
	Seed        uint64

	// Model, if it was learned, gives the logs' coverage and its residuals.
	Model *offline.Model

	// Plane holds the states that maps run along, across and then up; its zero
	// value means the first two. Slice holds a cell of each state, at which the
	// others are held; nil means the middle ones. A predictive shield counts as
	// having 1,001 cells along each state.
	Plane [2]int
	Slice []int

	// Progress, when set, is told what fraction of a stage is done. Calls do not
	// overlap.
	Progress func(stage string, fraction float64)
}

// A Report is ready to be written. It is not safe for concurrent use.
type Report struct {
	config   Config
	artifact *artifact.Artifact
	shield   *shield.Shield
	plane    plane
	shading  *shading // nil without a grid
	trials   []trial

	maps, runs, coverage, residuals []*figure // by the page's sections
	overview, time                  *figure   // of the runs; nil without them, and the first without a grid
}

// New runs the simulations and lays out the plots. The same Config gives the
// same bytes on one machine.
func New(ctx context.Context, c Config) (*Report, error) {
	r := &Report{config: c}
	if err := r.open(); err != nil {
		return nil, err
	}
	if err := r.addMaps(ctx); err != nil {
		return nil, err
	}
	if c.Plant != nil && c.Runs != 0 {
		if err := r.simulate(ctx); err != nil {
			return nil, err
		}
		if r.time = r.timeFigure(r.trials[2].Trajectories, r.trials[1].Trajectories); r.shading != nil {
			r.runs, r.overview = r.runFigures()
		}
	}
	if err := r.addLogFigures(ctx); err != nil {
		return nil, err
	}
	return r, nil
}

func (r *Report) addMaps(ctx context.Context) (err error) {
	if r.artifact.Plans != nil {
		r.maps, err = r.planFigures(ctx)
		return err
	}
	r.shading = newShading(r.artifact, r.config.Barrier)
	r.maps = []*figure{r.controlsFigure(), r.barrierFigure()}
	return nil
}

// open decodes the shield, and checks that the rest of the Config fits it.
func (r *Report) open() (err error) {
	c := &r.config
	if c.Problem == nil {
		return errors.New("a report needs a Problem")
	}
	if err := c.Problem.Validate(); err != nil {
		return err
	}
	c.Problem = c.Problem.WithDefaults()
	if r.artifact, err = artifact.Decode(c.Shield, artifact.MemoryLimit(match.MaxShieldBytes)); err != nil {
		return err
	}
	if r.shield, err = shield.Load(c.Shield, shield.MemoryLimit(match.MaxShieldBytes)); err != nil {
		return err
	}
	if err := match.Axes(c.Problem, r.shield); err != nil {
		return err
	}
	if c.Barrier != nil && len(c.Barrier) != len(r.artifact.Cells) {
		return fmt.Errorf("the barrier has %d cells, and the shield %d", len(c.Barrier), len(r.artifact.Cells))
	}
	if c.Model != nil && len(c.Model.Noise()) != len(r.artifact.States) {
		return fmt.Errorf("the model has %d states, and the shield %d", len(c.Model.Noise()), len(r.artifact.States))
	}
	r.plane, err = newPlane(planmodel.MapAxes(r.artifact.States, r.artifact.Plans), c.Plane, c.Slice)
	return err
}

func (r *Report) progress(stage string, fraction float64) {
	if r.config.Progress != nil {
		r.config.Progress(stage, fraction)
	}
}

// Contradicted reports whether shielded runs left the safe set more often than
// the guarantee allows. The page says so at its top.
func (r *Report) Contradicted() bool {
	return slices.ContainsFunc(r.trials, func(t trial) bool { return t.Certified != nil && t.Certified.Contradicted })
}

func (r *Report) figures() []*figure {
	return present(slices.Concat(r.maps, r.runs, r.coverage, r.residuals, []*figure{r.overview, r.time})...)
}

func present(figures ...*figure) []*figure {
	return slices.DeleteFunc(figures, func(f *figure) bool { return f == nil })
}

// Plots returns the names of the report's plots. Each is fit to be a file's
// name, whatever the problem's axes are called.
func (r *Report) Plots() []string {
	var names []string
	for _, f := range r.figures() {
		names = append(names, f.name)
	}
	return names
}

// WritePlot writes one of the Plots in the format "svg" or "png".
func (r *Report) WritePlot(w io.Writer, name, format string) error {
	i := slices.Index(r.Plots(), name)
	if i < 0 {
		return fmt.Errorf("no plot is named %q; the plots are %q", name, r.Plots())
	}
	switch f := r.figures()[i]; format {
	case "svg":
		svg, _, err := f.svg()
		if err == nil {
			_, err = io.WriteString(w, svg)
		}
		return err
	case "png":
		return f.writePNG(w)
	}
	return fmt.Errorf("unknown format %q; choose svg or png", format)
}
