package ode

import (
	"math"
	"slices"

	"github.com/parapet-shield/parapet/internal/formula"
)

const (
	maxOrder = 24

	// seriesRoundoff bounds the rounding of the series, relative to the same
	// series without signs: 24 products of matrices, of up to 16 terms each.
	seriesRoundoff = 0x1p-43

	// tailShare is the share of a step's other errors at which the series is cut off.
	tailShare = 1.1e-3
)

// A taylor integrates a linear equation with a bounded input,
//
//	x' = v + A (x - x(0)) + e(t),   |e(t)| <= r,
//
// by Taylor's formula with K terms. With p(t) the sum of (tA)^k/k! for k < K,
//
//	x(h) - x(0) = ∫ p(t) dt v  +  ∫ p(h - t) e(t) dt  +  A^K ∫ (h - t)^K/K! x'(t) dt.
//
// Only the size of e enters, so it may switch as it likes. The last term is
// bounded by the speed x' over the box that is known to hold the path.
type taylor struct {
	term, next [][]float64 // (hA)^k/k!
	integral   [][]float64 // of p, over h
	sizes      [][]float64 // the same without signs
	lead, rest [][]float64 // the size of an entry's first term that is not 0, and of its others at t = h
	series     []float64   // the memory of all those
	speed      [][]float64 // [A B], the step's matrix as it comes

	// By state, each times (h|A|)^k/(k+1)!: the travel, and what rounding acts on.
	tail, rounded, roundedSum, scratch []float64
}

func newTaylor(n int) *taylor {
	series, used := make([]float64, 6*n*n), 0
	square := func() [][]float64 {
		used += n * n
		return slices.Collect(slices.Chunk(series[used-n*n:used], n))
	}
	vector := func() []float64 { return make([]float64, n) }
	return &taylor{
		term: square(), next: square(), integral: square(), sizes: square(), lead: square(), rest: square(), series: series,
		speed: newMatrix(n, formula.MaxVariables), tail: vector(), rounded: vector(), roundedSum: vector(), scratch: vector(),
	}
}

// integrate turns a step that gives the derivatives into one that gives the
// states after the time h. It reports false if the series does not settle.
func (t *taylor) integrate(step *Step, h float64) bool {
	n := len(step.Matrix)
	var radius [formula.MaxVariables]float64
	for j := range step.Matrix[0] {
		_, radius[j] = step.Domain[j].MidRadius()
	}
	for i, row := range step.Matrix {
		copy(t.speed[i], row)
		t.tail[i] = step.Travel[i]
		t.rounded[i] = h * (math.Abs(step.Offset[i]) + step.Error[i] + dotSizes(row, radius[:]))
		step.Stray[i] = min(h*dotSizes(row[:n], step.Travel)/8+h*step.Error[i]/2, step.Travel[i]/2) * generous
	}
	if !t.sum(step, h) {
		return false
	}
	for i, row := range step.Matrix {
		clear(row)
		for k, weight := range t.integral[i] {
			addTimes(row, h*weight, t.speed[k])
			// Where p keeps its sign, the integral of its size is the size of its integral.
			if t.rest[i][k] <= t.lead[i][k] {
				t.sizes[i][k] = math.Abs(weight)
			}
		}
		row[i]++
	}
	copy(t.scratch, step.Offset)
	for i := range n {
		step.Offset[i] = step.Domain[i].Mid() + h*dot(t.integral[i], t.scratch)
	}
	copy(t.scratch, step.Error)
	for i := range n {
		rounding := seriesRoundoff*t.roundedSum[i] + 0x1p-51*(math.Abs(step.Offset[i])+radius[i])
		step.Error[i] = (h*dot(t.sizes[i], t.scratch) + t.tail[i] + rounding) * generous
	}
	copy(t.scratch, step.Curved)
	for i := range n {
		step.Curved[i] = h * dot(t.sizes[i], t.scratch)
	}
	return true
}

// sum adds up the series until its tail is small beside the other errors.
func (t *taylor) sum(step *Step, h float64) bool {
	n := len(t.term)
	clear(t.series)
	for i := range n {
		t.term[i][i], t.roundedSum[i] = 1, 0
	}
	for k := 1.0; k <= maxOrder; k++ {
		for i, row := range t.term {
			t.roundedSum[i] += t.rounded[i]
			integral, sizes, lead, rest := t.integral[i][:len(row)], t.sizes[i][:len(row)], t.lead[i][:len(row)], t.rest[i][:len(row)]
			for j, x := range row {
				if x == 0 {
					continue
				}
				integral[j] += x / k
				sizes[j] += math.Abs(x / k)
				if lead[j] == 0 {
					lead[j] = math.Abs(x)
				} else {
					rest[j] += math.Abs(x)
				}
			}
		}
		t.spread(t.tail, h/(k+1))
		t.spread(t.rounded, h/(k+1))
		if t.settled(step, h) {
			return true
		}
		for i, row := range t.next {
			clear(row)
			for l, a := range t.speed[i][:n] {
				if a != 0 {
					addTimes(row, h/k*a, t.term[l])
				}
			}
		}
		t.term, t.next = t.next, t.term
	}
	return false
}

// spread multiplies a vector by factor*|A|.
func (t *taylor) spread(vector []float64, factor float64) {
	copy(t.scratch, vector)
	for i := range vector {
		vector[i] = factor * dotSizes(t.speed[i][:len(vector)], t.scratch)
	}
}

func (t *taylor) settled(step *Step, h float64) bool {
	for i, tail := range t.tail {
		if !(tail <= tailShare*h*step.Error[i]+seriesRoundoff*t.roundedSum[i]+underflow) {
			return false
		}
	}
	return true
}
