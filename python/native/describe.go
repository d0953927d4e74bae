//go:build cgo

package main

import (
	"strconv"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/shield"
)

// A description is what Python shows of a shield. src/parapet/_types.py reads it
// by the names of the fields.
type description struct {
	Name      string
	NeedsLoop bool
	Guarantee artifact.Guarantee
	States    []axis
	Controls  []control
}

// An axis has the ends of its range as text, since JSON has no infinity.
type axis struct {
	artifact.Axis
	Min, Max  string
	Low, High string
}

type control struct {
	Axis                      axis
	Weight, Fallback, MaxStep float64
	Delay                     int
}

func describe(s *shield.Shield) description {
	d := description{Name: s.Name(), NeedsLoop: s.NeedsLoop(), Guarantee: s.Guarantee()}
	for _, a := range s.States() {
		d.States = append(d.States, describeAxis(a))
	}
	for _, c := range s.Controls() {
		d.Controls = append(d.Controls, control{describeAxis(c.Axis), c.Weight, c.Fallback, c.MaxStep, c.Delay})
	}
	return d
}

func describeAxis(a artifact.Axis) axis {
	text := func(x float64) string { return strconv.FormatFloat(x, 'g', -1, 64) }
	return axis{a, text(a.Min), text(a.Max), a.Low.String(), a.High.String()}
}
