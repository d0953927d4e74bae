package learn

import (
	"context"
	"errors"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/offline/internal/grid"
	"github.com/parapet-shield/parapet/offline/internal/image"
	"github.com/parapet-shield/parapet/offline/internal/logs"
	"github.com/parapet-shield/parapet/offline/internal/noise"
	"github.com/parapet-shield/parapet/offline/problem"
)

// A Model is learned dynamics.
type Model struct{ model }

type model interface {
	Params() []Params
	Noise() []noise.Law
	Assumptions() []artifact.Assumption
	Images(context.Context, *grid.Grid) (image.Source, error)
	MeanImages(context.Context, *grid.Grid) (image.Source, error)
}

// Fit fails: only known dynamics compile so far.
func Fit(context.Context, *problem.Problem, *logs.Transitions) (*Model, error) {
	return nil, errors.New("learning from logs is not implemented")
}
