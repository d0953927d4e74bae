package shield

import (
	"slices"

	"github.com/parapet-shield/parapet/artifact"
)

// In these files every product that is added to something is converted first.
// That forbids a fused multiply-add, so that every processor, and the exported
// C, gets the same bits.

// plans is a predictive shield, laid out for a step.
type plans struct {
	states   []artifact.Axis
	controls []planControl
	model    artifact.LinearModel
	size     int // of a history
	limits   []artifact.Limit
	gains    []gain
	watches  []artifact.Watch
	source   *artifact.Plans
	discrete uint // a bit for each control that has values
}

// A planControl is a control, with what a search for the nearest one needs.
type planControl struct {
	control
	centre   float64
	mobility float64 // a move of d costs d²/mobility
}

// A gain is an artifact.Gain with the weights of its rows in two tables.
type gain struct {
	feedback     [][]float64
	home, spread []float64
	first        int // the number of its first row among those of all gains
	rows         []row
	history      []float64 // by row, the weights of the history
	choice       [][]pair  // those of the controls and the offset: by pair of unknowns, and then by row
}

// A pair is two weights. There are always an even number of unknowns.
type pair [2]float64

// A row bounds a weighted sum. scale brings its limit's width to 1.
type row struct{ lo, hi, scale float64 }

func newPlans(a *artifact.Artifact) *plans {
	p := &plans{
		states: a.States, model: a.Plans.Model, size: a.Plans.Model.Size(),
		limits: a.Plans.Limits, watches: a.Plans.Watches, source: a.Plans,
	}
	lightest := a.Controls[0].Weight
	for _, c := range a.Controls {
		lightest = min(lightest, c.Weight)
	}
	for d, c := range a.Controls {
		length := c.Max - c.Min
		p.controls = append(p.controls, planControl{
			control: control{axis: axis{Axis: c.Axis}, fallback: c.Fallback, source: c},
			centre:  p.model.Centre[len(a.States)+d], mobility: length * length * (lightest / c.Weight),
		})
		if c.Values != nil {
			p.discrete |= 1 << d
		}
	}
	first := 0
	for _, g := range a.Plans.Gains {
		p.gains = append(p.gains, p.newGain(g, first))
		first += len(g.Rows)
	}
	return p
}

func (p *plans) newGain(from artifact.Gain, first int) gain {
	n := len(from.Rows)
	g := gain{
		feedback: from.Feedback, home: from.Home, spread: from.Spread, first: first, rows: make([]row, 0, n),
		history: make([]float64, 0, n*p.size), choice: make([][]pair, len(p.controls)),
	}
	for k := range g.choice {
		g.choice[k] = make([]pair, n)
	}
	for i, r := range from.Rows {
		l := &p.limits[r.Limit]
		g.rows = append(g.rows, row{float64(r.Lo), float64(r.Hi), 1 / (l.Hi - l.Lo)})
		for _, w := range r.Weights[:p.size] {
			g.history = append(g.history, float64(w))
		}
		for k, w := range r.Weights[p.size:] {
			g.choice[k/2][i][k%2] = float64(w)
		}
	}
	return g
}

// float32 returns the same plans with outputs in single precision. Their rows
// leave room for rounding an output once it is found.
func (p *plans) float32() (narrow *plans, err error) {
	a := artifact.Artifact{States: p.states}
	for _, c := range p.controls {
		a.Controls = append(a.Controls, c.source)
	}
	if a.Plans, err = p.source.Float32(a.Controls); err != nil {
		return nil, err
	}
	narrow = newPlans(&a)
	for d := range narrow.controls {
		c := &narrow.controls[d]
		c.narrow = true
		c.fallback = c.outputs(side{c.Min, c.Max}).clamp(nearestFloat32(c.fallback))
	}
	return narrow, nil
}

// rounded returns the nearest number that the control can be.
func (c *planControl) rounded(u float64) float64 {
	if c.narrow {
		return nearestFloat32(u)
	}
	return u
}

// describe returns a copy of all but the gains.
func (p *plans) describe() *artifact.Plans {
	d := &artifact.Plans{Model: p.model, Limits: slices.Clone(p.limits), Watches: slices.Clone(p.watches), Figures: p.source.Figures}
	m, f := &d.Model, &d.Figures
	m.Centre, m.Span, f.Holdable, f.Usual = slices.Clone(m.Centre), slices.Clone(m.Span), slices.Clone(f.Holdable), slices.Clone(f.Usual)
	m.Jump = slices.Clone(m.Jump)
	for _, matrix := range [...]*[][]float64{&m.Next, &m.Before, &m.Disturbed, &f.Rests} {
		*matrix = slices.Clone(*matrix)
		for i, row := range *matrix {
			(*matrix)[i] = slices.Clone(row)
		}
	}
	for i, l := range d.Limits {
		d.Limits[i].Normal = slices.Clone(l.Normal)
	}
	return d
}

// place says whether readings are in the safe set, and whether they are as far
// within it as plans keep them.
func (p *plans) place(measured []float64) (safe, kept bool) {
	safe, kept = true, true
	for d, x := range measured {
		safe = safe && p.states[d].Min <= x && x <= p.states[d].Max
	}
	for i := range p.limits {
		l, x := &p.limits[i], 0.0
		switch l.Kind {
		case artifact.HalfSpaceLimit:
			x = dot(l.Normal, measured)
			safe = safe && x <= l.Hi
		case artifact.StateLimit:
			x = measured[l.Axis]
		default:
			continue
		}
		kept = kept && l.Lo+l.Inset <= x && x <= l.Hi-l.Inset
	}
	return safe, safe && kept
}

// dot returns the sum of the products of x with the start of weights. It keeps
// four sums, which a processor can add at once.
func dot(weights, x []float64) float64 {
	var a, b, c, d float64
	weights = weights[:len(x)]
	k := 0
	for ; k+4 <= len(x); k += 4 {
		w, v := weights[k:k+4:k+4], x[k:k+4:k+4]
		a += float64(w[0] * v[0])
		b += float64(w[1] * v[1])
		c += float64(w[2] * v[2])
		d += float64(w[3] * v[3])
	}
	for ; k < len(x); k++ {
		a += float64(weights[k] * x[k])
	}
	return (a + b) + (c + d)
}

// dotsPortably sets each of sums to the dot of x with the next row of weights.
func dotsPortably(sums, weights, x []float64) {
	for i := range sums {
		sums[i] = dot(weights[i*len(x):], x)
	}
}

// confine is clamp, but gives lo for NaN.
func (s side) confine(x float64) float64 { return pick(x >= s.lo, pick(x > s.hi, s.hi, x), s.lo) }
