package sim

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/parapet-shield/parapet/internal/axes"
	"github.com/parapet-shield/parapet/internal/planmodel"
	"github.com/parapet-shield/parapet/shield"
)

// An episode is one run under way.
type episode struct {
	*machine
	*outcome
	loop       *shield.Loop // nil without a shield
	controller Controller

	move   move
	attack *attack    // chooses the moves; or nil
	chance *rand.Rand // draws them; or nil, if there is an attack or nothing to draw
	noise  *rand.Rand

	reading, proposed, output []float64
}

// simulate takes one run into o.
func (r *runner) simulate(ctx context.Context, run int, o *outcome) error {
	e, err := r.start(run, o)
	if err != nil {
		return err
	}
	for step, f := 0, running; step < r.Steps && f == running; step++ {
		if err := ctx.Err(); err != nil {
			return err
		}
		if f, err = e.step(); err != nil {
			return fmt.Errorf("run %d, step %d: %w", run, step, err)
		}
		if o.endedWell = f == endedWell; f == violated {
			o.violation = &Violation{Run: run, Step: step, State: e.states(), Between: e.fateOf(e.state) != violated}
		}
	}
	if t := o.trajectory; t != nil && t.Readings != nil {
		e.read(&e.move, e.reading)
		t.Readings = append(t.Readings, e.reading)
	}
	o.doubted = e.loop.Doubted()
	return nil
}

func (r *runner) start(run int, o *outcome) (*episode, error) {
	w := r.world
	e := &episode{
		machine: newMachine(w, r.Plant), outcome: o, noise: newRand(r.Seed, run, noiseStream),
		reading: make([]float64, len(w.States)), proposed: make([]float64, len(w.Controls)), output: make([]float64, len(w.Controls)),
	}
	var probe *planmodel.Probe
	if r.Shield != nil {
		probe = planmodel.NewProbe(r.Shield)
		e.loop = probe.Loop
	}
	if err := r.starts.draw(newRand(r.Seed, run, startStream), probe, e.reading, e.proposed); err != nil {
		return nil, err
	}
	e.rest(e.reading, e.proposed)

	policy, moves := newRand(r.Seed, run, policyStream), newRand(r.Seed, run, moveStream)
	if a, ok := r.Policy.(*adversary); ok {
		e.attack = a.newAttack(run, policy, e.machine, e.loop)
		e.controller = e.attack.propose
	} else if e.controller = r.Policy.Start(run, policy); r.opponent != nil && e.hasMoves() {
		e.attack = r.opponent.newAttack(run, moves, e.machine, e.loop)
		e.attack.proposer = e.controller
		e.controller = e.attack.propose
	} else if e.hasMoves() {
		e.chance = moves
	}

	if run < r.Keep {
		o.trajectory = &Trajectory{States: [][]float64{slices.Clone(e.reading)}}
		if w.hasSensorErrors() {
			o.trajectory.Readings = [][]float64{}
		}
	}
	return e, nil
}

// step takes one step: the sensors read, the controller proposes, the shield
// answers, and only then is the disturbance chosen.
func (e *episode) step() (fate, error) {
	if e.attack != nil {
		e.attack.search(&e.move)
	} else if e.chance != nil {
		e.drawMove(e.chance, &e.move)
	}
	if e.steps == 0 {
		clear(e.move.misreading[:]) // the guarantee begins with a reading that is certified
	}
	e.read(&e.move, e.reading)
	copy(e.proposed, e.output)
	if err := e.controller(e.reading, e.proposed); err != nil {
		return running, err
	}
	if err := e.filter(); err != nil {
		return running, err
	}
	e.actuate(e.output)
	if e.attack != nil {
		e.attack.answer(&e.move)
	}
	if err := e.push(&e.move, e.noise); err != nil {
		return running, err
	}
	strayed := e.strays()
	f := e.arrive(&e.move)
	switch {
	case !strayed || f == violated:
	case e.SafeBetweenSteps():
		f = violated
	default:
		e.crossings++
	}

	e.steps++
	if t := e.trajectory; t != nil {
		t.extend(e.proposed, e.output, e.input[len(e.output):], e.states())
		if t.Readings != nil {
			t.Readings = append(t.Readings, slices.Clone(e.reading))
		}
	}
	return f, nil
}

// filter sets output from the proposal, and records what the shield did.
func (e *episode) filter() error {
	if e.loop == nil {
		if !finite(e.proposed...) {
			return fmt.Errorf("the policy proposed %v, and there is no shield to replace that", e.proposed)
		}
		copy(e.output, e.proposed)
		axes.Saturate(e.Controls, e.output)
		return nil
	}
	status := e.loop.Step(e.reading, e.proposed, e.output)
	e.tally.count(e.Controls, status, e.proposed, e.output)
	if e.trajectory != nil {
		e.trajectory.Statuses = append(e.trajectory.Statuses, status)
	}
	return nil
}
