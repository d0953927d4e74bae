package predictive

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/parapet-shield/parapet/artifact"
)

// WrongFigure works out the figures and the watches of some plans anew, and names
// the first that they state differently. It returns "" if there is none.
func (t *Task) WrongFigure(ctx context.Context, stated *artifact.Plans) (string, error) {
	m := t.Machine.WithInsets(stated.Limits)
	rests, ok := m.RestSet()
	var candidates []*candidate
	for _, g := range stated.Gains {
		if c := (&candidate{gain: g}); ok {
			c.corners = rests.Corners(c.bounds(m))
			candidates, ok = append(candidates, c), c.corners != nil
		}
	}
	if !ok {
		return "where its plans rest", nil
	}
	own := t.plansOf(rests, candidates...)
	if own.Watches = t.watches(); !slices.EqualFunc(own.Watches, stated.Watches, func(a, b artifact.Watch) bool {
		return a.State == b.State && a.Decay == b.Decay && math.Abs(a.Lo-b.Lo)+math.Abs(a.Hi-b.Hi) <= 0.05*(a.Hi-a.Lo)
	}) {
		return "the misses at which it doubts the machine", nil
	}
	own.Limits = stated.Limits
	if err := t.measure(ctx, own); err != nil {
		return "", err
	}
	for d, held := range own.Figures.Holdable {
		if floats.Distance(held[:], stated.Figures.Holdable[d][:], 1) > 1e-3*m.Limits[d].Width() {
			return "the range in which it can hold " + m.States[d].Name, nil
		}
	}
	for _, rest := range stated.Figures.Rests {
		for d, held := range own.Figures.Holdable {
			if slack := 1e-3 * m.Limits[d].Width(); rest[d] < held[0]-slack || rest[d] > held[1]+slack {
				return "where its plans rest", nil
			}
		}
	}
	if !slices.Equal(own.Figures.Usual, stated.Figures.Usual) {
		return "the usual ranges", nil
	}
	if math.Abs(own.Figures.LogPassed-stated.Figures.LogPassed)+math.Abs(own.Figures.CertifiedShare-stated.Figures.CertifiedShare) > 0.005 {
		return "the share that it permits", nil
	}
	return "", nil
}
