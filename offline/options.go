package offline

import (
	"context"
	"fmt"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/offline/internal/work"
	"github.com/parapet-shield/parapet/offline/problem"
)

// Options adjust Compile and Verify. The zero value is ready to use.
type Options struct {
	// Logs, when there are any, are read in place of the problem's data.files.
	Logs []Log

	// Regressor, when set, gives the image boxes in place of the problem's
	// dynamics and logs. The problem must then state its noise.
	Regressor Regressor

	// Effort scales the work spent on the search over beta and on restoring
	// pruned pairs; 0 means 1. Work is counted, never timed, so that the same
	// inputs give the same shield.
	Effort float64

	// MemoryLimit is the most bytes that the work may be estimated to need;
	// 0 means the machine's memory.
	MemoryLimit int64

	// Progress, when set, is told what fraction of a stage is done. Calls do
	// not overlap.
	Progress func(stage string, fraction float64)

	// Note, when set, is told what was chosen, dropped or estimated on the way.
	Note func(message string)

	// Finding, when set, is told of findings on the logs as soon as they are known.
	// The result holds them too, with the advice that has been tried since.
	Finding func(artifact.Finding)
}

// withProgress returns a context under which the stages report to Progress.
func (o Options) withProgress(ctx context.Context) context.Context {
	if o.Progress == nil {
		return ctx
	}
	return work.WithProgress(ctx, o.Progress)
}

func (o Options) notef(format string, args ...any) {
	if o.Note != nil {
		o.Note(fmt.Sprintf(format, args...))
	}
}

// A Log is the contents of a log file, held in memory.
type Log struct {
	Name string // for messages and the artifact's record of its inputs
	Data []byte
}

// A Regressor bounds the dynamics by means of its own. The guarantee rests on
// its boxes, and Verify needs the same Regressor.
type Regressor interface {
	// Image sets next to a box that holds f(x, u), without the noise, for every
	// x in state and u in control. A periodic state is not wrapped. Image is
	// called from many goroutines, and must give the same box each time.
	Image(state, control, next []problem.Interval) error

	// Assumption says in a sentence why the boxes hold. The artifact records it.
	Assumption() string
}
