// Package gp turns transitions into image boxes: it fits a Gaussian process
// to each state, bounds the error of its mean, and encloses that band over the
// pairs of a grid. docs/explanation/learning.md derives the bounds.
package gp

import (
	"slices"
	"strconv"

	"github.com/parapet-shield/parapet/internal/noise"
	"github.com/parapet-shield/parapet/offline/internal/models/envelope"
	"github.com/parapet-shield/parapet/offline/problem"
)

// Params are the choices that fix one state's model, given the problem and its
// logs. The certificate stores them under these field names.
type Params struct {
	Kernel       string  // "linear+se" or "se"
	Amplitude    Value   // of the squared-exponential part, in the state's units
	Linear       Value   // amplitude of the linear part; 0 for kernel "se"
	Lengthscales []Value // by input, with each range scaled to [-1, 1]
	NormBound    Value   // on the RKHS norm of what is learned

	// NoiseSD and NoiseBound are the fields of [problem.Noise].
	NoiseSD        float64
	NoiseBound     float64
	NoiseEstimated bool

	// Scale is the sub-Gaussian constant that the error bound uses: the
	// noise's own, or more.
	Scale float64

	// Pivots are the points, in scaled inputs and one after another, that span
	// the low-rank part of the kernel. They decide how tight the boxes are,
	// never whether they hold.
	Pivots []float64

	// LeanLattice lets the band's lattice use [lattice.snapToValues] and
	// [process.flatInputs], and the fit a few more pivots. The boxes hold either
	// way, and a certificate is checked on those that it was made for. It is unset
	// for method: paper, whose results turn on the last digits of the boxes.
	LeanLattice bool `msgpack:",omitempty"`

	// Envelope, if set, bounds the noise in place of its law. Every state has
	// one, or none has.
	Envelope *envelope.Params `msgpack:",omitempty"`
}

// A Value is a hyperparameter and where it came from.
type Value struct {
	Value     float64
	Estimated bool // from the logs, not stated by the user
}

// statedParams returns what the problem says of a state's model. The rest is
// marked as estimated and has no value yet.
func statedParams(p *problem.Problem, state int) Params {
	value := func(x *float64) Value {
		if x == nil {
			return Value{Estimated: true}
		}
		return Value{Value: *x}
	}
	s := p.States[state]
	prior := p.Learn.States[s.Name]
	q := Params{
		Kernel: string(p.Learn.Kernel), Amplitude: value(prior.Amplitude), NormBound: value(prior.NormBound),
		NoiseEstimated: s.Noise == nil, LeanLattice: p.Method != problem.Paper,
	}
	if p.Learn.Kernel == problem.LinearSE {
		q.Linear = value(prior.Linear)
	}
	for _, a := range p.Inputs() {
		l, stated := prior.Lengthscales[a.Name]
		q.Lengthscales = append(q.Lengthscales, Value{l, !stated})
	}
	if s.Noise != nil {
		q.NoiseSD, q.NoiseBound = s.Noise.SD, s.Noise.Bound
	}
	return q
}

func (q *Params) law() noise.Law { return noise.New(q.NoiseSD, q.NoiseBound) }

// kernel lists the amplitude, the linear amplitude and the length scales.
func (q *Params) kernel() []*Value {
	values := []*Value{&q.Amplitude, &q.Linear}
	for d := range q.Lengthscales {
		values = append(values, &q.Lengthscales[d])
	}
	return values
}

func (q Params) clone() Params {
	q.Lengthscales, q.Pivots = slices.Clone(q.Lengthscales), slices.Clone(q.Pivots)
	return q
}

func (q *Params) kernelEstimated() bool {
	return slices.ContainsFunc(q.kernel(), func(v *Value) bool { return v.Estimated })
}

// vector returns the kernel's hyperparameters and then the given scale.
func (q *Params) vector(scale float64) []float64 {
	var h []float64
	for _, v := range q.kernel() {
		h = append(h, v.Value)
	}
	return append(h, scale)
}

// rounded returns x to three significant digits.
func rounded(x float64) float64 {
	r, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'e', 2, 64), 64) // it reads all that FormatFloat writes
	return r
}

// roundedUp returns the least number of three significant digits that is at
// least x, for x >= 0.
func roundedUp(x float64) float64 {
	r := rounded(x)
	for above := x; r < x; r = rounded(above) {
		above *= 1.0005
	}
	return r
}
