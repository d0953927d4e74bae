// Package envelope estimates a bound on noise that may be correlated,
// heavy-tailed and uneven, from a model's held-out residuals.
// docs/explanation/learning.md gives the assumption and the estimates.
package envelope

import (
	"math"
	"slices"

	"github.com/parapet-shield/parapet/internal/noise"
)

// Params are one state's part of an envelope: its noise is at most Drift plus
// Lag plus rho times its scale. The certificate stores them under these field names.
type Params struct {
	Drift float64 // bounds what earlier noise foretells
	Lag   float64 // bounds the effect of an input that acts through a faint lag

	// The scale is Scale times one factor for each input. Factors[input] holds
	// that factor at equally spaced values from one end of the range to the
	// other, and it is linear between them.
	Scale   float64
	Factors [][]float64

	// Radii and Tails bound rho, and are the same in every state.
	Radii, Tails []float64
}

// Radius returns the bound on rho.
func (q *Params) Radius() noise.Envelope {
	return noise.Envelope{Radii: slices.Clone(q.Radii), Tails: slices.Clone(q.Tails)}
}

// ScaleAt returns the scale at a point, given with each range scaled to [-1, 1].
func (q *Params) ScaleAt(z []float64) float64 {
	scale := q.Scale
	for d, factors := range q.Factors {
		scale *= factorAt(factors, z[d])
	}
	return scale
}

// LargestFactor bounds an input's factor over [lo, hi], in scaled units. A
// piecewise linear function is largest at an end or at a node.
func (q *Params) LargestFactor(input int, lo, hi float64) float64 {
	const rounding = 1 + 0x1p-40
	factors := q.Factors[input]
	largest := max(factorAt(factors, lo), factorAt(factors, hi))
	for k, factor := range factors {
		if z := node(k, len(factors)); lo <= z && z <= hi {
			largest = max(largest, factor)
		}
	}
	return largest * rounding
}

// node returns the place of node k of n in [-1, 1].
func node(k, n int) float64 { return 2*float64(k)/float64(n-1) - 1 }

// locate returns the node of n before z, and the share of the way to the next.
// Beyond the range it gives the nearer end.
func locate(n int, z float64) (k int, share float64) {
	position := 0.0
	if z > -1 {
		position = (min(z, 1) + 1) / 2 * float64(n-1)
	}
	k = min(int(position), n-2)
	return k, position - float64(k)
}

func factorAt(factors []float64, z float64) float64 {
	k, share := locate(len(factors), z)
	return factors[k] + float64(share*(factors[k+1]-factors[k]))
}

// Matches reports whether recorded parameters are those that the logs give, but
// for another processor's rounding. Any Lag only widens the envelope.
func (q *Params) Matches(found *Params) bool {
	near := func(a, b float64) bool { return math.Abs(a-b) <= 1e-3*b }
	allNear := func(a, b []float64) bool { return slices.EqualFunc(a, b, near) }
	return 0 <= q.Lag && q.Lag < math.Inf(1) && near(q.Drift, found.Drift) && near(q.Scale, found.Scale) && slices.EqualFunc(q.Factors, found.Factors, allNear) &&
		allNear(q.Radii, found.Radii) && allNear(q.Tails, found.Tails) && q.Radius().Check() == nil
}
