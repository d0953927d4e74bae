package predictive

import (
	"math"

	"github.com/parapet-shield/parapet/offline/internal/models/linear"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// The candidates are linear-quadratic regulators. Nothing rests on how they are
// found: a poor gain only permits little.

// efforts are what a control costs beside a state, from fierce to almost none.
var efforts = [...]float64{1e-3, 1e-2, 0.05, 0.25, 1, 4, 20, 100, 1e3, 1e5}

// A tuning weighs the costs of a regulator.
type tuning struct {
	machine *linear.Machine
	effort  float64
	change  float64   // of a change in a control, in efforts
	states  []float64 // by state, in usual widths
}

// tunings lists the regulators to try, the fiercest first.
//
// A plan may come to rest anywhere along a state such as a position, so it has no
// need to hurry there. Where other states, such as speeds, are pinned at rest,
// each effort is tried with the free ones cheap as well. A plan that changes its
// control slowly passes on less of a noisy reading, so with logs that is tried too.
func tunings(m *linear.Machine, corners [][]float64) (list []tuning) {
	even, easy := make([]float64, len(m.States)), make([]float64, len(m.States))
	middle, pinned := linear.Mean(corners), 0
	for d := range m.States {
		even[d], easy[d] = 1, 0.05
		moves := 0.0
		for _, corner := range corners {
			moves = max(moves, math.Abs(corner[d]-middle[d]))
		}
		if moves < 0.01*m.Limits[d].Width() {
			easy[d], pinned = 1, pinned+1
		}
	}
	changes, weights := []float64{0}, [][]float64{even}
	if 0 < pinned && pinned < len(m.States) {
		weights = append(weights, easy)
	}
	if m.Log != nil && m.Model.Memory > 0 {
		changes = []float64{0, 10, 100, 1000}
	}
	for _, effort := range efforts {
		for _, change := range changes {
			for _, states := range weights {
				if list = append(list, tuning{m, effort, change, states}); m.Calm != nil && change <= 10 {
					list = append(list, tuning{m.Calm, effort, 10 * change, states})
				}
			}
		}
	}
	return list
}

// regulator returns the gain, a row for each control, that minimises a tuning's
// cost. It returns nil if none is found.
func regulator(t tuning) *mat.Dense {
	m := t.machine
	a, b, _ := m.Dynamics()
	n, controls := b.Dims()
	width := func(entry int) float64 { return m.Limits[m.Signal(entry)].Width() }
	a.Apply(func(i, j int, x float64) float64 { return x * width(j) / width(i) }, a)
	b.Apply(func(i, j int, x float64) float64 { return x * width(n+j) / width(i) }, b)

	// The cost of a control is r (u - follows·history)² plus a part of the
	// history alone; follows is 0 unless its changes cost something.
	q, follows, cheapness := mat.NewDense(n, n, nil), mat.NewDense(controls, n, nil), mat.NewDiagDense(controls, nil)
	for d, weight := range t.states {
		q.Set(d, d, weight)
	}
	for d, c := range m.Controls {
		r, change := t.effort, t.effort*t.change
		if c.MaxStep > 0 {
			change += t.effort * math.Pow(width(n+d)/(2*c.MaxStep), 2)
		}
		if change > 0 {
			last := m.Applied(d, 1)
			r += change
			follows.Set(d, last, change/r)
			q.Set(last, last, change*t.effort/r)
		}
		cheapness.SetDiag(d, 1/r)
	}
	a.Add(a, product(b, follows))
	cost := riccati(a, product(b, cheapness, b.T()), q)
	if cost == nil {
		return nil
	}
	// K = follows - (I + R⁻¹BᵀPB)⁻¹ R⁻¹BᵀPA.
	pull := product(cheapness, b.T(), cost)
	var k mat.Dense
	if !solved(k.Solve(plusIdentity(product(pull, b)), product(pull, a))) {
		return nil
	}
	k.Apply(func(i, j int, x float64) float64 { return (follows.At(i, j) - x) * width(n+i) / width(j) }, &k)
	return &k
}

// riccati solves P = Aᵀ P (I + G P)⁻¹ A + Q by doubling the horizon, which copes
// with the nearly dependent entries of a history. It returns nil if P does not settle.
func riccati(a, g, q *mat.Dense) *mat.Dense {
	for range 50 {
		var lu mat.LU
		var wa, wg mat.Dense
		lu.Factorize(plusIdentity(product(g, q)))
		if !solved(lu.SolveTo(&wa, false, a)) || !solved(lu.SolveTo(&wg, false, g)) {
			return nil
		}
		more, wider := product(a.T(), q, &wa), product(a, &wg, a.T())
		growth := floats.Norm(more.RawMatrix().Data, 1)
		more.Add(more, q)
		wider.Add(wider, g)
		a, g, q = product(a, &wa), wider, more
		if size := floats.Norm(q.RawMatrix().Data, 1); !(size < 1e100) {
			return nil
		} else if growth <= 1e-10*size {
			return q
		}
	}
	return nil
}

// solved reports whether a linear solve gave an answer, however ill conditioned.
func solved(err error) bool {
	condition, ok := err.(mat.Condition) //nolint:errorlint // gonum never wraps it
	return err == nil || ok && !math.IsInf(float64(condition), 0)
}

func product(factors ...mat.Matrix) *mat.Dense {
	var p mat.Dense
	p.Product(factors...)
	return &p
}

func plusIdentity(x *mat.Dense) *mat.Dense {
	for i := range x.RawMatrix().Rows {
		x.Set(i, i, x.At(i, i)+1)
	}
	return x
}
