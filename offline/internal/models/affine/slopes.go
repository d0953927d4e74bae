package affine

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/parapet-shield/parapet/internal/formula"
)

const (
	maxSamples = 768
	rounds     = 24

	// A sample keeps at least leastWeight of the weight of an average one, so that
	// the least squares stay well posed.
	leastWeight = 1e-4

	// negligible is the share of a fit's error below which a slope is rounding.
	negligible = 1e-8
)

// fitSlopes writes slopes with which a part's largest error on samples of a box is
// near the least, by Lawson's method: least squares, with the weight of each sample
// multiplied by its error after every round. Any slopes would be sound.
func (p *part) fitSlopes(box *formula.Box, disturbances formula.Set, slopes *[formula.MaxVariables]float64) {
	var fitted []int // places among the part's variables
	for k, v := range p.variables {
		if !disturbances.Has(v) && !box[v].IsPoint() {
			fitted = append(fitted, k)
		}
	}
	var rows [][]float64
	var values []float64
	var point [formula.MaxVariables]float64
	for _, sample := range samples(len(p.variables)) {
		for k, v := range p.variables {
			point[v] = min(max(box[v].Mid()+sample[k]*box[v].Width()/2, box[v].Lo), box[v].Hi)
		}
		row, value := []float64{1}, []float64{0}
		for _, k := range fitted {
			row = append(row, sample[k])
		}
		if p.program.Eval(point[:], value); math.Abs(value[0]) < math.Inf(1) {
			rows, values = append(rows, row), append(values, value[0])
		}
	}
	factors, worst := lawson(rows, values, len(fitted)+1)
	for j, k := range fitted {
		if v := p.variables[k]; math.Abs(factors[j+1]) > negligible*worst {
			slopes[v] = factors[j+1] / (box[v].Width() / 2)
		}
	}
}

// lawson returns factors for the columns, and the largest error that they leave.
func lawson(rows [][]float64, values []float64, columns int) (factors []float64, worst float64) {
	factors = make([]float64, columns)
	weights := slices.Repeat([]float64{1}, len(rows))
	for range rounds {
		normal, right := make([]float64, columns*columns), make([]float64, columns)
		for k, row := range rows {
			for i, x := range row {
				x *= weights[k] + leastWeight
				right[i] += x * values[k]
				for j := i; j < columns; j++ {
					normal[i*columns+j] += x * row[j]
				}
			}
		}
		var factored mat.Cholesky
		var solution mat.VecDense
		if !factored.Factorize(mat.NewSymDense(columns, normal)) || factored.SolveVecTo(&solution, mat.NewVecDense(columns, right)) != nil {
			break
		}
		factors, worst = solution.RawVector().Data, 0
		for k, row := range rows {
			miss := math.Abs(values[k] - floats.Dot(row, factors))
			weights[k], worst = weights[k]*miss, max(worst, miss)
		}
		total := floats.Sum(weights)
		if !(total > 0 && total < math.Inf(1)) {
			break
		}
		floats.Scale(float64(len(rows))/total, weights)
	}
	return factors, worst
}

// samples returns points of the cube [-1, 1]^n: an even lattice with the cube's
// centre and corners if that fits, else seeded points of such a lattice, each with
// its mirror image.
func samples(n int) (points [][]float64) {
	side := 33
	for side > 3 && math.Pow(float64(side), float64(n)) > maxSamples {
		side -= 2
	}
	if count := math.Pow(float64(side), float64(n)); count <= maxSamples {
		for k := range int(count) {
			point := make([]float64, n)
			for d := range point {
				point[d], k = 2*float64(k%side)/float64(side-1)-1, k/side
			}
			points = append(points, point)
		}
		return points
	}
	for r := rand.New(rand.NewPCG(1, 1)); len(points) < maxSamples; {
		point, mirror := make([]float64, n), make([]float64, n)
		for d := range point {
			point[d] = []float64{-1, -1, 0, 1, 1}[r.IntN(5)]
			mirror[d] = -point[d]
		}
		points = append(points, point, mirror)
	}
	return points
}
