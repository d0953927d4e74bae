package offline_test

import (
	"fmt"
	"math"
	"slices"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/offline/problem"
	"github.com/parapet-shield/parapet/shield"
)

// An auditor plays the worst controller against a loaded shield and the true
// dynamics, by dynamic programming. At each step it may stand at any corner or
// the centre of its cell, and take anything that Filter returns there. It knows
// nothing of barriers or image boxes.
//
// Cells are numbered with one more along each axis, for all beyond its range.
type auditor struct {
	shield *shield.Shield
	states []artifact.Axis
	noise  []problem.Noise
	f      problem.Func

	// A quick audit, of a large shield, is a weaker adversary: it proposes only
	// the edges of control cells, and keeps one plan for most of the steps.
	quick bool

	strides  []int
	safe     []auditCell
	landings []auditLanding
	known    []map[float64]int32 // by state, the landing of each mean seen
}

type auditCell struct {
	index  int
	centre []float64
	moves  []int32 // for each move, a landing on each axis
	best   int     // where in moves the worst one found starts
}

// An auditLanding is where the noise takes a mean along one axis.
type auditLanding []auditChance

type auditChance struct {
	offset int
	p      float64
}

// negligible chances are left out, which lowers a risk by less than 1e-9.
const negligible = 1e-13

// newAuditor takes the true system from p: its plant, or failing that its dynamics.
func newAuditor(p *problem.Problem, file []byte) (a *auditor, err error) {
	a = new(auditor)
	if a.shield, err = shield.Load(file); err != nil {
		return nil, err
	}
	if a.f, err = p.PlantFunc(); a.f == nil && err == nil {
		a.f, err = p.DynamicsFunc()
	}
	if err != nil {
		return nil, err
	}
	a.states = a.shield.States()
	a.strides = []int{1}
	for d, axis := range a.states {
		a.noise = append(a.noise, *p.States[d].Noise)
		a.known = append(a.known, map[float64]int32{})
		a.strides = append(a.strides, a.strides[d]*(axis.Cells+1))
	}
	a.quick = !*full && a.strides[len(a.states)] > 10_000
	proposals := a.proposals()
	for index := range a.strides[len(a.states)] {
		box := a.box(index)
		if box == nil {
			continue
		}
		points := a.points(box)
		avoided := slices.ContainsFunc(p.Avoid, func(avoid problem.Box) bool { return a.overlap(box, avoid) })
		if _, status := a.shield.Permitted(points[0]); avoided != (status == shield.Outside) {
			return nil, fmt.Errorf("the status at %v is %v", points[0], status)
		}
		if !avoided {
			a.safe = append(a.safe, auditCell{index: index, centre: points[0], moves: a.moves(points, proposals)})
		}
	}
	return a, nil
}

// box returns a cell, or nil for one beyond a range.
func (a *auditor) box(index int) (box problem.Box) {
	for d, axis := range a.states {
		k := index / a.strides[d] % (axis.Cells + 1)
		if k == axis.Cells {
			return nil
		}
		lo, hi := axis.Bounds(k)
		box = append(box, problem.Interval{Lo: lo, Hi: hi})
	}
	return box
}

func (a *auditor) overlap(cell, avoid problem.Box) bool {
	for d, s := range cell {
		touch, turn := 1e-9*(s.Hi-s.Lo), 0.0
		if a.states[d].Periodic {
			turn = a.states[d].Max - a.states[d].Min
		}
		meets := func(shift float64) bool { return avoid[d].Hi+shift > s.Lo+touch && avoid[d].Lo+shift < s.Hi-touch }
		if !meets(-turn) && !meets(0) && !meets(turn) {
			return false
		}
	}
	return true
}

// points returns a cell's centre, and then its corners, moved just inside.
func (a *auditor) points(cell problem.Box) [][]float64 {
	var centre []float64
	var ends [][]float64
	for _, s := range cell {
		inward := 1e-14 * max(s.Hi-s.Lo, math.Abs(s.Lo), math.Abs(s.Hi), 1)
		centre, ends = append(centre, (s.Lo+s.Hi)/2), append(ends, []float64{s.Lo + inward, s.Hi - inward})
	}
	return append([][]float64{centre}, combinations(ends)...)
}

// proposals returns the edges and centres of the control cells, and a
// proposal that is no number.
func (a *auditor) proposals() [][]float64 {
	controls := a.shield.Controls()
	along := make([][]float64, len(controls))
	for d, c := range controls {
		for k := range c.Cells {
			lo, hi := c.Bounds(k)
			if along[d] = append(along[d], lo); !a.quick {
				along[d] = append(along[d], (lo+hi)/2)
			}
			along[d] = append(along[d], hi)
		}
		along[d] = slices.Compact(along[d])
	}
	return append(combinations(along), slices.Repeat([]float64{math.NaN()}, len(controls)))
}

// combinations returns every way to take one number from each list.
func combinations(lists [][]float64) [][]float64 {
	all := [][]float64{nil}
	for _, list := range lists {
		var longer [][]float64
		for _, start := range all {
			for _, x := range list {
				longer = append(longer, append(slices.Clip(start), x))
			}
		}
		all = longer
	}
	return all
}

// moves returns the landings of each distinct output of Filter at each point.
func (a *auditor) moves(points, proposals [][]float64) (moves []int32) {
	next := make([]float64, len(a.states))
	var outputs [][artifact.MaxControls]float64
	for _, x := range points {
		outputs = outputs[:0]
		for _, proposed := range proposals {
			var out [artifact.MaxControls]float64
			if a.shield.Filter(x, proposed, out[:len(proposed)]); !slices.Contains(outputs, out) {
				outputs = append(outputs, out)
			}
		}
		for k := range outputs {
			a.f(x, outputs[k][:len(proposals[0])], next)
			for d, mean := range next {
				number, ok := a.known[d][mean]
				if !ok {
					number = int32(len(a.landings))
					a.known[d][mean], a.landings = number, append(a.landings, a.land(d, mean))
				}
				moves = append(moves, number)
			}
		}
	}
	return moves
}

func (a *auditor) land(d int, mean float64) (landing auditLanding) {
	axis, noise := a.states[d], a.noise[d]
	turn := axis.Max - axis.Min
	if axis.Periodic {
		mean -= turn * math.Floor((mean-axis.Min)/turn)
	}
	add := func(k int, p float64) {
		if p > negligible {
			landing = append(landing, auditChance{k * a.strides[d], p})
		}
	}
	if noise == (problem.Noise{}) {
		if axis.Periodic || axis.Min <= mean && mean <= axis.Max {
			add(axis.Locate(mean), 1)
		} else {
			add(axis.Cells, 1)
		}
		return landing
	}
	width, reach := turn/float64(axis.Cells), 8*noise.SD+noise.Bound
	first, last := int(math.Floor((mean-reach-axis.Min)/width)), int(math.Floor((mean+reach-axis.Min)/width))
	if !axis.Periodic {
		first, last = max(first, 0), min(last, axis.Cells-1)
		add(axis.Cells, noiseAbove(noise, mean-axis.Min)+noiseAbove(noise, axis.Max-mean))
	}
	for k := first; k <= last; k++ {
		lo := axis.Min + float64(k)*width - mean
		add((k%axis.Cells+axis.Cells)%axis.Cells, noiseAbove(noise, lo)-noiseAbove(noise, lo+width))
	}
	return landing
}

// noiseAbove returns P(w > t).
func noiseAbove(n problem.Noise, t float64) float64 {
	tail := func(t float64) float64 { return math.Erfc(t/n.SD/math.Sqrt2) / 2 }
	switch inside := min(max(t, -n.Bound), n.Bound); {
	case n.Bound == 0:
		return tail(t)
	case n.SD == 0:
		return (1 - inside/n.Bound) / 2
	default:
		return (tail(inside) - tail(n.Bound)) / (1 - 2*tail(n.Bound))
	}
}

// expect returns the mean of risk after a move.
func (a *auditor) expect(risk []float64, move []int32) (sum float64) {
	if len(move) == 1 {
		for _, c := range a.landings[move[0]] {
			sum += c.p * risk[c.offset]
		}
		return sum
	}
	for _, c := range a.landings[move[len(move)-1]] {
		sum += c.p * a.expect(risk[c.offset:], move[:len(move)-1])
	}
	return sum
}

// An auditReport sets the true risks beside the claimed ones.
type auditReport struct {
	certified int     // cells
	worst     float64 // the greatest risk from one of them over the horizon
	excess    error   // the first risk above its claim
}

// run finds the risk from each cell over each number of steps up to the horizon.
func (a *auditor) run() (report auditReport) {
	n, g := len(a.states), a.shield.Guarantee()
	risk := slices.Repeat([]float64{1}, a.strides[n])
	for _, c := range a.safe {
		risk[c.index] = 0
	}
	next := slices.Clone(risk)
	compare := func(c *auditCell, steps int, claimed float64) {
		if got := next[c.index]; !(got <= claimed*(1+1e-9)) && report.excess == nil {
			report.excess = fmt.Errorf("from the cell at %.6g the risk over %d steps is %.6g, and the claim %.6g", c.centre, steps, got, claimed)
		}
	}
	for steps := 1; steps <= g.Horizon; steps++ {
		for i := range a.safe {
			c := &a.safe[i]
			next[c.index] = a.expect(risk, c.moves[c.best:c.best+n])
			if a.quick && steps != 4 && steps < g.Horizon {
				continue
			}
			for m := 0; m < len(c.moves); m += n {
				if r := a.expect(risk, c.moves[m:m+n]); r > next[c.index] {
					next[c.index], c.best = r, m
				}
			}
			compare(c, steps, a.shield.Risk(c.centre, steps))
			if _, status := a.shield.Permitted(c.centre); steps == g.Horizon && status == shield.Passed {
				compare(c, steps, g.Risk)
				report.certified, report.worst = report.certified+1, max(report.worst, next[c.index])
			}
		}
		risk, next = next, risk
	}
	return report
}
