package gp

import (
	"math"
	"slices"
)

// A patch is a box of the inputs in which the residuals share a sign.
type patch struct {
	rows   []int
	excess float64 // of their sum over what is allowed, in its standard deviations
}

// A scan halves the inputs' ranges again and again, and keeps the box whose
// residuals look least like noise.
type scan struct {
	z                  [][]float64 // [input][row]
	residuals, allowed []float64   // [row], in standard deviations
	worst              patch
}

// worstPatch returns the place, if there is one, where the residuals exceed what is
// allowed at each row by more than noise explains.
func (g *process) worstPatch(residuals, allowed []float64) (worst patch, found bool) {
	const (
		falseAlarms = 0.01
		clip        = 3 // so that no lone glitch makes a patch
	)
	t := g.target
	s := scan{z: t.z, residuals: slices.Clone(residuals), allowed: slices.Clone(allowed)}
	squares := 0.0
	for _, r := range s.residuals {
		squares += r * r
	}
	sd := max(g.params.Scale, math.Sqrt(squares/float64(len(t.y))))
	rows := make([]int, len(t.y))
	for row, r := range s.residuals {
		rows[row] = row
		s.allowed[row] /= sd
		s.residuals[row] = math.Copysign(min(math.Abs(r)/sd, s.allowed[row]+clip), r)
	}
	s.worst.excess = math.Sqrt(2 * math.Log(float64(len(t.y)*(len(t.z)+1))/falseAlarms))

	var box []side
	for d := range t.z {
		box = append(box, side{d, -reach, reach})
		s.split(rows, box[d:], 0)
	}
	s.split(rows, box, 0)
	return s.worst, s.worst.rows != nil
}

// A side is the extent of a box along one input.
type side struct {
	input  int
	lo, hi float64
}

// split tests the rows of a box, and then those of its halves. It halves the
// sides in turn, and reorders the rows.
func (s *scan) split(rows []int, box []side, depth int) {
	const maxHalvings = 8
	if len(rows) < 3 {
		return
	}
	var sum, allowed float64
	for _, row := range rows {
		sum, allowed = sum+s.residuals[row], allowed+s.allowed[row]
	}
	if excess := (math.Abs(sum) - allowed) / math.Sqrt(float64(len(rows))); excess > s.worst.excess {
		s.worst = patch{slices.Clone(rows), excess}
	}
	if depth == maxHalvings*len(box) {
		return
	}
	cut := &box[depth%len(box)]
	whole, below := *cut, 0
	middle := (whole.lo + whole.hi) / 2
	for i, row := range rows {
		if s.z[whole.input][row] < middle {
			rows[i], rows[below] = rows[below], row
			below++
		}
	}
	*cut = side{whole.input, whole.lo, middle}
	s.split(rows[:below], box, depth+1)
	*cut = side{whole.input, middle, whole.hi}
	s.split(rows[below:], box, depth+1)
	*cut = whole
}
