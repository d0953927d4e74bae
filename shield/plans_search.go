package shield

import (
	"math"

	"github.com/parapet-shield/parapet/artifact"
)

// A search moves a point as little as it can until it meets the rows of a gain,
// by the dual active-set method of Goldfarb and Idnani. The point is the
// controls, the offset, and the breach: the share of its limit's width by which
// every row is relaxed.
//
// The bounds on the controls and on the offset count as rows too, numbered
// before the gain's own, and are never relaxed.
type search struct {
	unknowns int // the controls and the offset; the breach comes after them
	point    vector
	mobility vector // a move of d costs d²/mobility; with 0 the entry is fixed
	bounds   [maxUnknowns]row
	sums     []float64 // room for a number for each row of any gain

	active      int // how many rows the point is held to
	normals     [maxUnknowns]vector
	multipliers vector

	// The normals, made orthogonal in turn: normal i is basis i plus the sum
	// over j < i of parts[i][j] times basis j. sizes are the bases' squares.
	bases, parts [maxUnknowns]vector
	sizes        vector
}

const maxUnknowns = 2*artifact.MaxControls + 1

type vector [maxUnknowns]float64

const (
	// The offset moves almost freely, and the breach only where nothing else helps.
	offsetMobility = 1e6
	breachMobility = 1e-5

	// The search aims this share of a limit's width within a row, so that
	// rounding does not leave it just outside.
	aimWithin = 1e-9

	// A row whose square shrinks by this factor when the active ones are taken
	// out of it depends on them.
	dependent = 1e-22

	// A search adds or drops a row at most this many times for each unknown.
	movesPerUnknown = 10
)

// solve moves c until it meets every row of its gain, and reports whether it
// did. The controls in fixed do not move. It gives up once the others have moved
// by a cost above most.
func (r *planRun) solve(c *planChoice, fixed uint, most float64) bool {
	r.begin(c, fixed)
	return r.run(c, most)
}

// relax moves c until it breaches the rows of its gain least, and returns by how much.
func (r *planRun) relax(c *planChoice) (breach float64, ok bool) {
	r.begin(c, 0)
	s := &r.search
	s.mobility[s.unknowns] = breachMobility
	ok = r.run(c, math.MaxFloat64)
	return s.point[s.unknowns], ok
}

func (r *planRun) begin(c *planChoice, fixed uint) {
	g, s, controls := &r.gains[c.gain], &r.search, len(r.controls)
	if r.based>>c.gain&1 == 0 {
		r.based |= 1 << c.gain
		dots(r.bases[g.first:][:len(g.rows)], g.history, r.history)
	}
	s.unknowns, s.active = 2*controls, 0
	s.point[s.unknowns], s.mobility[s.unknowns] = 0, 0
	for d := range r.controls {
		u, w, spread := &r.controls[d], r.window[d], g.spread[d]
		s.point[d], s.mobility[d] = c.control[d]-u.centre, pick(fixed>>d&1 != 0, 0, u.mobility)
		s.bounds[d] = row{w.lo - u.centre, w.hi - u.centre, 1 / r.model.Span[len(r.states)+d]}
		s.point[controls+d], s.mobility[controls+d] = c.offset[d], offsetMobility*spread*spread
		s.bounds[controls+d] = row{g.home[d] - spread, g.home[d] + spread, 1 / spread}
	}
}

// run is the search. It succeeds only on a fresh look at every row.
func (r *planRun) run(c *planChoice, most float64) bool {
	g, s, controls := &r.gains[c.gain], &r.search, len(r.controls)
	u := c.control
	for moves := movesPerUnknown * s.unknowns; ; {
		worst, excess, sign := s.worst(g, r.bases[g.first:])
		if worst < 0 {
			c.control = u
			copy(c.offset[:], s.point[controls:s.unknowns])
			return true
		}
		if moves = s.meet(s.normal(g, worst, sign), excess+aimWithin, moves); moves < 0 {
			return false
		}
		for d := range r.controls {
			if centre := r.controls[d].centre; s.point[d] != c.control[d]-centre {
				u[d] = r.window[d].confine(s.point[d] + centre)
			} else {
				u[d] = c.control[d]
			}
		}
		if r.cost(&u, &c.control) > most {
			return false
		}
	}
}

// worst returns the row that the point breaks most, by how much of its limit's
// width, and the sign of the change that the row's sum needs. It returns -1 if
// every row holds. A point that is not finite breaks a bound for good.
func (s *search) worst(g *gain, bases []float64) (worst int, excess, sign float64) {
	worst = -1
	point, breach := s.point[:s.unknowns], s.point[s.unknowns]
	for k, x := range point {
		if !finite(x + breach) {
			return k, math.MaxFloat64, 1
		}
		if b := &s.bounds[k]; x < b.lo || x > b.hi {
			if by, towards := b.excess(x); worst < 0 || by > excess {
				worst, excess, sign = k, by, towards
			}
		}
	}
	sums, last := bases[:len(g.rows)], len(g.choice)-1
	for k, weights := range g.choice[:last] {
		addProducts(s.sums, sums, weights, point[2*k], point[2*k+1])
		sums = s.sums[:len(sums)]
	}
	rows, weights, x, y := g.rows[:len(sums)], g.choice[last][:len(sums)], point[2*last], point[2*last+1]
	for i, sum := range sums {
		sum = sum + float64(weights[i][0]*x) + float64(weights[i][1]*y)
		if b := &rows[i]; sum < b.lo || sum > b.hi {
			if by, towards := b.excess(sum); by >= breach && (worst < 0 || by-breach > excess) {
				worst, excess, sign = s.unknowns+i, by-breach, towards
			}
		}
	}
	return worst, excess, sign
}

// addProducts sets each of to to the same of from, plus its weights times x and y.
func addProducts(to, from []float64, weights []pair, x, y float64) {
	to, weights = to[:len(from)], weights[:len(from)]
	for i, sum := range from {
		to[i] = sum + float64(weights[i][0]*x) + float64(weights[i][1]*y)
	}
}

// excess returns how far a sum that breaks the row is beyond it, and the way back.
func (b *row) excess(sum float64) (by, towards float64) {
	if sum < b.lo {
		return float64((b.lo - sum) * b.scale), 1
	}
	return float64((sum - b.hi) * b.scale), -1
}

// normal returns the direction in which a row's excess falls.
func (s *search) normal(g *gain, index int, sign float64) (n vector) {
	if index < s.unknowns {
		n[index] = sign * s.bounds[index].scale
		return n
	}
	index -= s.unknowns
	for k := range s.unknowns {
		n[k] = sign * g.rows[index].scale * g.choice[k/2][index][k%2]
	}
	n[s.unknowns] = 1
	return n
}

// meet moves the point until it has gained need along a normal, keeping to the
// active rows or dropping those that no longer press on it. It returns how many
// moves are left, or -1 if there is no way or none are.
func (s *search) meet(normal vector, need float64, moves int) int {
	whole, pressure := s.product(&normal, &normal), 0.0
	for ; moves > 0; moves-- {
		free, shares := normal, vector{}
		size := s.orthogonalise(&free, &shares, s.active)
		for i := s.active - 1; i > 0; i-- {
			for j := range i {
				shares[j] -= float64(shares[i] * s.parts[i][j])
			}
		}
		length, leaving := math.MaxFloat64, -1
		independent := size > dependent*whole && s.active <= s.unknowns
		if independent {
			length = need / size
		}
		for i := range s.active {
			if shares[i] > 0 && s.multipliers[i] < length*shares[i] {
				length, leaving = s.multipliers[i]/shares[i], i
			}
		}
		if !independent && leaving < 0 {
			break
		}
		if independent {
			for k := range s.unknowns + 1 {
				s.point[k] += float64(length * s.mobility[k] * free[k])
			}
			need -= float64(length * size)
		}
		for i := range s.active {
			s.multipliers[i] -= float64(length * shares[i])
		}
		if pressure += length; leaving < 0 {
			s.hold(s.active, &normal, pressure)
			s.active++
			return moves - 1
		}
		for s.active--; leaving < s.active; leaving++ {
			s.hold(leaving, &s.normals[leaving+1], s.multipliers[leaving+1])
		}
	}
	return -1
}

// hold makes a row the i-th active one. Those before it are in place.
func (s *search) hold(i int, normal *vector, multiplier float64) {
	s.normals[i], s.bases[i], s.multipliers[i] = *normal, *normal, multiplier
	s.sizes[i] = s.orthogonalise(&s.bases[i], &s.parts[i], i)
}

// orthogonalise takes the first n bases out of v, sets parts to how much of
// each it took, and returns the square of what is left.
func (s *search) orthogonalise(v, parts *vector, n int) float64 {
	for i := range n {
		parts[i] = s.product(v, &s.bases[i]) / s.sizes[i]
		for k := range s.unknowns + 1 {
			v[k] -= float64(parts[i] * s.bases[i][k])
		}
	}
	return s.product(v, v)
}

func (s *search) product(x, y *vector) (sum float64) {
	for k := range s.unknowns + 1 {
		sum += float64(s.mobility[k] * x[k] * y[k])
	}
	return sum
}
