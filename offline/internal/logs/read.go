package logs

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"slices"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/internal/textenc"
	"github.com/parapet-shield/parapet/offline/internal/logs/table"
	"github.com/parapet-shield/parapet/offline/internal/work"
	"github.com/parapet-shield/parapet/offline/problem"
)

// A recording is all that a problem uses of its logs, before it is cut into steps.
type recording struct {
	problem  *problem.Problem
	files    []artifact.Input
	binary   []bool // by file
	logs     []*extract
	controls []*extract // one for each of logs; nil where that holds its controls
	notes    []string
}

// Within is the most bytes of memory that finding and reading logs may take; 0 is
// no limit. Logs that need more are refused before they take it.
type Within int64

// Read returns the transitions in files, which are as Find returns them.
func (memory Within) Read(ctx context.Context, p *problem.Problem, files []File) (*Transitions, error) {
	r, err := load(ctx, p, files, table.NewRoom(int64(memory)))
	if err != nil {
		return nil, err
	}
	return r.cut(ctx, max(p.Data.Stride, 1), statedPeriod(p))
}

func load(ctx context.Context, p *problem.Problem, files []File, room *table.Room) (*recording, error) {
	r := &recording{problem: p, binary: make([]bool, len(files))}
	for _, f := range files {
		in := artifact.Input{Role: "log", Name: textenc.Legible(f.Name), SHA256: sha256.Sum256(f.Data)}
		if err := room.Take(in.Name, int64(len(f.Data))); err != nil {
			return nil, err
		}
		r.files = append(r.files, in)
	}
	n, apart := len(files), len(p.Data.ControlFiles) > 0
	switch {
	case n == 0:
		return nil, errors.New("there are no logs to read; name them in data.files")
	case apart && n%2 != 0:
		return nil, fmt.Errorf("the problem has data.control_files, so logs come in pairs, and there are %d", n)
	case apart:
		n /= 2
	}

	ld := &loader{problem: p, room: room}
	first := map[[2][sha256.Size]byte]int{}
	for i := range n {
		work.Report(ctx, "reading", float64(i)/float64(n))
		contents := [2][sha256.Size]byte{r.files[i].SHA256, r.files[len(files)-n+i].SHA256}
		if j, ok := first[contents]; ok {
			ld.notes.Add("skipped %s with the same contents as an earlier one", "log", 1, table.Source{Name: r.files[i].Name + " = " + r.files[j].Name}, 0)
			continue
		}
		first[contents] = i
		var log, controls *extract
		var err error
		if apart {
			log, controls, err = ld.extractPair(ctx, files[i], files[n+i])
		} else {
			log, err = ld.extract(ctx, files[i], whole, nil)
		}
		if err != nil {
			return nil, err
		}
		ld.order(log)
		log.file, r.binary[i] = int32(i), log.Binary
		r.logs, r.controls = append(r.logs, log), append(r.controls, controls)
	}
	markCopies(r.logs)
	r.notes = ld.notes.Texts()
	work.Report(ctx, "reading", 1)
	return r, ctx.Err()
}

// cut forms steps of a period, in seconds, or if that is 0 of stride rows.
func (r *recording) cut(ctx context.Context, stride int, period float64) (*Transitions, error) {
	c := newCutter(r, stride, period)
	for i, log := range r.logs {
		err := ctx.Err()
		switch {
		case err != nil:
		case log.next != nil:
			c.takeRows(log)
		case r.controls[i] != nil:
			err = c.resample(log, r.controls[i])
		case period > 0 && log.clock != nil:
			err = c.resample(log, log)
		default:
			err = c.takeSeries(log)
		}
		if err != nil {
			return nil, err
		}
	}
	return c.finish()
}

// Longer cuts the same logs again, into steps that are factor times as long,
// without parsing them again. It fails if any of the logs is a table of
// transitions, and for steps that [Transitions.Delayed] returned.
func (t *Transitions) Longer(ctx context.Context, factor int) (*Transitions, error) {
	r := t.recording
	switch {
	case r == nil || slices.ContainsFunc(r.logs, func(log *extract) bool { return log.next != nil }):
		return nil, errors.New("a table of transitions cannot be cut into longer steps")
	case t.delayed:
		return nil, errors.New("a delay is counted in steps, so those cannot be made longer")
	case t.Stride == 0:
		return r.cut(ctx, 1, t.Period*float64(factor))
	}
	return r.cut(ctx, t.Stride*factor, t.statedPeriod*float64(factor))
}
