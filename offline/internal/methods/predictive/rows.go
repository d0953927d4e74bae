package predictive

import (
	"math"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/offline/internal/models/linear"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// addRows gives a gain the rows of a track, with these margins. It returns the
// most that rounding took off either end of any.
func (l *closedLoop) addRows(g *artifact.Gain, index int, t *track, margins [][2]float64) (rounding float64) {
	n := len(l.c)
	earlier, next := make([]float64, n), 0
	for i, margin := range margins {
		step, row := artifact.AtRest, make([]float64, n)
		if i < len(t.knots) {
			step, row = t.knots[i], t.rows.RawRowView(t.knots[i])
			for ; next < step; next++ {
				floats.Add(earlier, t.rows.RawRowView(next))
			}
		} else {
			for ; next < t.len(); next++ {
				floats.Add(earlier, t.rows.RawRowView(next))
			}
			earlier = l.toRest(earlier, t.rows.RawRowView(t.len()-1))
		}
		// The plan takes over from the history a·history + b·control + c.
		offset := timesMatrix(earlier, l.b)
		floats.Add(offset, t.direct)
		weights := append(append(timesMatrix(row, l.a), timesMatrix(row, l.b)...), offset...)
		constant := t.limit.Centre + floats.Dot(row, l.c) + floats.Dot(earlier, l.c)

		r := artifact.Row{Limit: index, Step: step}
		slack := l.narrow(g, &r, weights) + 1e-9*t.limit.Width() + 0x1p-46*(math.Abs(t.limit.Lo)+math.Abs(t.limit.Hi))
		lo := t.limit.Lo + t.limit.Inset + margin[0] - constant
		hi := t.limit.Hi - t.limit.Inset - margin[1] - constant
		r.Lo, r.Hi = inward(lo+slack, hi-slack)
		g.Rows, rounding = append(g.Rows, r), max(rounding, float64(r.Lo)-lo, hi-float64(r.Hi))
	}
	return 1.01 * rounding
}

// addPastRows lets a candidate of a machine's calm form serve only while the
// controls in the history, and the one that is output, are calm too.
func (c *candidate) addPastRows(m *linear.Machine) {
	n := m.Size()
	for index, l := range m.FileLimits(true) {
		for age := 0; l.Kind == artifact.CalmPastLimit && age < m.Model.Memory; age++ {
			r := artifact.Row{Limit: index, Step: age, Weights: make([]float32, n+2*len(m.Controls))}
			r.Lo, r.Hi = inward(l.Lo, l.Hi)
			newer := n + l.Axis
			if age > 0 {
				newer = m.Applied(l.Axis, age)
			}
			r.Weights[newer], r.Weights[m.Applied(l.Axis, age+1)] = 1, -1
			c.gain.Rows = append(c.gain.Rows, r)
		}
	}
}

// toRest completes a sum of rows with all those after its last.
func (l *closedLoop) toRest(sum, last []float64) []float64 {
	var settling mat.Dense
	var rest mat.VecDense
	settling.Scale(-1, l.phi.T())
	if solved(rest.SolveVec(plusIdentity(&settling), mat.NewVecDense(len(last), timesMatrix(last, l.phi)))) {
		floats.Add(sum, rest.RawVector().Data)
	}
	return sum
}

// narrow sets a row's weights in single precision. It bounds what that, and the
// runtime's own arithmetic, can change the row's sum by.
func (l *closedLoop) narrow(g *artifact.Gain, r *artifact.Row, weights []float64) (slack float64) {
	for j, w := range weights {
		var size, centre float64
		if d := j - len(l.spans); d >= 0 {
			size = math.Abs(g.Home[d]) + g.Spread[d]
		} else {
			size, centre = l.spans[j], l.Model.Centre[l.Signal(j)]
		}
		r.Weights = append(r.Weights, float32(w))
		slack += (spare*math.Abs(w-float64(float32(w)))+1e-9*math.Abs(w))*size + 0x1p-50*math.Abs(w*centre)
	}
	return slack
}

// inward returns the float32 ends of an interval, each rounded towards the other.
func inward(lo, hi float64) (float32, float32) {
	lo, hi = artifact.Float32Within(lo, hi)
	return float32(lo), float32(hi)
}

func timesMatrix(row []float64, x *mat.Dense) []float64 {
	result := make([]float64, x.RawMatrix().Cols)
	for j, w := range row {
		floats.AddScaled(result, w, x.RawRowView(j))
	}
	return result
}
