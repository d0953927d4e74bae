// Package action describes all that a grid shield can do in a cell. An action is
// a control cell, held for one loop step or several. Actions come in families,
// each with image boxes of its own.
package action

import (
	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/offline/internal/grid"
	"github.com/parapet-shield/parapet/offline/internal/models/image"
)

// A Family has one action for each control cell of its Grid. The families of a
// problem have the same state cells.
type Family struct {
	image.Action
	Grid *grid.Grid

	// Zeroed are the controls that are exactly 0 in these actions. On Grid each
	// of them has that one value.
	Zeroed ControlSet
}

// A ControlSet has bit c set if it holds control c.
type ControlSet uint8

// Has reports whether the set holds a control.
func (s ControlSet) Has(control int) bool { return s>>control&1 != 0 }

// ZeroEdge returns the edge of a continuous control that is exactly 0, if there
// is one. Edge k is the lower end of cell k.
func ZeroEdge(a artifact.Axis) (edge int, ok bool) {
	if a.Values != nil || a.Periodic {
		return 0, false
	}
	for k := range a.Cells {
		if lo, _ := a.Bounds(k); lo == 0 {
			return k, true
		}
	}
	return a.Cells, a.Max == 0
}
