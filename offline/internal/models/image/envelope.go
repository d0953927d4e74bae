package image

import "github.com/parapet-shield/parapet/internal/noise"

// An Envelope takes the place of the noise laws. Box k of a pair is its image
// box widened, on both sides of each axis, by Radii[k] times the pair's scale on
// that axis. The image boxes already hold the drift.
type Envelope struct {
	noise.Envelope
	Scales Scales
}

// Scales bounds the scale of each state's noise over the pairs of a grid.
type Scales interface {
	// Fill writes the scales of the pairs from first on, where the pair of state
	// cell i and control cell l is number i*ControlCells + l. A scale is finite
	// and not negative. Fill is called from many goroutines.
	Fill(state, first int, scale []float64)
}
