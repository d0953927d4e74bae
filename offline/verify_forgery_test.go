package offline_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/offline"
	"github.com/parapet-shield/parapet/offline/internal/methods/tasktest"
)

// Without noise a shield permits all that is safe, and no less can be claimed of a
// cell that is lost. So the least change to one cell, among thousands, is false.
func TestVerifyRejectsTheLeastForgeryOfAnExactShield(t *testing.T) {
	for method, check := range map[string]string{"region": "violation", "horizon": "undecided"} {
		p := tasktest.Problem(t, fmt.Sprintf(`
method: %s
states: [{name: x, range: [-1, 1], cells: 50, noise: 0}, {name: v, range: [-1, 1], cells: 70, noise: 0}]
controls: [{name: u, values: [-1, -0.3, 0.3, 1]}]
horizon: 200
risk: 1e-6
dynamics: {x: x + 0.21*v + 0.02*u, v: v + 0.2*u}`, method))
		honest := compileAndVerify(t, p, offline.Options{})
		a, rng := honest.Artifact, rand.New(rand.NewPCG(1, 14))
		for forged := 0; forged < 40; {
			cell, control := rng.IntN(len(a.Cells)), rng.IntN(4)
			rule := a.Rules[a.Cells[cell]]
			if slices.ContainsFunc(a.Sets[rule.Set], func(b artifact.Box) bool { return b.First[0] <= control && control <= b.Last[0] }) {
				continue
			}
			// The forged rule is the cell's own, or that of every cell which shared its old one.
			shared := rule.Kind == artifact.Certified && forged%2 == 0
			r := forge(t, p, honest, offline.Options{}, func(f forgery) {
				r := &f.Rules[f.Cells[cell]]
				if !shared {
					r = f.rule(cell)
				}
				if rule.Kind == artifact.Certified {
					r.Set = f.with(r.Set, control)
				} else {
					f.cert.Values[cell] = 0.999
				}
			})
			if forged++; r.Check != check {
				t.Errorf("%s, cell %d, control %d: %v", method, cell, control, r)
			}
		}
	}
}
