package sim

import (
	"context"
	"fmt"
	"io"
	"math/rand/v2"

	"github.com/parapet-shield/parapet/offline/problem"
)

// A sampled run lasts at most sampleRunSteps, and holds each control for at most
// sampleHoldSteps.
const (
	sampleRunSteps  = 1000
	sampleHoldSteps = 64
)

// Sample writes a CSV table of a plant's transitions, from states, controls and
// disturbances drawn uniformly over the problem's ranges, obstacles included.
// A next state is wrapped if periodic, and otherwise may lie beyond its range.
// With one seed, a shorter table is the start of a longer one.
//
// Where a step depends on earlier ones, as it does with a delay or for the
// predictive method, the rows are the steps of runs instead. Each run holds
// drawn controls for drawn times, and ends when it leaves the safe set.
func Sample(ctx context.Context, w io.Writer, p *problem.Problem, plant Plant, rows int, seed uint64) error {
	if rows < 1 {
		return fmt.Errorf("cannot sample %d rows; ask for at least 1", rows)
	}
	p = p.WithDefaults()
	world, err := newWorld(p, plant, nil)
	if err != nil {
		return err
	}
	s := &sampler{
		machine: newMachine(world, plant), rng: newRand(seed, 0, moveStream),
		reading: make([]float64, len(p.States)), nextReading: make([]float64, len(p.States)),
		logged: make([]float64, len(p.Controls)+len(p.Disturbances)), held: make([]float64, len(p.Controls)),
	}
	_, hidden := plant.(HiddenPlant)
	if s.inRuns = hidden || p.Method == problem.Predictive || world.maxDelay() > 0; s.inRuns {
		s.table = newTable(w, p, runColumn(p))
	} else {
		s.table = newTable(w, p)
	}
	for range rows {
		if err := ctx.Err(); err != nil {
			return err
		}
		if err := s.writeRow(); err != nil {
			return err
		}
	}
	return s.table.flush()
}

type sampler struct {
	*machine
	rng    *rand.Rand
	table  *table
	inRuns bool

	run, stepsLeft, holdLeft int
	move                     move

	reading, nextReading []float64
	held                 []float64 // the drawn control
	logged               []float64 // the output, and then the disturbances
}

func (s *sampler) writeRow() error {
	if s.stepsLeft == 0 {
		s.startRun()
	} else if s.holdLeft--; s.holdLeft <= 0 {
		drawControl(s.rng, s.Controls, s.held)
		s.holdLeft = drawSteps(s.rng, sampleHoldSteps)
	}
	output := s.logged[:copy(s.logged, s.held)]
	s.actuate(output)
	copy(s.logged[len(output):], s.move.disturbance[:])
	if err := s.push(&s.move, s.rng); err != nil {
		return err
	}
	if s.stepsLeft--; s.arrive(&s.move) != running {
		s.stepsLeft = 0
	}
	s.readAnew(s.nextReading)
	if s.table.transition(s.reading, s.logged, s.nextReading); s.inRuns {
		s.table.integer(s.run - 1)
	}
	copy(s.reading, s.nextReading)
	return s.table.endRow()
}

func (s *sampler) startRun() {
	drawAll(s.rng, s.usual, s.reading)
	drawControl(s.rng, s.Controls, s.held)
	s.rest(s.reading, s.held)
	s.readAnew(s.reading)
	if s.run, s.stepsLeft = s.run+1, 1; s.inRuns {
		s.stepsLeft = sampleRunSteps
	}
}

// readAnew draws the move of the coming step, and reads the sensors.
func (s *sampler) readAnew(reading []float64) {
	if s.hasMoves() {
		s.drawMove(s.rng, &s.move)
	}
	s.read(&s.move, reading)
}
