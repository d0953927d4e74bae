// Package learn turns transitions into image boxes: it fits a Gaussian process
// to each state, bounds the error of its mean, and encloses that band over the
// pairs of a grid. docs/learning.md derives the bounds.
package learn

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

	// The rest decide how tight the boxes are, never whether they hold.

	// Pivots are the points, in scaled inputs and one after another, that span
	// the low-rank part of the kernel.
	Pivots []float64

	// Lattice and Coarse count, by input, the intervals of the lattices on
	// which the band and the curvature are evaluated. 0 stands for the values
	// of a discrete control.
	Lattice []int
	Coarse  []int
}

// A Value is a hyperparameter and where it came from.
type Value struct {
	Value     float64
	Estimated bool // from the logs, not stated by the user
}
