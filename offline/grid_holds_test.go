package offline_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/offline"
	"github.com/parapet-shield/parapet/offline/internal/methods/tasktest"
	"github.com/parapet-shield/parapet/shield"
	"github.com/parapet-shield/parapet/sim"
)

// fastCart has the same noise per second at any rate, times a factor.
func fastCart(hertz int, noise float64, rest string) string {
	h := 1 / float64(hertz)
	sd := noise * math.Sqrt(h/0.2)
	return fmt.Sprintf(`
states:
  - {name: x, range: [-1, 1], cells: 50, noise: %g}
  - {name: v, range: [-1, 1], cells: 50, noise: %g}
controls: [{name: u, range: [-1, 1], cells: 6}]
horizon: %d
dynamics: {x: x + %[4]g*v + %[4]g^2/2*u, v: v + %[4]g*u}
%s`, 0.005*sd, 0.01*sd, 10*hertz, h, rest)
}

func certifiedShare(a *artifact.Artifact) float64 {
	stats := a.Stats()
	return float64(stats.CertifiedCells) / float64(stats.Cells)
}

func TestWithHoldsTheRateMattersLittle(t *testing.T) {
	var shares []float64
	for _, hertz := range []int{5, 50, 1000} {
		p := tasktest.Problem(t, fastCart(hertz, 1, "risk: 1e-4\nhold: auto"))
		shares = append(shares, certifiedShare(compileAndVerify(t, p, offline.Options{Effort: 0.01}).Artifact))
	}
	if slices.Min(shares) < 0.7 || slices.Max(shares)-slices.Min(shares) > 0.08 {
		t.Errorf("the shares certified at 5, 50 and 1,000 Hz are %v", shares)
	}
}

func TestHoldsAreNoLongerThanAskedAndOnlyAtTheEdge(t *testing.T) {
	a := compileAndVerify(t, tasktest.Problem(t, fastCart(50, 1, "risk: 1e-4\nhold: 12")), offline.Options{Effort: 0.01}).Artifact
	held := 0
	for _, rule := range a.Cells {
		if hold := a.Rules[rule].Hold; hold > 12 {
			t.Fatalf("a control is held for %d steps", hold)
		} else if hold > 0 && a.Rules[rule].Kind == artifact.Certified {
			held++
		}
	}
	if certified := int(a.Stats().CertifiedCells); held == 0 || held > certified/4 {
		t.Errorf("%d of %d certified cells hold their control", held, certified)
	}
}

// The noise is strong, so a shield that made too little of it within a hold would
// lose the cart. The second shield, made for a tenth of it, shows that.
func TestHoldsAllowForTheNoiseWithinThem(t *testing.T) {
	const rest = "risk: 0.02\nhold: auto\ninitial: {x: 0, v: 0}"
	p := tasktest.Problem(t, fastCart(50, 3, rest))
	plant, err := sim.FormulaPlant(p)
	if err != nil {
		t.Fatal(err)
	}
	lost := func(noise float64) int {
		s, err := shield.Load(compileText(t, fastCart(50, noise, rest), offline.Options{Effort: 0.01}).Shield)
		if err != nil {
			t.Fatal(err)
		}
		throttle := sim.PolicyFunc(func(_, control []float64) { control[0] = 1 })
		result, err := sim.Run(t.Context(), sim.Config{Problem: p, Shield: s, Plant: plant, Policy: throttle, Runs: 400, Seed: 1})
		if err != nil {
			t.Fatal(err)
		}
		return result.Violations
	}
	if honest, careless := lost(3), lost(0.3); honest > 8 || careless < 40 {
		t.Errorf("of 400 runs, %d are lost, and %d by a shield for less noise", honest, careless)
	}
}

func TestCompileSaysWhatHoldsWouldGain(t *testing.T) {
	for rest, want := range map[string]bool{"": true, "hold: 1": false} {
		var notes string
		compileText(t, fastCart(16, 1, "risk: 1e-4\n"+rest), offline.Options{Effort: 0.01, Note: func(note string) { notes += note }})
		if strings.Contains(notes, "with hold: auto, 8") != want {
			t.Errorf("with %q the notes are %q", rest, notes)
		}
	}
}
