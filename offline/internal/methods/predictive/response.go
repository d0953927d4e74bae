package predictive

import (
	"math"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/offline/internal/models/linear"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

const (
	// A plan is followed until no deviation from rest keeps more than this share of
	// its size. All later steps are then bounded by the ones followed.
	fade = 1e-8

	// A gain is too slow to use if following it takes more steps than mostSteps, or
	// more weights than mostWeights for one limit.
	mostSteps   = 400_000
	mostWeights = 6_000_000
)

// A closedLoop is the machine under one gain. With an offset v, its next history
// is phi·history + b·v + c.
type closedLoop struct {
	*linear.Machine
	gain, a, b, phi *mat.Dense
	c               []float64
	spans           []float64 // by entry of a history, and then by control
	steps           int       // to follow; see fade
}

// newClosedLoop returns nil if the gain does not bring the machine to rest soon enough.
func newClosedLoop(m *linear.Machine, gain *mat.Dense) *closedLoop {
	l := &closedLoop{Machine: m, gain: gain, spans: m.History(m.Model.Span)}
	l.a, l.b, l.c = m.Dynamics()
	l.phi = product(l.b, gain)
	l.phi.Add(l.phi, l.a)

	// Square phi, in spans, until it has faded; then bisect with those powers.
	var power mat.Dense
	power.Apply(func(i, j int, x float64) float64 { return x * l.spans[j] / l.spans[i] }, l.phi)
	powers, most := []*mat.Dense{&power}, min(mostSteps, mostWeights/len(l.c))
	faded := func(x *mat.Dense) bool {
		return mat.Norm(x, math.Inf(1)) <= fade/2 && !floats.HasNaN(x.RawMatrix().Data)
	}
	for last := &power; !faded(last); powers = append(powers, last) {
		if 1<<(len(powers)-1) > most {
			return nil
		}
		last = product(last, last)
	}
	least := len(powers) - 1
	l.steps = 1 << least
	if least > 0 {
		below, steps := powers[least-1], 1<<(least-1)
		for k := least - 2; k >= max(0, least-5); k-- {
			if next := product(below, powers[k]); faded(next) {
				l.steps = steps + 1<<k
			} else {
				below, steps = next, steps+1<<k
			}
		}
	}
	if l.steps > most {
		return nil
	}
	return l
}

// A response is how one limited value follows from a change in the history, step
// by step. Its value k steps after a plan takes over is
//
//	rows[k]·history + (the sum of rows[j] for j < k)·(b·v + c) + direct·v,
//
// plus, for each i up to k, rows[i] times what was missed i steps before.
type response struct {
	rows   *mat.Dense
	direct []float64
}

// respond follows a limit. It goes on for as long again as a push can echo.
func (l *closedLoop) respond(limit *linear.Limit) *response {
	n := len(l.c)
	r := &response{rows: mat.NewDense(l.steps+l.Model.Order+1, n, nil), direct: make([]float64, len(l.Controls))}
	row := r.rows.RawRowView(0)
	switch limit.Kind {
	case artifact.StateLimit:
		row[limit.Axis] = 1
	case artifact.HalfSpaceLimit:
		copy(row, limit.Normal)
	default:
		copy(row, l.gain.RawRowView(limit.Axis))
		if r.direct[limit.Axis] = 1; limit.Kind == artifact.ChangeLimit {
			row[l.Applied(limit.Axis, 1)]--
		}
	}
	// Most of phi only shifts the history along, so its zeros are left out.
	type term struct {
		from, to int
		weight   float64
	}
	var terms []term
	for i := range n {
		for j, w := range l.phi.RawRowView(i) {
			if w != 0 {
				terms = append(terms, term{i, j, w})
			}
		}
	}
	for k := 1; k < r.len(); k++ {
		next := r.rows.RawRowView(k)
		for _, t := range terms {
			next[t.to] += row[t.from] * t.weight
		}
		for j, x := range next {
			if math.Abs(x) < 1e-200 { // subnormal numbers are slow
				next[j] = 0
			}
		}
		row = next
	}
	return r
}

func (r *response) len() int { return r.rows.RawMatrix().Rows }

// size returns the most that a row can make of a history within its spans.
func (l *closedLoop) size(row []float64) (sum float64) {
	for j, w := range row {
		sum += math.Abs(w) * l.spans[j]
	}
	return sum
}

// columns returns those of a matrix, each as a series over the steps.
func columns(x *mat.Dense, n int) [][]float64 {
	series := make([][]float64, n)
	for j := range series {
		series[j] = mat.Col(nil, j, x)
	}
	return series
}
