// Package shield is the onboard runtime: it keeps the controls of a loop within
// those that a compiled artifact permits.
//
//	s, err := shield.Load(data)              // once; every check happens here
//	status := s.Filter(state, proposed, out) // each step; apply out
//
// A shield that remembers past steps runs through a [Loop], which runs any other
// shield too:
//
//	loop := s.NewLoop()                          // once
//	status := loop.Step(measured, proposed, out) // each step; apply out
//
// The calls meant for each step never allocate, block or panic. Those of a
// Shield are safe from many goroutines. docs/explanation/guarantee.md states what
// a shield promises, and on which assumptions.
package shield

import (
	"errors"
	"fmt"
	"slices"

	"github.com/parapet-shield/parapet/artifact"
)

// A Shield is a loaded artifact. It never changes. A nil or zero Shield has no
// axes, and finds every state [Invalid].
type Shield struct {
	states   []axis
	controls []control

	// For the short cuts. They do not round, so Float32 leaves these zero.
	rulers rulers
	inputs int // the states and the control, if there is only one control

	cells []byte // the rule of each state cell, little-endian, then padding
	width int    // bytes for a cell
	mask  uint32 // of the bits in width bytes

	rules []rule
	sides []side // the boxes of all sets, each with one side for each control
	spans []span // the same sides in places
	whole extent // the set of all controls

	recoveries []extent // each set of the artifact, in the form that recovery gives it

	controlCells int // the product of the controls' places

	// A shield with memory has no tables of its own, so that every call but
	// those of a Loop finds every state unusable. It has one of these.
	grid  *Shield
	plans *plans

	name      string
	guarantee artifact.Guarantee
	levels    []float64
}

// A rule is what the shield does in a state cell.
//
// It is no larger than an artifact.Rule, which [MemoryLimit] relies on.
type rule struct {
	ends     side // of set; see shapeOf
	set      extent
	recovery uint32 // an index into Shield.recoveries
	level    uint32
	hold     uint16 // steps for which an output is kept after its first
	status   Status // Passed, Recovering, Outside or Released
	projects Status // what a moved proposal adds to status: 1 to Passed, else 0
	shape    shape  // of set
}

// An extent is the part of Shield.sides, and of Shield.spans, that is one set.
type extent struct{ start, end uint32 }

// A side is a closed interval of one control.
type side struct{ lo, hi float64 }

// A span is the places first to last of one control.
type span struct{ first, last uint16 }

// none stands in for a nil Shield.
var none Shield

func (s *Shield) orNone() *Shield {
	if s == nil {
		return &none
	}
	return s
}

// Name returns the name of the problem that the shield was compiled from.
func (s *Shield) Name() string { return s.orNone().name }

// Guarantee returns the bound on the risk of a run from a certified cell. For a
// nil or zero Shield the bound is 1.
func (s *Shield) Guarantee() artifact.Guarantee {
	if len(s.orNone().states) == 0 {
		return artifact.Guarantee{Risk: 1, Eta: 1}
	}
	return s.guarantee
}

// States returns a copy of the state axes, in the order that Filter expects.
func (s *Shield) States() []artifact.Axis {
	var axes []artifact.Axis
	for _, a := range s.orNone().states {
		a.Values = slices.Clone(a.Values)
		axes = append(axes, a.Axis)
	}
	return axes
}

// Controls returns a copy of the control axes, in the order that Filter expects.
func (s *Shield) Controls() []artifact.Control {
	var axes []artifact.Control
	for _, c := range s.orNone().controls {
		a := c.source
		a.Values = slices.Clone(a.Values)
		axes = append(axes, a)
	}
	return axes
}

// Plans returns a copy of the model, limits, watches and figures of a predictive
// shield, without its gains. It returns nil for a grid shield.
func (s *Shield) Plans() *artifact.Plans {
	if s.orNone().plans == nil {
		return nil
	}
	return s.plans.describe()
}

// ErrMismatch is the error of a shield that does not fit the loop it is for.
var ErrMismatch = errors.New("shield does not fit this loop")

// Expect returns an [ErrMismatch] unless the shield has exactly these states
// and controls, in this order. Call it at start-up: Filter sees only numbers,
// and cannot tell that two axes have changed places.
func (s *Shield) Expect(states, controls []string) error {
	hasStates, hasControls := s.names()
	if !slices.Equal(hasStates, states) {
		return fmt.Errorf("%w: its states are %q, not %q", ErrMismatch, hasStates, states)
	}
	if !slices.Equal(hasControls, controls) {
		return fmt.Errorf("%w: its controls are %q, not %q", ErrMismatch, hasControls, controls)
	}
	return nil
}

func (s *Shield) names() (states, controls []string) {
	for _, a := range s.orNone().states {
		states = append(states, a.Name)
	}
	for _, c := range s.orNone().controls {
		controls = append(controls, c.Name)
	}
	return states, controls
}
