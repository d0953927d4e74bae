// Package refusal finds the likely cause of a refusal by experiment: it eases one
// thing at a time, and sees which makes the problem certifiable. Its advice says
// of each edit whether it was tried.
package refusal

import (
	"context"
	"fmt"
	"strings"

	"github.com/parapet-shield/parapet/internal/noise"
	"github.com/parapet-shield/parapet/internal/numfmt"
	"github.com/parapet-shield/parapet/offline/problem"
)

// A Case is a problem that could not be certified.
type Case struct {
	Problem *problem.Problem // with its cells
	Noise   []noise.Law
	Effort  float64 // below 1, it keeps the experiments to coarser grids
	Best    float64 // the least risk that was certified; 1 if none was

	// Logged holds each input's logged values; it is nil if nothing was learned.
	Logged [][]float64

	// Predict gives the expected successor, with any disturbances after the controls.
	Predict func(state, control, mean, halfWidth []float64)

	// Certifiable runs an experiment. One that cannot be run is not certifiable.
	Certifiable func(context.Context, Trial) bool
}

// A Trial is the case with something eased.
type Trial struct {
	Problem *problem.Problem
	Error   float64 // the share of the learning error that is kept
	Noise   float64 // the factor on the noise
	Centres bool    // each image box shrinks to its centre
}

// A Verdict is a cause, the evidence for it, and what to change.
type Verdict struct {
	Cause, Evidence, Advice string
}

// MostTrials is about the most experiments that Find runs.
const MostTrials = 8

// Find returns the likeliest cause.
func Find(ctx context.Context, c Case) Verdict {
	if c.Problem.Method == problem.Paper {
		c.Problem = c.Problem.WithDefaults()
		if c.Problem.Method = problem.Region; c.Certifiable(ctx, Trial{c.Problem, 1, 1, false}) {
			return Verdict{"method", "method: paper, which must keep every cell safe; method: region may give some up, and finds a shield",
				"use method: region (tried)"}
		}
		v := c.find(ctx)
		v.Advice += "; the trials used method: region, which asks for less"
		return v
	}
	v := c.find(ctx)
	const worthHaving = 0.1 // a larger risk is no guarantee to speak of
	if c.Best < worthHaving && v.Cause != "cells" {
		v.Advice = fmt.Sprintf("accept risk: %.2g (tried); or %s", numfmt.RoundUp(1.02*c.Best, 2), v.Advice)
	}
	return v
}

func (c Case) find(ctx context.Context) Verdict {
	pushes := c.measurePushes()
	if v, ok := c.idleControls(pushes); ok {
		return v
	}
	ladder := refinements(c.Problem, min(c.Effort, 1))
	fine := ladder[len(ladder)-1]
	if fine != c.Problem && c.Certifiable(ctx, Trial{fine, 1, 1, false}) {
		return c.fewestCells(ctx, ladder[1:])
	}
	if v, ok := c.holdControls(ctx, pushes); ok {
		return v
	}
	_, cellsMoved := c.longestPush(pushes)
	if !cheap(fine) || cellsMoved < cellsPerPush {
		fine = c.Problem
	}
	if !c.Certifiable(ctx, Trial{fine, 0, 0, false}) {
		return c.cellsOrAuthority(ctx, fine, pushes)
	}
	learned := c.Logged != nil
	switch {
	case learned && c.Certifiable(ctx, Trial{c.Problem, 0, 1, false}):
		return c.tooLittleData(ctx, c.Problem)
	case c.Certifiable(ctx, Trial{c.Problem, 1, 0.25, false}):
		if c.Certifiable(ctx, Trial{c.Problem, 1, 0.5, false}) {
			return c.tooMuchNoise("half of it")
		}
		return c.tooMuchNoise("a quarter of it")
	case learned && fine != c.Problem && c.Certifiable(ctx, Trial{fine, 0, 1, false}):
		return c.tooLittleData(ctx, fine)
	case (learned || fine != c.Problem) && c.Certifiable(ctx, Trial{fine, 0, 0.25, false}):
		return c.tooMuchNoise("a quarter of it" + c.alsoEased(fine))
	case cellsMoved < cellsPerPush: // with no noise at all, it merely stands still
		return c.cellsOrAuthority(ctx, fine, pushes)
	}
	return c.tooMuchNoise("none" + c.alsoEased(fine))
}

// fewestCells advises a coarse grid that is certifiable, given that the last is.
func (c Case) fewestCells(ctx context.Context, ladder []*problem.Problem) Verdict {
	for len(ladder) > 1 {
		if middle := (len(ladder) - 1) / 2; c.Certifiable(ctx, Trial{ladder[middle], 1, 1, false}) {
			ladder = ladder[:middle+1]
		} else {
			ladder = ladder[middle+1:]
		}
	}
	return Verdict{"cells", "coarse cells: a finer grid gives a shield", "use cells " + listCells(ladder[0]) + " (tried)"}
}

// tooLittleData follows a trial in which p was certifiable without learning error.
// That error falls with the square root of the rows.
func (c Case) tooLittleData(ctx context.Context, p *problem.Problem) Verdict {
	rows, cells := len(c.Logged[0]), ""
	if p != c.Problem {
		cells = ", with cells " + listCells(p)
	}
	v := Verdict{Cause: "data", Evidence: fmt.Sprintf("too little data: there would be a shield if the model were exact%s; %s",
		cells, Gap(p.Inputs(), c.Logged))}
	amount := "well over %s steps, since half the model's uncertainty was tried and is still too much"
	if c.Certifiable(ctx, Trial{p, 0.5, 1, false}) {
		amount = "about %s steps, which halves the model's uncertainty (tried)"
	}
	v.Advice = "record runs that go all over the ranges, and to that part most of all: " + fmt.Sprintf(amount, numfmt.Count(4*rows)) + cells
	return v
}

func (c Case) tooMuchNoise(eased string) Verdict {
	laws := make([]string, len(c.Noise))
	for d, law := range c.Noise {
		laws[d] = fmt.Sprintf("%s: %v", c.Problem.States[d].Name, law)
	}
	v := Verdict{"noise", fmt.Sprintf("noise (%s): there would be a shield with %s", strings.Join(laws, "; "), eased),
		"check that the noise is stated for one step; if so, the machine needs a wider safe set or less noise (untried)"}
	if c.Logged != nil {
		v.Advice = "record what else moves the machine, as states or disturbances, or use a finer sensor: all that is not logged counts as noise"
	}
	return v
}

// alsoEased names what a trial on a grid eased beside the noise.
func (c Case) alsoEased(p *problem.Problem) (eased string) {
	if c.Logged != nil {
		eased = ", an exact model"
	}
	if p != c.Problem {
		eased += ", and cells " + listCells(p)
	}
	return eased
}

func listCells(p *problem.Problem) string {
	var parts []string
	for _, a := range p.Inputs()[:len(p.States)+len(p.Controls)] {
		if a.Values == nil {
			parts = append(parts, fmt.Sprintf("%s: %d", a.Name, a.Cells))
		}
	}
	return "{" + strings.Join(parts, ", ") + "}"
}
