// Package sim runs a plant and a policy in closed loop, with or without a
// shield, and weighs what happens against the shield's guarantee. It also draws
// logs from a plant and replays recorded ones. docs/reference/simulation.md is the guide.
//
// A result depends on the seed and not on the number of processors. Its last
// digits may differ between kinds of processor, as package math's do.
package sim

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"
	"sync"
	"sync/atomic"

	"github.com/parapet-shield/parapet/internal/numfmt"
	"github.com/parapet-shield/parapet/offline"
	"github.com/parapet-shield/parapet/offline/problem"
	"github.com/parapet-shield/parapet/shield"
	"github.com/parapet-shield/parapet/sim/internal/match"
)

const (
	maxRuns  = 1_000_000_000
	maxSteps = 1_000_000_000 // in one run
	maxKept  = 10_000_000    // steps in all kept trajectories

	batchRuns = 1024 // runs held in memory before they are summed, in order
)

// Config describes a set of runs. Problem, Plant, Policy and Runs are required.
type Config struct {
	Problem *problem.Problem // the safe set, the control set and where runs start
	Plant   Plant
	Policy  Policy

	// Shield filters every proposal. With nil, a proposal is only moved into the
	// control set.
	Shield *shield.Shield

	Runs  int
	Steps int // in a run; 0 means the problem's horizon
	Seed  uint64

	// Keep is how many runs, from the first on, have their trajectories kept. They
	// may hold ten million steps in all.
	Keep int

	// MemoryLimit bounds the bytes that the kept trajectories may need. With 0 it
	// is the memory that the process may use.
	MemoryLimit int64

	// Hostile has an [Adversary] choose the disturbances and the sensors' errors
	// whatever the Policy is. Otherwise it does so only if it is the Policy, and
	// they are drawn uniformly in each step.
	Hostile bool

	// Sequential takes the runs one by one, in order, for a Plant or a Policy that
	// is not safe for concurrent use or that remembers earlier runs.
	Sequential bool

	// Progress, when set, is told what fraction of the runs is done. Calls do not
	// overlap.
	Progress func(fraction float64)
}

// Run simulates independent runs, in parallel, each through a [shield.Loop].
//
// A run starts at a point drawn uniformly from the problem's initial set or, if
// it has none, from where the guarantee holds, or without a shield from the safe
// set. A machine with a history starts at rest. A run ends after c.Steps steps,
// in a goal, beyond an exit, or at its first violation: a state beyond an unsafe
// end or within what is avoided, or such a path where paths must be safe too.
func Run(ctx context.Context, c Config) (*Result, error) {
	if err := c.complete(); err != nil {
		return nil, err
	}
	w, err := newWorld(c.Problem, c.Plant, c.Shield)
	if err != nil {
		return nil, err
	}
	r := &runner{Config: c, world: w, starts: newStarts(w, c.Shield)}
	if r.opponent, _ = c.Policy.(*adversary); r.opponent == nil && c.Hostile {
		r.opponent, _ = Adversary(c.Problem, c.Plant, c.Shield).(*adversary)
	}
	result := &Result{Runs: c.Runs, Horizon: c.Steps}
	outcomes := make([]outcome, min(batchRuns, c.Runs))
	for first := 0; first < c.Runs; first += batchRuns {
		batch := outcomes[:min(batchRuns, c.Runs-first)]
		r.runBatch(ctx, first, batch)
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		for i := range batch {
			if err := batch[i].err; err != nil {
				return nil, err
			}
			result.add(&batch[i])
		}
	}
	result.conclude(c.Shield)
	return result, nil
}

// DefaultRuns returns how many runs of so many steps to take when nobody says:
// the usual number, or fewer if they are long runs of a fast loop.
func DefaultRuns(p *problem.Problem, steps, usual int) int {
	const stepsPerRun, fewest = 500, 12
	if !fastLoop(p) {
		return usual
	}
	return min(usual, max(fewest, usual*stepsPerRun/max(steps, 1)))
}

// complete checks c and fills in its defaults.
func (c *Config) complete() error {
	if c.Problem == nil || c.Plant == nil || c.Policy == nil {
		return errors.New("a simulation needs a Problem, a Plant and a Policy")
	}
	if err := c.Problem.Validate(); err != nil {
		return err
	}
	c.Problem = c.Problem.WithDefaults()
	if c.Steps == 0 {
		c.Steps = c.Problem.Horizon
	}
	switch kept := min(c.Keep, c.Runs); {
	case c.Runs < 1 || c.Runs > maxRuns:
		return fmt.Errorf("cannot simulate %d runs; ask for 1 to %d", c.Runs, maxRuns)
	case c.Steps < 1 || c.Steps > maxSteps:
		return fmt.Errorf("cannot simulate runs of %d steps; ask for 1 to %d", c.Steps, maxSteps)
	case kept > maxKept/c.Steps:
		return fmt.Errorf("cannot keep %d runs of %d steps: the limit is %d steps in all", kept, c.Steps, maxKept)
	case kept > 0 && int64(kept)*int64(c.Steps)*keptBytes(c.Problem) > cmp.Or(c.MemoryLimit, offline.AvailableMemory()):
		return fmt.Errorf("cannot keep %d runs of %d steps: they may need %s MB, which is more than the limit on memory; keep fewer",
			kept, c.Steps, numfmt.Count(int64(kept)*int64(c.Steps)*keptBytes(c.Problem)/1e6))
	case c.Shield != nil:
		return match.Axes(c.Problem, c.Shield)
	}
	return nil
}

type runner struct {
	Config
	world    *world
	starts   *starts
	opponent *adversary // chooses the moves; with nil they are drawn

	mu   sync.Mutex // over done and calls of Progress
	done int
}

// runBatch fills outcomes with the runs from first on. Runs are claimed in order
// and always finished, so the lowest one to fail is the same on any schedule.
func (r *runner) runBatch(ctx context.Context, first int, outcomes []outcome) {
	var (
		claimed atomic.Int64
		failed  atomic.Bool
		group   sync.WaitGroup
	)
	work := func() {
		for !failed.Load() {
			i := int(claimed.Add(1)) - 1
			if i >= len(outcomes) {
				return
			}
			var o outcome
			if o.err = r.simulate(ctx, first+i, &o); o.err != nil {
				failed.Store(true)
			}
			outcomes[i] = o
			r.report()
		}
	}
	if !r.Sequential {
		for range min(runtime.GOMAXPROCS(0), len(outcomes)) - 1 {
			group.Go(work)
		}
	}
	work()
	group.Wait()
}

func (r *runner) report() {
	if r.Progress == nil {
		return
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	r.done++
	r.Progress(float64(r.done) / float64(r.Runs))
}
