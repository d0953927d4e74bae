package linear

import (
	"math"
	"slices"

	"github.com/parapet-shield/parapet/artifact"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// A RestSet holds the points at which a model stays for ever. A point has the
// states and then the controls, each less its centre. There is one direction
// for each control.
type RestSet struct {
	machine    *Machine
	origin     []float64
	directions [][]float64
}

// RestSet returns the machine's points of rest. It reports false if the controls
// do not move them in as many independent ways as there are controls, in which
// case some mode drifts whatever is applied.
func (m *Machine) RestSet() (*RestSet, bool) {
	states, signals := len(m.States), len(m.States)+len(m.Controls)
	// At rest balance·point = constant, with each signal in its usual widths.
	balance, constant := mat.NewDense(states, signals, nil), mat.NewVecDense(states, nil)
	for d, weights := range m.Model.Next {
		row := balance.RawRowView(d)
		for entry, w := range weights[:len(weights)-1] {
			row[m.Signal(entry)] += w
		}
		row[d]--
		for k := range row {
			row[k] *= m.Limits[k].Width()
		}
		size := floats.Norm(row, 2)
		if !(size > 1e-13*m.Limits[d].Width()) {
			return nil, false
		}
		floats.Scale(1/size, row)
		constant.SetVec(d, -weights[len(weights)-1]/size)
	}
	var svd mat.SVD
	if !svd.Factorize(balance, mat.SVDFull) || svd.Rank(1e-10) < states {
		return nil, false
	}
	var origin mat.VecDense
	var v mat.Dense
	svd.SolveVecTo(&origin, constant, states)
	svd.VTo(&v)
	unscale := func(x []float64) []float64 {
		for k := range x {
			x[k] *= m.Limits[k].Width()
		}
		return x
	}
	r := &RestSet{machine: m, origin: unscale(origin.RawVector().Data)}
	for k := states; k < signals; k++ {
		r.directions = append(r.directions, unscale(mat.Col(nil, k, &v)))
	}
	return r, true
}

// Of returns the same points, for a machine with the same model and other limits.
func (r RestSet) Of(m *Machine) *RestSet {
	r.machine = m
	return &r
}

// AtRest returns a limited value, less its centre, at a point of rest.
func (m *Machine) AtRest(l *Limit, point []float64) float64 {
	switch l.Kind {
	case artifact.StateLimit:
		return point[l.Axis]
	case artifact.ControlLimit:
		return point[len(m.States)+l.Axis]
	case artifact.HalfSpaceLimit:
		return floats.Dot(l.Normal, point[:len(m.States)])
	}
	return 0
}

// History returns the history and then the controls of a machine that rests at a point.
func (m *Machine) History(point []float64) []float64 {
	history := make([]float64, m.Size()+len(m.Controls))
	for entry := range history {
		history[entry] = point[m.Signal(entry)]
	}
	return history
}

// A slab bounds slope·x, where x is a point's place along the directions.
type slab struct {
	slope  []float64
	lo, hi float64
}

// Corners returns the corners of the points of rest at which each limited value
// is within its bounds, in the problem's units. There are none if no point is.
func (r *RestSet) Corners(bounds [][2]float64) [][]float64 {
	const flat = 1e-9 // in usual widths
	var slabs []slab
	for i := range r.machine.Limits {
		l := &r.machine.Limits[i]
		at := l.Centre + r.machine.AtRest(l, r.origin)
		s := slab{lo: (bounds[i][0] - at) / l.Width(), hi: (bounds[i][1] - at) / l.Width()}
		for _, direction := range r.directions {
			s.slope = append(s.slope, r.machine.AtRest(l, direction)/l.Width())
		}
		switch moves := floats.Norm(s.slope, 2) > flat; {
		case !(s.lo <= s.hi), !moves && (s.lo > 0 || s.hi < 0):
			return nil
		case moves:
			slabs = append(slabs, s)
		}
	}
	var places, corners [][]float64
	eachChoice(slabs, len(r.directions), nil, func(faces []slab) {
		for _, x := range meetings(faces) {
			outside := func(s slab) bool { y := floats.Dot(s.slope, x); return y < s.lo-flat || y > s.hi+flat }
			same := func(y []float64) bool { return floats.Distance(x, y, math.Inf(1)) < 1e-7 }
			if slices.ContainsFunc(slabs, outside) || slices.ContainsFunc(places, same) {
				continue
			}
			corner := slices.Clone(r.origin)
			for k, direction := range r.directions {
				floats.AddScaled(corner, x[k], direction)
			}
			places, corners = append(places, x), append(corners, corner)
		}
	})
	return corners
}

// eachChoice visits every way to add n of the slabs to those chosen.
func eachChoice(slabs []slab, n int, chosen []slab, visit func([]slab)) {
	if n == 0 {
		visit(chosen)
		return
	}
	for i, s := range slabs {
		eachChoice(slabs[i+1:], n-1, append(chosen, s), visit)
	}
}

// meetings returns the places where one face of each slab meets, if the slabs
// are independent.
func meetings(slabs []slab) (places [][]float64) {
	n := len(slabs)
	slopes := mat.NewDense(n, n, nil)
	for i, s := range slabs {
		slopes.SetRow(i, s.slope)
	}
	var inverse mat.Dense
	if inverse.Inverse(slopes) != nil {
		return nil
	}
	faces := make([]float64, n)
	for high := range 1 << n {
		for i, s := range slabs {
			faces[i] = [2]float64{s.lo, s.hi}[high>>i&1]
		}
		x := make([]float64, n)
		for i := range x {
			x[i] = floats.Dot(inverse.RawRowView(i), faces)
		}
		places = append(places, x)
	}
	return places
}

// Bounds returns the ends of each limit, with no margins.
func (m *Machine) Bounds() [][2]float64 {
	bounds := make([][2]float64, len(m.Limits))
	for i, l := range m.Limits {
		bounds[i] = [2]float64{l.Lo, l.Hi}
	}
	return bounds
}

// usualBounds returns the usual interval of each limit.
func (m *Machine) usualBounds() [][2]float64 {
	bounds := make([][2]float64, len(m.Limits))
	for i, l := range m.Limits {
		bounds[i] = l.Usual
	}
	return bounds
}
