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

// A follower is one goroutine's means to follow blocks.
type follower struct {
	*course
	set             *ode.Set
	moving, stopped *formula.Linearizer // of the formulas, and of the stops
	mover, stopper  *ode.Mover
	perCell         []float64 // by state: cells in a unit, or 0 if it is discrete
	size            int       // the work of one substep

	// Of the last block:
	stages []stage
	worst  probe
	calls  int // of a linearizer
}

// A stage is the block at one moment of the course.
type stage struct {
	ode.Map
	share float64 // of the course that has passed

	// joined says that the path from the stage before must be safe too. That path
	// is within stray of a straight line, as in [ode.Step].
	joined        bool
	stray, spread [artifact.MaxStates]float64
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
	defer func() { o.work = f.calls * f.size }()
	if cut, ok := f.discreteCut(&t.block); ok && !final {
		f.calls = f.steps
		return outcome{cut: cut}
	}
	l, err := f.follow(t)
	if !final {
		if cut, ok := f.refinement(t, err); ok {
			return outcome{cut: cut}
		}
	}
	if err != nil {
		return outcome{leaf: &leaf{err: err}}
	}
	l.bow = f.bow(&t.block, &l.end)
	if f.risks != nil {
		f.gradeBlock(ctx, &t.block, l)
	}
	return outcome{leaf: l}
}

// follow runs the course from a block, and records its stages.
func (f *follower) follow(t *task) (*leaf, error) {
	f.set.Start(t.box(f.spans))
	f.stages, f.worst = f.stages[:0], probe{score: -1}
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
		f.record(float64(steps), joined)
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

// bow bounds how far the stages, and the paths between them, leave the straight
// line from the start to the linear part of the end.
func (f *follower) bow(b *block, end *ode.Map) []float64 {
	box, bow := b.box(f.spans), make([]float64, len(f.formulas))
	for d := range bow {
		var farthest, stray float64
		for k := range f.stages {
			s := &f.stages[k]
			off := math.Abs(s.Centre[d]-(1-s.share)*s.Origin[d]-s.share*end.Centre[d]) + s.Error[d]
			for j, slope := range s.Row(d) {
				if slope -= s.share * end.Row(d)[j]; j == d {
					slope -= 1 - s.share
				}
				off += math.Abs(slope) * box[j].Width() / 2
			}
			farthest, stray = max(farthest, off), max(stray, s.stray[d])
		}
		bow[d] = (farthest + stray + end.Error[d]) * (1 + 0x1p-40)
	}
	return bow
}
