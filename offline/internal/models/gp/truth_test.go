package gp

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/offline/problem"
)

// A kernel is the covariance function, written plainly. It shares no code with
// the package.
type kernel struct {
	axes              []artifact.Axis
	amplitude, linear float64
	lengths           []float64
}

func (k kernel) at(x, y []float64) float64 {
	distance, dot := 0.0, 1.0
	for d, a := range k.axes {
		zx, zy := 2*(x[d]-a.Min)/(a.Max-a.Min)-1, 2*(y[d]-a.Min)/(a.Max-a.Min)-1
		distance += (zx - zy) * (zx - zy) / (k.lengths[d] * k.lengths[d])
		dot += zx * zy
	}
	return k.amplitude*k.amplitude*math.Exp(-distance/2) + k.linear*k.linear*dot
}

func (k kernel) matrix(points [][]float64, noise float64) *mat.SymDense {
	m := mat.NewSymDense(len(points), nil)
	for i, x := range points {
		for j, y := range points[:i] {
			m.SetSym(i, j, k.at(x, y))
		}
		m.SetSym(i, i, k.at(x, x)+noise*noise)
	}
	return m
}

func (k kernel) vector(x []float64, points [][]float64) *mat.VecDense {
	v := mat.NewVecDense(len(points), nil)
	for i, y := range points {
		v.SetVec(i, k.at(x, y))
	}
	return v
}

// state writes the kernel and a norm bound into the problem, for every state.
func (k kernel) state(p *problem.Problem, norm float64) {
	prior := problem.Prior{Amplitude: &k.amplitude, NormBound: &norm, Lengthscales: map[string]float64{}}
	if p.Learn.Kernel == problem.LinearSE {
		prior.Linear = &k.linear
	}
	for d, a := range k.axes {
		prior.Lengthscales[a.Name] = k.lengths[d]
	}
	p.Learn.States = map[string]problem.Prior{}
	for _, s := range p.States {
		p.Learn.States[s.Name] = prior
	}
}

// An expansion is a weighted sum of kernels, whose RKHS norm is known exactly.
type expansion struct {
	kernel
	centres [][]float64
	weights *mat.VecDense
}

func (k kernel) drawFunction(rng *rand.Rand, terms int, norm float64) expansion {
	f := expansion{kernel: k, weights: mat.NewVecDense(terms, nil)}
	for i := range terms {
		f.centres = append(f.centres, draw(rng, k.axes))
		f.weights.SetVec(i, rng.NormFloat64())
	}
	f.weights.ScaleVec(norm/math.Sqrt(mat.Inner(f.weights, k.matrix(f.centres, 0), f.weights)), f.weights)
	return f
}

func (f expansion) value(x []float64) float64 { return mat.Dot(f.vector(x, f.centres), f.weights) }

func (f expansion) plant(state, control, next []float64) {
	next[0] = f.value(slices.Concat(state, control))
}

// An exactProcess is the textbook Gaussian process, the slow twin of a Model.
type exactProcess struct {
	expansion // the mean
	root      mat.Cholesky
	gain      float64 // log det(I + K/noise²)
}

func (k kernel) regress(points [][]float64, y []float64, noise float64) *exactProcess {
	g := &exactProcess{expansion: expansion{k, points, mat.NewVecDense(len(y), nil)}}
	if !g.root.Factorize(k.matrix(points, noise)) || g.root.SolveVecTo(g.weights, mat.NewVecDense(len(y), y)) != nil {
		panic("the exact process is singular")
	}
	g.gain = g.root.LogDet() - 2*float64(len(y))*math.Log(noise)
	return g
}

func (g *exactProcess) sd(x []float64) float64 {
	var solved mat.VecDense
	v := g.vector(x, g.centres)
	if err := g.root.SolveVecTo(&solved, v); err != nil {
		panic(err)
	}
	return math.Sqrt(g.at(x, x) - mat.Dot(v, &solved))
}
