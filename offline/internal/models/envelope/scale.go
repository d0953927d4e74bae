package envelope

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/parapet-shield/parapet/offline/internal/models/leastsq"
	"github.com/parapet-shield/parapet/offline/internal/thresholds"
)

// nodes is the number of values at which an input's factor is estimated.
const nodes = 9

// A scaleFit models the logarithm of the noise's mean size as a sum of one
// piecewise linear function of each input. Its unknowns are their values at the
// nodes, input after input.
type scaleFit struct {
	inputs [][]float64
	steps  []int
	sizes  []float64 // by step
	usual  float64   // their mean

	logs       *mat.VecDense
	covariance mat.SymDense
	visits     []float64 // by unknown, its weight summed over the steps
}

// fitScale returns the scale that fits the sizes at some steps, and that scale
// raised where the steps leave it uncertain. For Gaussian noise the first is
// the standard deviation.
func fitScale(inputs [][]float64, steps []int, sizes []float64) (fitted, raised *Params) {
	f := &scaleFit{inputs: inputs, steps: leastsq.Thin(steps, mostFitted), sizes: sizes}
	for _, i := range steps {
		f.usual += sizes[i] / float64(len(steps))
	}
	f.usual = max(f.usual, 1e-300)
	f.solve()
	scale := f.usual * math.Sqrt(math.Pi/2)
	fitted, raised = &Params{Scale: scale}, &Params{Scale: scale}
	for d := range inputs {
		fitted.Factors = append(fitted.Factors, exponentials(f.logs.RawVector().Data[d*nodes:][:nodes]))
		raised.Factors = append(raised.Factors, exponentials(f.raise(d)))
	}
	return fitted, raised
}

func exponentials(logs []float64) []float64 {
	factors := make([]float64, len(logs))
	for k, x := range logs {
		factors[k] = math.Exp(x)
	}
	return factors
}

// weights gives the two unknowns of each input at a step, and their weights.
func (f *scaleFit) weights(step int, unknowns []int, weights []float64) {
	for d, z := range f.inputs {
		k, share := locate(nodes, z[step])
		unknowns[2*d], unknowns[2*d+1] = d*nodes+k, d*nodes+k+1
		weights[2*d], weights[2*d+1] = 1-share, share
	}
}

// solve maximises the gamma likelihood times the prior, by Fisher's scoring.
func (f *scaleFit) solve() {
	const (
		rounds      = 12
		information = 1.5 // of one size about its logarithm: 1.75 for Gaussian noise, 1 for Laplace
		largest     = 6   // a size counts as at most this many times the mean, so that no one step makes a bump
	)
	n := nodes * len(f.inputs)
	prior, precision := scalePrior(len(f.inputs)), scalePrior(len(f.inputs))
	unknowns, weights := make([]int, 2*len(f.inputs)), make([]float64, 2*len(f.inputs))
	f.visits, f.logs = make([]float64, n), mat.NewVecDense(n, nil)
	for _, i := range f.steps {
		f.weights(i, unknowns, weights)
		for a, u := range unknowns {
			f.visits[u] += weights[a]
			for b, v := range unknowns[:a+1] {
				precision.SetSym(v, u, precision.At(v, u)+information*weights[a]*weights[b])
			}
		}
	}
	var root mat.Cholesky
	root.Factorize(precision) // the prior alone is positive definite
	_ = root.InverseTo(&f.covariance)
	gradient, move := mat.NewVecDense(n, nil), mat.NewVecDense(n, nil)
	for range rounds {
		gradient.MulVec(prior, f.logs)
		gradient.ScaleVec(-1, gradient)
		logs, slopes := f.logs.RawVector().Data, gradient.RawVector().Data
		for _, i := range f.steps {
			f.weights(i, unknowns, weights)
			sum := 0.0
			for a, u := range unknowns {
				sum += weights[a] * logs[u]
			}
			score := information * (min(f.sizes[i]/f.usual*math.Exp(-sum), largest) - 1)
			for a, u := range unknowns {
				slopes[u] += weights[a] * score
			}
		}
		move.MulVec(&f.covariance, gradient)
		f.logs.AddScaledVec(f.logs, 1/max(mat.Norm(move, math.Inf(1)), 1), move)
	}
}

// scalePrior returns the precision of the unknowns before any step is seen: each
// is about 1 in size, and bends little from its neighbours.
func scalePrior(inputs int) *mat.SymDense {
	prior, bend := mat.NewSymDense(inputs*nodes, nil), [3]float64{1, -2, 1}
	for u := range inputs * nodes {
		prior.SetSym(u, u, prior.At(u, u)+1)
		for a := 0; a < 3 && u%nodes+2 < nodes; a++ {
			for b := a; b < 3; b++ {
				prior.SetSym(u+a, u+b, prior.At(u+a, u+b)+bend[a]*bend[b]/(thresholds.ScaleBend*thresholds.ScaleBend))
			}
		}
	}
	return prior
}

// raise returns an input's logarithms, each raised by its uncertainty against
// their mean over the steps. The inputs share the margin, as their errors add in
// squares. Towards a sparse end the logarithms never fall.
func (f *scaleFit) raise(input int) []float64 {
	first := input * nodes
	logs, visits := slices.Clone(f.logs.RawVector().Data[first:][:nodes]), f.visits[first:][:nodes]
	shares := floats.ScaleTo(make([]float64, nodes), 1/floats.Sum(visits), visits)
	mean, busiest := floats.Dot(shares, logs), floats.MaxIdx(visits)
	for _, way := range []int{-1, 1} {
		for k := busiest + way; 0 <= k && k < nodes; k += way {
			if visits[k] < thresholds.SparseSteps {
				logs[k] = max(logs[k], logs[k-way], mean)
			}
		}
	}
	block := f.covariance.SliceSym(first, first+nodes)
	for k := range logs {
		contrast := mat.NewVecDense(nodes, slices.Clone(shares))
		contrast.SetVec(k, shares[k]-1)
		logs[k] += thresholds.ScaleMargin * math.Sqrt(max(mat.Inner(contrast, block, contrast), 0)/float64(len(f.inputs)))
	}
	return logs
}
