package findings

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/internal/axes"
	"github.com/parapet-shield/parapet/offline/internal/models/gp"
	"github.com/parapet-shield/parapet/offline/internal/models/leastsq"
)

// mostProbed is the most steps of a log that are set against their past.
const mostProbed = 20_000

// residualRecalls are the earlier residuals that foretell noise with a memory.
var residualRecalls = leastsq.Lags(lags, 10, 50)

// A past holds what the logs say of the time before each step. If the states are
// the whole state, none of it tells anything about a residual.
type past struct {
	evidence
	earlier []int // by step, how many come before it in its run
	signals []signal
}

// A signal is a function of one input, by step, that spans [-1, 1] over its range.
type signal struct {
	input  int
	role   axes.Role
	name   string
	linear bool // it is the input itself, or one of the two that give an angle
	values []float64
}

func (e evidence) newPast() *past {
	p := &past{evidence: e, earlier: leastsq.Runs(e.data.Len(), func(i int) bool { return e.data.Origins[i].Follows })}
	layout := axes.NewLayout(e.problem.Counts())
	for d, a := range e.problem.Inputs() {
		if a.Min == a.Max {
			continue
		}
		role, _ := layout.Role(d)
		add := func(linear bool, f func(z float64) float64) {
			values := make([]float64, e.data.Len())
			for i, x := range e.data.Inputs[d] {
				values[i] = f(scaled(a, x))
			}
			p.signals = append(p.signals, signal{d, role, a.Name, linear, values})
		}
		if a.Periodic {
			add(true, func(z float64) float64 { return math.Sin(math.Pi * z) })
			add(true, func(z float64) float64 { return math.Cos(math.Pi * z) })
		} else {
			add(true, func(z float64) float64 { return z })
			add(false, func(z float64) float64 { return 2*z*z - 1 })
		}
	}
	return p
}

// scaled maps a range to [-1, 1]. Values far outside it are cut off, so that no
// glitch makes a pattern.
func scaled(a artifact.Axis, x float64) float64 {
	return min(max((2*gp.Reading(a, x)-a.Min-a.Max)/(a.Max-a.Min), -3), 3)
}

// history returns the steps that show a state's noise, and that have at least so
// many before them in their run.
func (p *past) history(r *residuals, before int) leastsq.History {
	var steps []int
	for i, w := range r.noise {
		if !math.IsNaN(w) && p.earlier[i] >= before {
			steps = append(steps, i)
		}
	}
	return leastsq.History{Earlier: p.earlier, Steps: leastsq.Thin(steps, mostProbed)}
}

// A remainder is what is left of some values once known things are fitted to them.
type remainder struct {
	known  *leastsq.Span
	values []float64
}

func newRemainder(values []float64, known [][]float64) remainder {
	r := remainder{leastsq.NewSpan(append(known, slices.Repeat([]float64{1}, len(values)))), values}
	r.known.Remove(values)
	return r
}

// without returns what is left once one more column is known.
func (r remainder) without(column []float64) remainder {
	r.known = r.known.With(column)
	r.values = slices.Clone(r.values)
	r.known.Remove(r.values)
	return r
}

func (r remainder) size() float64 {
	return math.Sqrt(floats.Dot(r.values, r.values) / float64(len(r.values)))
}

// A link is how well a column foretells a remainder.
type link struct {
	weight, correlation float64
	score               float64 // the weight, in its standard errors
}

// link fits a column, which it changes. Of two standard errors it takes the
// larger: one holds for uneven noise, and the other for a column with few large values.
func (r remainder) link(column []float64) link {
	before := floats.Dot(column, column)
	r.known.Remove(column)
	squares, freedom := floats.Dot(column, column), float64(len(column)-r.known.Rank()-1)
	if !(squares > 1e-9*before) || freedom < 1 {
		return link{}
	}
	weight := floats.Dot(column, r.values) / squares
	var even, uneven float64
	for i, x := range column {
		miss := square(r.values[i] - weight*x)
		even, uneven = even+miss*squares, uneven+miss*x*x*float64(len(column))
	}
	t := math.Abs(weight) * squares / math.Sqrt(max(even, uneven)/freedom)
	return link{
		weight: weight, correlation: weight * math.Sqrt(squares/floats.Dot(r.values, r.values)),
		score: math.Sqrt((freedom - 0.5) * math.Log1p(t*t/freedom)), // Student's t as a normal deviate
	}
}

// present returns the signals at the steps themselves.
func (p *past) present(h leastsq.History) (columns [][]float64) {
	for _, s := range p.signals {
		columns = append(columns, h.Now(s.values))
	}
	return columns
}

// innovations returns what is left of a state's residuals if they are noise with
// a memory of its own, and how much that memory multiplies a lasting push.
//
// Such noise moves the state, which biases the model along its inputs, and that
// makes earlier inputs look like a cause. So the bias and the memory are fitted
// together, by Gauss and Newton's method.
func (p *past) innovations(states []*residuals, state int, h leastsq.History, rounds int) (left remainder, gain float64) {
	r := states[state]
	unbiased := r.series()
	var others [][]float64
	for _, other := range states {
		if other != r && other.showsNoise() {
			others = append(others, h.Recall(leastsq.Recall{Lag: 1}, other.series()))
		}
	}
	memory := make([]float64, len(residualRecalls))
	whiten := func(series []float64) []float64 {
		values := h.Now(series)
		for j, weight := range memory {
			if weight != 0 {
				floats.AddScaled(values, -weight, h.Recall(residualRecalls[j], series))
			}
		}
		return values
	}
	for round := 0; ; round++ {
		var known [][]float64
		for _, recall := range residualRecalls {
			known = append(known, h.Recall(recall, unbiased))
		}
		for _, s := range p.signals {
			known = append(known, whiten(s.values))
		}
		known = append(append(known, others...), slices.Repeat([]float64{1}, len(h.Steps)))
		left = remainder{leastsq.NewSpan(known), whiten(unbiased)}
		change := left.known.Fit(left.values)
		floats.Add(memory, change[:len(memory)])
		if round == rounds {
			return left, 1 / min(max(1-floats.Sum(memory), 0.05), 1)
		}
		for k, s := range p.signals {
			for i, x := range s.values {
				if unbiased[i] != 0 && round > 0 { // the first round only finds the memory
					unbiased[i] -= change[len(memory)+k] * x
				}
			}
		}
	}
}

// series returns the residuals in deviations, with 0 where there is none to trust.
func (r *residuals) series() []float64 {
	z := make([]float64, len(r.residual))
	for i, e := range r.residual {
		if !math.IsNaN(e) && !r.glitched[i] {
			z[i] = r.deflated(i) / r.level
		}
	}
	return z
}
