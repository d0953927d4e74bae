package stated

import (
	"context"
	"math"
	"slices"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/internal/formula"
	"github.com/parapet-shield/parapet/internal/ode"
	"github.com/parapet-shield/parapet/offline/internal/grid"
)

// maxCourseSubsteps is the most substeps of one block in a whole course.
const maxCourseSubsteps = 1 << 17

// A follower is one goroutine's means to follow blocks.
type follower struct {
	*course
	set             *ode.Set
	moving, stopped *formula.Linearizer // of the formulas, and of the stops
	mover, stopper  *ode.Mover
	perCell         []float64 // by state: cells in a unit, or 0 if it is discrete
	size            int       // the work of one substep

	// Of the last block:
	box    *formula.Box
	start  ode.Map
	stages []stage
	worst  probe
	calls  int // of a linearizer
}

func (c *course) newFollower() *follower {
	l := c.grid.Layout
	f := &follower{course: c, set: ode.NewSet(l), moving: formula.NewLinearizer(c.formulas...), size: 4 * l.States * l.States}
	f.mover = ode.NewMover(l, f.moving)
	if c.stops != nil {
		f.stopped = formula.NewLinearizer(c.stops...)
		f.stopper = ode.NewMover(l, f.stopped)
	}
	if c.noise != nil {
		f.set.Noise = ode.NewNoise(c.noise.scales, c.noise.radii[len(c.noise.radii)-1])
	}
	for d, a := range c.grid.States {
		f.size += c.formulas[d].Size()
		if f.perCell = append(f.perCell, 0); a.Values == nil {
			f.perCell[d] = 1 / grid.Width(a)
		}
	}
	return f
}

// settle follows a task's block. It returns a leaf, and grades the block's pairs,
// if the block is final or can hardly be bettered.
func (f *follower) settle(ctx context.Context, t *task, final bool) (o outcome) {
	f.calls = 0
	defer func() { o.work = int64(f.calls) * int64(f.size) }()
	if cut, ok := f.discreteCut(&t.block); ok && !final {
		f.calls = f.steps
		return outcome{cut: cut, excess: math.Inf(1)}
	}
	l, err := f.follow(t)
	if !final {
		if o, ok := f.refinement(t, err); ok {
			return o
		}
	}
	if err != nil {
		if f.risks != nil {
			f.lower(&t.block, 0)
		}
		return outcome{leaf: &leaf{err: err}}
	}
	l.bow = f.bow(&l.end)
	if f.risks != nil {
		f.stages = f.thin(f.stages[:1:1], 0, len(f.stages)-1)
		f.gradeBlock(ctx, &t.block, l)
	}
	return outcome{leaf: l}
}

// follow runs the course from a block, and records its stages.
func (f *follower) follow(t *task) (*leaf, error) {
	f.box = t.box(f.spans)
	f.set.Start(f.box)
	f.start, f.stages, f.worst = f.set.Map(), f.stages[:0], probe{score: -1}
	l, substeps := new(leaf), t.substeps
	joined := f.problem.SafeBetweenSteps() || f.steps == 1
	for step := range f.steps {
		var err error
		if f.continuous() {
			substeps, err = f.mover.Flow(f.set, f.problem.Period, substeps, func(s *ode.Step, share float64) {
				if f.note(s, f.moving); joined {
					copy(f.record(float64(step)+share, true).stray[:], s.Stray)
				}
			})
		} else {
			err = f.jump(f.mover, f.moving)
		}
		if err == nil && f.calls > maxCourseSubsteps {
			err = ode.ErrTooFast
		}
		if err != nil {
			return nil, err
		}
		if f.noise != nil {
			f.set.Noise.Add()
		}
		if step == f.steps-1 {
			if l.end = f.set.Map(); f.noise != nil {
				l.spread = slices.Clone(f.set.Noise.Spread)
			}
		}
		if err := f.land(step+1, joined); err != nil {
			return nil, err
		}
	}
	return l, nil
}

// land applies the stops after so many loop steps, and records where that leaves
// the states.
func (f *follower) land(steps int, joined bool) error {
	stops := f.stops != nil && f.passesStop()
	if stops {
		if err := f.jump(f.stopper, f.stopped); err != nil {
			return err
		}
	}
	switch {
	case !f.continuous():
		if s := f.record(float64(steps), joined); joined {
			f.allowEitherWay(s)
		}
	case stops || !joined:
		f.record(float64(steps), false)
	case f.noise != nil: // the flow's last stage serves for after the noise too
		last := &f.stages[len(f.stages)-1]
		for d, spread := range f.set.Noise.Spread {
			last.spread[d] = max(last.spread[d], spread)
		}
	}
	return nil
}

// allowEitherWay lets the line to the last stage stray by a whole turn on each
// periodic state that may jump by half of one. A formula that wraps the state by
// itself does so, while the machine goes through the seam.
func (f *follower) allowEitherWay(last *stage) {
	before := &stage{Map: f.start}
	if n := len(f.stages); n > 1 {
		before = &f.stages[n-2]
	}
	for d, a := range f.grid.States {
		if turn := a.Max - a.Min; f.seams.Has(d) && f.offLine(d, &last.Map, &before.Map, &before.Map, 0)+last.Error[d]+before.Error[d] >= turn/2 {
			last.stray[d] = turn
		}
	}
}

func (f *follower) passesStop() bool {
	var box formula.Box
	f.set.Bounds(&box)
	for d, a := range f.grid.States {
		if a.Low == artifact.Stop && box[d].Lo < a.Min || a.High == artifact.Stop && box[d].Hi > a.Max {
			return true
		}
	}
	return false
}

func (f *follower) jump(m *ode.Mover, l *formula.Linearizer) error {
	step, err := m.Jump(f.set)
	if err == nil {
		f.note(step, l)
	}
	return err
}

// record adds a stage after so many loop steps.
func (f *follower) record(steps float64, joined bool) *stage {
	s := stage{Map: f.set.Map(), share: steps / float64(f.steps), joined: joined}
	if f.noise != nil {
		copy(s.spread[:], f.set.Noise.Spread)
	}
	f.stages = append(f.stages, s)
	return &f.stages[len(f.stages)-1]
}
