package expectation

import (
	"math"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/internal/noise"
	"github.com/parapet-shield/parapet/offline/internal/grid"
	"github.com/parapet-shield/parapet/offline/internal/models/image"
)

// A side that passes a lattice point by at most snap steps is rounded back to
// it, so that padding alone does not cost a whole step. Every rounded side is
// then widened by margin steps, which more than gives that back; the rest
// covers floating-point error, here and in a verifier on another processor.
const (
	snap   = 4e-6
	margin = 1e-5
)

// Noise that reaches beyond farReach cells smooths over a part of a cell so well that
// more than farSteps steps would add weights to store and nothing else.
const (
	farReach = 256
	farSteps = 4
)

// A span is a side of an image box, in steps from the axis's lower end.
type span struct{ lo, hi int32 }

// A lattice is a state axis with its noise, and each cell cut into steps.
type lattice struct {
	artifact.Axis
	law   noise.Law
	steps int
	grain int     // every side ends on a multiple of so many steps
	reach float64 // in cells: noise beyond it counts as unsafe
}

func newLattice(a artifact.Axis, law noise.Law, steps int, cut float64) lattice {
	if law.None() {
		return lattice{Axis: a, steps: 1, grain: 1}
	}
	reach := law.Reach(cut) / grid.Width(a)
	if reach > farReach {
		steps = min(steps, farSteps)
	}
	return lattice{Axis: a, law: law, steps: steps, grain: 1, reach: reach}
}

// taps estimates the cells that the noise spreads a point over.
func (l *lattice) taps() float64 { return min(2*l.reach+2, float64(l.Cells)) }

// A rounder rounds sides outward to a lattice.
type rounder struct {
	*lattice
	turn, scale float64 // the steps in the range, and in a unit of the state
	give        float64 // in steps: how far a side may pass a point and be rounded back to it
}

func (l *lattice) rounder() *rounder {
	turn := float64(l.Cells * l.steps)
	r := &rounder{lattice: l, turn: turn, scale: turn / (l.Max - l.Min), give: snap}
	if l.law.None() {
		// Nothing is added later: a side within the padding of an edge must
		// reach the next cell now.
		r.give = -grid.Pad(l.Axis) * r.scale
	}
	return r
}

// all rounds many sides. It is quick for those that lie within the range.
func (r *rounder) all(sides []span, los, his []float64) error {
	least, scale, give, top := r.Min, r.scale, r.give, r.turn-1
	if r.Values != nil {
		top = -1
	}
	los, his = los[:len(sides)], his[:len(sides)]
	for k, lo := range los {
		hi := his[k]
		if from, to := float64((lo-least)*scale)+give, float64((hi-least)*scale)-give; lo <= hi && from >= 0 && to >= 0 && to <= top {
			first, last := int32(from), int32(to)
			if float64(last) < to {
				last++
			}
			sides[k] = span{first, last}
		} else if lo <= hi {
			sides[k] = r.one(lo, hi)
		} else {
			return notAnInterval(r.Axis, lo, hi)
		}
	}
	return nil
}

// one rounds a side.
func (r *rounder) one(lo, hi float64) span {
	if r.Values != nil {
		first, last := image.Reached(&r.Axis, lo, hi)
		return span{int32(first), int32(last + 1)}
	}
	turn := r.turn
	first, last := math.Floor(float64((lo-r.Min)*r.scale)+r.give), math.Ceil(float64((hi-r.Min)*r.scale)-r.give)
	if r.Periodic {
		// Far from the range the products above lose too many digits.
		if !(last-first < turn && math.Abs(first) < 64*turn) {
			return span{0, int32(turn)}
		}
		shift := turn * math.Floor(first/turn)
		return span{int32(first - shift), int32(last - shift)}
	}
	if r.give < 0 && (lo >= r.Min || r.Low != artifact.Unsafe) && (hi <= r.Max || r.High != artifact.Unsafe) {
		// The ends of the range are inside it, whatever the padding touches.
		if lo >= r.Min && first < 0 {
			first = 0
		}
		if hi <= r.Max && last > turn {
			last = turn
		}
	}
	if first < -turn || last > 2*turn {
		// Such a side is lost: see window. Only its direction is kept.
		first, last = min(max(first, -turn-1), 2*turn+1), min(max(last, -turn-1), 2*turn+1)
	}
	return span{int32(first), int32(last)}
}

func floorDiv(a, b int) int {
	if a < 0 {
		a -= b - 1
	}
	return a / b
}
