package gp

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/parapet-shield/parapet/offline/problem"
)

// A process is the learned model of one state.
type process struct {
	params    Params
	target    *target
	basis     *basis
	posterior *posterior
	band      band
	atRows    func() rowFit // computed on first use

	unrefined *process                      // with the kernel that the search gave, if a refinement replaced it
	unrounded struct{ noise, norm float64 } // the estimates; 0 for what is stated
}

// A band says how far a function f can lie from the posterior mean. For every
// linear functional L at once, such as a value or a derivative at any point,
//
//	|Lf - L mean| <= radius·sd(L) + rest·sqrt(remainder(L)).
type band struct {
	radius, rest float64
	norm         float64 // bounds the RKHS norm of f
}

func (b band) halfWidth(variance, remainder float64) float64 {
	return b.radius*math.Sqrt(variance) + b.rest*math.Sqrt(remainder)
}

// setBand sets the band, which shares the problem's confidence with those of the
// other states.
func (g *process) setBand(p *problem.Problem) error { return g.setBandFor(p, g.params.NormBound.Value) }

func (g *process) setBandFor(p *problem.Problem, norm float64) error {
	failure := (1 - p.Confidence) / float64(len(p.States))
	radius := g.posterior.radius(norm, failure, g.target.priorRounding, p.Method == problem.Paper)
	if !(radius <= huge) {
		return fmt.Errorf("its error bound is %v; state a kernel and a norm bound nearer the size of the data", radius)
	}
	g.band = band{radius: radius, rest: norm, norm: norm}
	return nil
}

// rounding is the margin for the arithmetic on a value of a function of the
// given norm, and for that on the point where it is taken.
func (g *process) rounding(norm float64) float64 {
	b := g.basis
	steepest := b.amplitude*(1+1/floats.Min(b.lengths)) + b.linear
	return jitter * (norm + g.posterior.norm()) * steepest * float64(len(b.lengths)+1)
}
