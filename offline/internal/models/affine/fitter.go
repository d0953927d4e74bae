package affine

import (
	"github.com/parapet-shield/parapet/internal/axes"
	"github.com/parapet-shield/parapet/internal/formula"
	"github.com/parapet-shield/parapet/internal/interval"
)

// maxFits is how many boxes a fitter treats with care. A stiff flow may ask for
// thousands, and gets plain affine arithmetic for the rest.
const maxFits = 64

// A fitter is an ode.Linearizer whose slopes are near the best, and whose
// remainders are near the least for those slopes. It gives the disturbances no
// slopes, so the remainders hold them.
type fitter struct {
	*formula.Linearizer
	parts        [][]*part // by state: a sum of parts that share no variable
	disturbances formula.Set
	fits         int
}

// A part is a formula of a few variables.
type part struct {
	variables []int
	curved    []int // those in which it is not linear
	linear    *formula.Linearizer
	program   *formula.Program
}

func (m *Model) newFitter() *fitter {
	f := &fitter{Linearizer: formula.NewLinearizer(m.formulas...), disturbances: formula.Range(m.layout.Span(axes.Disturbance))}
	for _, whole := range m.formulas {
		var parts []*part
		for _, term := range whole.Separate(nil) {
			parts = append(parts, &part{term.Variables().List(), term.Curved().List(), formula.NewLinearizer(term), formula.NewProgram(term)})
		}
		f.parts = append(f.parts, parts)
	}
	return f
}

// Over fits each part by itself. The parts share no variable, so the best fit of
// their sum is the sum of their best fits.
func (f *fitter) Over(box *formula.Box) ([]formula.Linear, bool) {
	f.fits++
	forms := make([]formula.Linear, len(f.parts))
	for i, parts := range f.parts {
		sum := &forms[i]
		for _, p := range parts {
			boxes := 1
			if len(p.curved) > 0 && f.fits <= maxFits {
				p.fitSlopes(box, f.disturbances, &sum.Slopes)
				boxes = maxBoxes
			} else {
				own, _ := p.linear.Over(box)
				for _, v := range p.variables {
					if !f.disturbances.Has(v) {
						sum.Slopes[v] = own[0].Slopes[v]
					}
				}
			}
			s := search{part: p, whole: box, slopes: &sum.Slopes}
			sum.Rest = interval.Add(sum.Rest, s.residuals(boxes))
		}
		sum.Range = sum.Rest
		for v, slope := range sum.Slopes {
			sum.Range = interval.Add(sum.Range, interval.Mul(interval.Point(slope), interval.Sub(box[v], interval.Point(box[v].Mid()))))
		}
		if !sum.Range.Bounded() {
			return nil, false
		}
	}
	return forms, true
}
