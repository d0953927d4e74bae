package planmodel

import (
	"math"
	"slices"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/internal/axes"
	"github.com/parapet-shield/parapet/shield"
)

// nominalCells is how finely a map of a predictive shield can be sliced. It is
// odd, so that one cell is centred on the middle of the range.
const nominalCells = 1001

// Usual returns states with a finite stand-in for each infinite end. That comes
// from plans, which may be nil, if they have one.
func Usual(states []artifact.Axis, plans *artifact.Plans) []artifact.Axis {
	usual := slices.Clone(states)
	for d := range usual {
		a := &usual[d]
		switch low, high := !math.IsInf(a.Min, 0), !math.IsInf(a.Max, 0); {
		case low && high:
		case plans != nil && d < len(plans.Figures.Usual) && plans.Figures.Usual[d][0] < plans.Figures.Usual[d][1]:
			a.Min, a.Max = plans.Figures.Usual[d][0], plans.Figures.Usual[d][1]
		case low:
			a.Max = a.Min + max(math.Abs(a.Min), 1)
		case high:
			a.Min = a.Max - max(math.Abs(a.Max), 1)
		default:
			a.Min, a.Max = -1, 1
		}
	}
	return usual
}

// MapAxes returns the states as maps show them: those of a grid as they are, and
// those of a predictive shield finite and cut into equal cells.
func MapAxes(states []artifact.Axis, plans *artifact.Plans) []artifact.Axis {
	usual := Usual(states, plans)
	for d := range usual {
		if usual[d].Cells == 0 {
			usual[d].Cells = nominalCells
		}
	}
	return usual
}

// A Probe asks any shield what it would answer.
type Probe struct {
	Loop *shield.Loop

	plans        *artifact.Plans
	controls     []artifact.Control
	history      int // the steps that the shield remembers
	control, out []float64
}

// NewProbe returns a probe with a loop of its own.
func NewProbe(s *shield.Shield) *Probe {
	p := &Probe{Loop: s.NewLoop(), plans: s.Plans(), controls: s.Controls()}
	for _, c := range p.controls {
		p.history = max(p.history, c.Slots())
	}
	if p.plans != nil {
		p.history = p.plans.Model.Warmup
	}
	p.control, p.out = make([]float64, len(p.controls)), make([]float64, len(p.controls))
	return p
}

// Rest begins a run whose state and control have never been other.
func (p *Probe) Rest(state, control []float64) {
	p.Loop.Reset()
	for range p.history {
		p.Loop.Observe(state, control)
	}
}

// Before is [ControlBefore] for the probe's shield.
func (p *Probe) Before(state, control []float64) { ControlBefore(p.controls, p.plans, state, control) }

// Status returns the status of a proposal in the next step.
func (p *Probe) Status(state, proposed []float64) shield.Status {
	return p.Loop.Preview(state, proposed, p.out)
}

// Guaranteed reports whether a status of a finite proposal comes with the guarantee.
func Guaranteed(s shield.Status) bool { return s == shield.Passed || s == shield.Projected }

// Levels is how many controls [Probe.Share] tries.
const Levels = 9

// Level returns a value of a control for one of the [Levels] tries. Over the
// tries each control takes every level once, and in an order of its own.
func Level(a artifact.Axis, control, try int) float64 {
	return axes.ValueAt(&a, float64(try*[artifact.MaxControls]int{1, 4, 7, 2}[control]%Levels)/(Levels-1))
}

// Share returns the share of a few evenly spread controls that pass at the start
// of a run in a state, and the status that tells whether that start is certified.
func (p *Probe) Share(state []float64) (share float64, status shield.Status) {
	p.Before(state, p.control)
	p.Rest(state, p.control)
	passed := 0
	for try := range Levels {
		for d := range p.control {
			p.control[d] = Level(p.controls[d].Axis, d, try)
		}
		if status = p.Status(state, p.control); status == shield.Passed {
			passed++
		} else if status == shield.Outside || status == shield.Recovering {
			return 0, status
		}
	}
	return float64(passed) / Levels, status
}
