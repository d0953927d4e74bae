package gp

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/parapet-shield/parapet/offline/internal/models/simd"
	"github.com/parapet-shield/parapet/offline/internal/work"
)

// Along an input with a long length scale, every function of the kernel is nearly
// a parabola. Its value at a node is then a weighted sum of its values at -1, 0
// and 1, but for a small error. That sum is a linear functional, so the band holds
// for it, and three evaluations of the posterior serve all the nodes of the input.

// parabolaError bounds the distance from a function to the parabola through its
// values at -1, 0 and 1, if its norm and amplitude are 1. Its third derivative is
// at most √15/length³, and |z³ - z|/3! is at most 0.0642.
func parabolaError(length float64) float64 { return 0.25 / (length * length * length) }

// flatInputs returns inputs along which a parabola saves work, and misses a
// function of the given norm by at most tolerance.
func (g *process) flatInputs(l lattice, norm, tolerance float64) (flat []int) {
	const mostInputs, mostNodes = 3, 1 << 10 // a stencil's weights number the nodes times 9^inputs
	nodes := 1
	for d, length := range g.basis.lengths {
		if n := len(l.nodes[d]); n > 3 && len(flat) < mostInputs && nodes*n <= mostNodes &&
			norm*g.basis.amplitude*parabolaError(length) <= tolerance {
			flat, nodes = append(flat, d), nodes*n
		}
	}
	return flat
}

// stencilError bounds how far a function of the given norm lies from its
// parabolas along the flat inputs. The kernel is a product over the inputs, so
// their errors compound. The linear part has none.
func (g *process) stencilError(flat []int, norm float64) float64 {
	missed, weight := 0.0, 1.0
	for _, d := range flat {
		missed += (1 + missed) * parabolaError(g.basis.lengths[d])
		weight *= 1.25 // the most that a parabola's weights sum to, in magnitude
	}
	return norm*g.basis.amplitude*missed + (weight-1)*g.rounding(norm)
}

// A stencil says how the nodes of a lattice follow from fewer points. Nodes that
// differ only in the flat inputs form a group, and share their points. With no
// flat inputs, a group is one node and its own point.
type stencil struct {
	lattice
	flat    []int
	offsets []int // [node of a group]: its number less that of the group's first

	// These are by node of a group. The mean is a weighted sum over the points,
	// the root of the remainder at most one, and the variance one over their pairs.
	ofMeans, ofRoots, ofCovariances simd.Matrix
}

func newStencil(l lattice, flat []int) *stencil {
	s, weights := &stencil{lattice: l, flat: flat, offsets: []int{0}}, [][]float64{{1}}
	for _, d := range flat {
		var offsets []int
		var product [][]float64
		for k, z := range l.nodes[d] {
			for i, earlier := range weights {
				var row []float64
				for _, factor := range []float64{z * (z - 1) / 2, 1 - z*z, z * (z + 1) / 2} {
					row = append(row, floats.ScaleTo(make([]float64, len(earlier)), factor, earlier)...)
				}
				offsets, product = append(offsets, s.offsets[i]+k*l.stride(d)), append(product, row)
			}
		}
		s.offsets, weights = offsets, product
	}
	nodes, points := len(weights), len(weights[0])
	s.ofMeans, s.ofRoots, s.ofCovariances = simd.New(nodes, points), simd.New(nodes, points), simd.New(nodes, points*(points+1)/2)
	for i, row := range weights {
		copy(s.ofMeans.Row(i), row)
		pairs := s.ofCovariances.Row(i)[:0]
		for p, w := range row {
			s.ofRoots.Row(i)[p] = math.Abs(w)
			for _, other := range row[:p] {
				pairs = append(pairs, 2*w*other)
			}
			if len(flat) > 0 {
				w *= 1 + jitter*float64(points) // for the rounding of a sum in which terms cancel
			}
			pairs = append(pairs, w*w)
		}
	}
	return s
}

// place puts the points of successive groups in z: point p of each in the p-th
// run of len(firsts) columns. It sets firsts to the numbers of their first nodes.
func (s *stencil) place(z simd.Matrix, group int, firsts []int) {
	clear(firsts)
	for d, run := len(s.nodes)-1, 1; d >= 0; d-- { // run groups in a row share their value of input d
		row := z.Row(d)
		if k := slices.Index(s.flat, d); k >= 0 {
			same := len(firsts) * int(math.Pow(3, float64(k)))
			for i := range row {
				row[i] = float64(i/same%3 - 1)
			}
			continue
		}
		nodes, stride := s.nodes[d], s.stride(d)
		for i := range firsts {
			k := (group + i) / run % len(nodes)
			row[i], firsts[i] = nodes[k], firsts[i]+k*stride
		}
		for i := len(firsts); i < len(row); i += len(firsts) {
			copy(row[i:], row[:len(firsts)])
		}
		run *= len(nodes)
	}
}

// tabulate returns the mean and the band's half width, node after node, for the
// value or for a second derivative; see [basis.expand]. They leave out
// [process.stencilError].
func (g *process) tabulate(ctx context.Context, b band, s *stencil, input int) ([]float64, error) {
	nodes, points := s.ofMeans.Rows, s.ofMeans.Cols
	groups := simd.Pad(batch / points) // at a time
	type room struct {
		*evaluator
		firsts                    []int
		means, roots, covariances simd.Matrix // [point, or pair of them][group]
		sums                      simd.Matrix // [mean, root, variance][node][group]
	}
	table, rooms := make([]float64, 2*s.count()), make([]*room, work.Workers())
	return table, work.For(ctx, s.count()/nodes, groups, func(worker, lo, hi int) error {
		if rooms[worker] == nil {
			rooms[worker] = &room{
				g.newEvaluator(points * groups), make([]int, groups),
				simd.New(points, groups), simd.New(points, groups), simd.New(s.ofCovariances.Cols, groups), simd.New(3*nodes, groups),
			}
		}
		r := rooms[worker]
		s.place(r.z, lo, r.firsts)
		r.evaluate(input)
		vectors := func(p int) simd.Matrix { return r.features.Band(0, g.basis.size).Columns(p*groups, (p+1)*groups) }
		for p := range points {
			copy(r.means.Row(p), r.mean[p*groups:])
			for i, rest := range r.rest[p*groups:][:groups] {
				r.roots.Row(p)[i] = math.Sqrt(rest)
			}
			for q := range p {
				simd.Dots(r.covariances.Row(p*(p+1)/2+q), vectors(p), vectors(q))
			}
			copy(r.covariances.Row(p*(p+1)/2+p), r.variance[p*groups:])
		}
		r.sums.Clear()
		mean, root, variance := r.sums.Band(0, nodes), r.sums.Band(nodes, 2*nodes), r.sums.Band(2*nodes, 3*nodes)
		simd.AddProduct(mean, s.ofMeans, r.means)
		simd.AddProduct(root, s.ofRoots, r.roots)
		simd.AddProduct(variance, s.ofCovariances, r.covariances)
		for k, offset := range s.offsets {
			for i, first := range r.firsts[:hi-lo] {
				node := table[2*(first+offset):][:2]
				node[0], node[1] = mean.At(k, i), b.radius*math.Sqrt(variance.At(k, i))+b.rest*root.At(k, i)
			}
		}
		return nil
	})
}
