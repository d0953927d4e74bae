package offline

import (
	"cmp"
	"context"
	"fmt"
	"runtime"
	"slices"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/offline/internal/methods/assemble"
	"github.com/parapet-shield/parapet/offline/internal/methods/barrier"
	"github.com/parapet-shield/parapet/offline/internal/methods/expectation"
	"github.com/parapet-shield/parapet/offline/internal/methods/recovery"
	"github.com/parapet-shield/parapet/offline/internal/verifying/certfile"
	"github.com/parapet-shield/parapet/offline/internal/work"
)

// write chooses the recovery controls, and encodes the shield and its
// certificate.
func (c *compilation) write(ctx context.Context, task barrier.Task, table *expectation.Table, s *barrier.Solution) (*Result, error) {
	work.Report(ctx, "writing", 0)
	runtime.GC() // so that recovery reuses the solver's memory
	a := c.describe(s)
	if a.Guarantee.Risk > c.problem.Risk {
		return nil, fmt.Errorf("internal error: the barrier gives a risk of %g, above the %g asked for", a.Guarantee.Risk, c.problem.Risk)
	}
	certificate := &certfile.Certificate{Horizon: c.problem.Horizon, Eta: s.Eta, Beta: s.Beta, Values: s.Values, Ones: s.Lost, Inputs: a.Inputs}
	for _, axis := range slices.Concat(c.grid.States, c.grid.Controls) {
		certificate.Cells = append(certificate.Cells, axis.Cells)
	}
	if c.model != nil {
		certificate.Learned = c.model.Params()
	}

	steps := table.Steps()[len(task.Grid.States)-len(a.States):] // slots come first
	plan, err := recovery.New(ctx, task, table, s)
	if err != nil {
		return nil, err
	}
	runtime.GC()          // so that the tables reuse the memory of the image boxes
	uncertified := s.Kept // the paper's algorithm prunes nothing more
	if c.method.recovers {
		uncertified, certificate.Steps = plan.Controls, steps
		// Within a largest step, the end of a range is seldom in reach.
		a.FullRecovery = !slices.ContainsFunc(a.Controls, func(c artifact.Control) bool { return c.MaxStep > 0 }) &&
			slices.ContainsFunc(a.Controls, func(c artifact.Control) bool { return c.Values == nil && !c.Periodic })
	}
	if err := assemble.Tables(a, task, s, plan, uncertified); err != nil {
		return nil, err
	}
	jumps, err := jumpFindings(ctx, c.problem, c.system, a)
	if err != nil {
		return nil, err
	}
	a.Findings = slices.Concat(a.Findings, jumps)

	result := &Result{Artifact: a}
	if result.Shield, err = artifact.Encode(a); err != nil {
		return nil, err
	}
	if result.Certificate, err = certfile.Encode(certificate); err != nil {
		return nil, err
	}
	work.Report(ctx, "writing", 1)
	return result, nil
}

// describe returns the artifact without its tables.
func (c *compilation) describe(s *barrier.Solution) *artifact.Artifact {
	p := c.problem
	a := &artifact.Artifact{
		Name: p.Name, Method: string(p.Method), States: c.grid.States, Controls: p.Controls,
		Guarantee:   artifact.Guarantee{Horizon: p.Horizon, Eta: s.Eta, Beta: s.Beta, Period: cmp.Or(p.Period, p.Data.Period), Expires: s.Expires},
		Assumptions: c.system.assumptions, Findings: c.findings, Undecided: s.Undecided,
	}
	a.Guarantee.Risk = a.Guarantee.Over(p.Horizon)
	if p.Source != (artifact.Input{}) {
		a.Inputs = append(a.Inputs, p.Source)
	}
	a.Inputs = append(a.Inputs, p.MapSources()...)
	if c.data != nil {
		a.Guarantee.Confidence, a.Guarantee.Period = p.Confidence, cmp.Or(c.data.Period, p.Period)
		a.Inputs = append(a.Inputs, c.data.Files...)
	}
	return a
}
