package logs

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"slices"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/offline/internal/work"
	"github.com/parapet-shield/parapet/offline/problem"
)

// A recording is all that a problem uses of its logs, before it is cut into steps.
type recording struct {
	problem  *problem.Problem
	files    []artifact.Input
	logs     []*table
	controls []*table // one for each of logs, or nil
	notes    []string
}

// Read returns the transitions in files, which are as Find returns them.
func Read(ctx context.Context, p *problem.Problem, files []File) (*Transitions, error) {
	r, err := load(ctx, p, files)
	if err != nil {
		return nil, err
	}
	return r.cut(ctx, max(p.Data.Stride, 1), p.Data.Period)
}

func load(ctx context.Context, p *problem.Problem, files []File) (*recording, error) {
	r := &recording{problem: p}
	for _, f := range files {
		r.files = append(r.files, artifact.Input{Role: "log", Name: f.Name, SHA256: sha256.Sum256(f.Data)})
	}
	n, apart := len(files), len(p.Data.ControlFiles) > 0
	switch {
	case n == 0:
		return nil, errors.New("there are no logs to read; name them in data.files")
	case apart && n%2 != 0:
		return nil, fmt.Errorf("the problem has data.control_files, so logs come in pairs, and there are %d", n)
	case apart && (p.Data.Time == problem.Column{} || p.Data.Period == 0):
		return nil, p.Errorf("data.control_files", "files are joined by their stamps; set data.time, and data.period to the seconds per control step")
	case apart:
		n /= 2
	}

	ld := &loader{problem: p, room: maxRows}
	first := map[[2][sha256.Size]byte]int{}
	for i := range n {
		work.Report(ctx, "reading", float64(i)/float64(n))
		contents := [2][sha256.Size]byte{r.files[i].SHA256, r.files[len(files)-n+i].SHA256}
		if j, ok := first[contents]; ok {
			ld.add("skipped %s with the same contents as an earlier one", "log", 1, files[i].Name+" = "+files[j].Name, 0)
			continue
		}
		first[contents] = i
		t, err := ld.table(ctx, files[i], part{states: true, controls: !apart})
		if err != nil {
			return nil, err
		}
		t.file, r.logs = int32(i), append(r.logs, t)
		if !apart {
			continue
		}
		if t.next != nil {
			return nil, fmt.Errorf("%s is a table of transitions, which holds its own controls; remove data.control_files", t.name)
		}
		if t, err = ld.table(ctx, files[n+i], part{controls: true}); err != nil {
			return nil, err
		}
		r.controls = append(r.controls, t)
	}
	markCopies(r.logs)
	r.notes = ld.notes()
	work.Report(ctx, "reading", 1)
	return r, ctx.Err()
}

// cut forms steps of a period, in seconds, or if that is 0 of stride rows.
func (r *recording) cut(ctx context.Context, stride int, period float64) (*Transitions, error) {
	c := newCutter(r, stride, period)
	for i, t := range r.logs {
		err := ctx.Err()
		switch {
		case err != nil:
		case t.next != nil:
			c.takeRows(t)
		case r.controls != nil:
			err = c.resample(t, r.controls[i])
		case period > 0 && t.clock != nil:
			err = c.resample(t, t)
		default:
			err = c.takeSeries(t)
		}
		if err != nil {
			return nil, err
		}
	}
	return c.finish()
}

// Longer cuts the same logs again, into steps that are factor times as long,
// without parsing them again. Tables of transitions have no longer steps, so it
// fails if any of the logs is one.
func (t *Transitions) Longer(ctx context.Context, factor int) (*Transitions, error) {
	r := t.recording
	if r == nil || slices.ContainsFunc(r.logs, func(t *table) bool { return t.next != nil }) {
		return nil, errors.New("a table of transitions cannot be cut into longer steps")
	}
	if t.Stride == 0 {
		return r.cut(ctx, 1, t.Period*float64(factor))
	}
	return r.cut(ctx, t.Stride*factor, t.statedPeriod*float64(factor))
}
