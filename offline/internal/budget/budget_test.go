package budget

import (
	"fmt"
	"testing"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/offline/internal/grid"
	"github.com/parapet-shield/parapet/offline/problem"
)

// open returns a problem that leaves every axis's cells to the compiler.
func open(states, controls int) *problem.Problem {
	p := &problem.Problem{Horizon: 10, Risk: 0.01}
	for d := range states {
		p.States = append(p.States, problem.State{Axis: artifact.Axis{Name: fmt.Sprint("x", d), Max: 1}, Noise: &problem.Noise{}})
		p.Dynamics = append(p.Dynamics, "0.5")
	}
	for d := range controls {
		p.Controls = append(p.Controls, artifact.Control{Axis: artifact.Axis{Name: fmt.Sprint("u", d), Max: 1}})
	}
	return p.WithDefaults()
}

func TestChosenCellsAreValidAndAffordableInEveryDimension(t *testing.T) {
	for states := 1; states <= artifact.MaxStates; states++ {
		for controls := 1; controls <= artifact.MaxControls; controls++ {
			p := open(states, controls)
			if chosen := ChooseCells(p); len(chosen) != states+controls {
				t.Errorf("%d states, %d controls: chose %d axes", states, controls, len(chosen))
			}
			if err := p.Validate(); err != nil {
				t.Errorf("%d states, %d controls: %v", states, controls, err)
			}
			if pairs := grid.Count(p.Inputs()); pairs < 1e4 || pairs > 1e7 {
				t.Errorf("%d states, %d controls: %d pairs", states, controls, pairs)
			}
		}
	}
}

func TestStatedCellsStayAndLeaveFewerToTheRest(t *testing.T) {
	free, stated := open(2, 1), open(2, 1)
	stated.States[0].Cells = 1000
	ChooseCells(free)
	if chosen := ChooseCells(stated); len(chosen) != 2 || stated.States[0].Cells != 1000 {
		t.Errorf("chose %v", chosen)
	}
	if stated.States[1].Cells >= free.States[1].Cells {
		t.Errorf("the second state got %d cells, and %d when the first was free", stated.States[1].Cells, free.States[1].Cells)
	}
}

func TestRememberedControlsAndHoldsLeaveFewerCells(t *testing.T) {
	plain := open(2, 1)
	ChooseCells(plain)
	for name, change := range map[string]func(*problem.Problem){
		"delay":    func(p *problem.Problem) { p.Controls[0].Delay = 2 },
		"max_step": func(p *problem.Problem) { p.Controls[0].MaxStep = 0.1 },
		"hold":     func(p *problem.Problem) { p.Hold = problem.HoldAuto },
	} {
		p := open(2, 1)
		change(p)
		ChooseCells(p)
		if cells := p.States[0].Cells; cells >= plain.States[0].Cells && name != "max_step" || cells < 50 || actions(p) > 3e6 {
			t.Errorf("%s: %d cells a state, and %v actions", name, cells, actions(p))
		}
	}
}

func TestChosenCellsWasteLittleOfAMaxStep(t *testing.T) {
	for _, step := range []float64{0.01, 0.07, 0.1, 0.25, 0.3} {
		p := open(2, 1)
		c := &p.Controls[0]
		c.MaxStep = step
		ChooseCells(p)
		_, last := c.Reachable(0)
		if used := float64(last) * grid.Width(c.Axis) / step; used < 0.9 || used > 1-1e-5 {
			t.Errorf("with %d cells, %v of a step of %v is used", c.Cells, used, step)
		}
	}
}
