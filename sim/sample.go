package sim

import (
	"context"
	"fmt"
	"io"

	"github.com/parapet-shield/parapet/offline/problem"
)

// Sample writes a CSV table of a plant's transitions, from states and controls
// drawn uniformly over the problem's ranges, avoid boxes included. A next state
// is wrapped if periodic, and otherwise may lie beyond its range. With one
// seed, a shorter table is the start of a longer one.
func Sample(ctx context.Context, w io.Writer, p *problem.Problem, plant Plant, rows int, seed uint64) error {
	if rows < 1 {
		return fmt.Errorf("cannot sample %d rows; ask for at least 1", rows)
	}
	var (
		rng     = newRand(seed, 0, sampleStream)
		state   = make([]float64, len(p.States))
		next    = make([]float64, len(p.States))
		control = make([]float64, len(p.Controls))
		t       = newTable(w, p)
	)
	for range rows {
		if err := ctx.Err(); err != nil {
			return err
		}
		for d := range state {
			state[d] = draw(rng, &p.States[d].Axis)
		}
		drawControl(rng, p.Controls, control)
		if err := advance(p, plant, state, control, next, rng); err != nil {
			return err
		}
		t.transition(state, control, next)
		if err := t.endRow(); err != nil {
			return err
		}
	}
	return t.flush()
}
