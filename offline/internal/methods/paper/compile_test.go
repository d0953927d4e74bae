package paper_test

import (
	"math"
	"testing"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/offline"
	"github.com/parapet-shield/parapet/offline/internal/verifying/certfile"
	"github.com/parapet-shield/parapet/offline/problem"
)

// The optima are those that HiGHS finds. The risk asked is so lax that nothing
// is pruned.
func TestCompileReportsTheOptimum(t *testing.T) {
	for want, text := range map[float64]string{
		2.37848e-3: `
states: [{name: x, range: [-1, 1], cells: 40, noise: 0.1}]
controls: [{name: u, values: [0]}]
initial: {x: [-0.04, 0.04]}
horizon: 10
dynamics: {x: 0.9*x}`,
		1.3720e-5: `
states: [{name: x, range: [-1, 1], cells: 50, noise: 0.08}]
controls: [{name: u, range: [-0.05, 0.05], cells: 2}]
initial: {x: [-0.1, 0.1]}
horizon: 50
dynamics: {x: 0.8*x + u}`,
		1.58037e-3: `
states:
  - {name: x, range: [-1, 0.5], cells: 15, noise: 0.1}
  - {name: y, range: [-1, 0.5], cells: 15, noise: 0.1}
controls: [{name: u, range: [0, 1], cells: 1}]
initial: {x: [-0.05, 0.05], y: [-0.05, 0.05]}
horizon: 10
dynamics: {x: 0.5*x, y: 0.5*y}`,
	} {
		p, err := problem.Parse("lp.yaml", []byte("name: lp\nmethod: paper\nrisk: 0.5"+text), "")
		if err != nil {
			t.Fatal(err)
		}
		result, err := offline.Compile(t.Context(), p, offline.Options{})
		if err != nil {
			t.Fatal(err)
		}
		risk, stats := result.Artifact.Guarantee.Risk, result.Artifact.Stats()
		if math.Abs(risk/want-1) > 1e-3 || stats.KeptPairs != stats.Pairs {
			t.Errorf("risk %g with %d of %d pairs, want %g with all", risk, stats.KeptPairs, stats.Pairs, want)
		}
	}
}

func TestCompileLinearExample(t *testing.T) {
	p, err := problem.Load("../../../../examples/linear-paper.yaml")
	if err != nil {
		t.Fatal(err)
	}
	result, err := offline.Compile(t.Context(), p, offline.Options{})
	if err != nil {
		t.Fatal(err)
	}
	a := result.Artifact
	if stats := a.Stats(); stats.Pairs != 500 || stats.KeptPairs < 462 || a.Guarantee.Risk > 1e-4 {
		t.Errorf("risk %g with %d of %d pairs, want at most 1e-4 with at least 462 of 500",
			a.Guarantee.Risk, stats.KeptPairs, stats.Pairs)
	}

	// Eta is the program's: the greatest value of an initial cell. The certified
	// cells are those at or below it, however few.
	certificate, err := certfile.Decode(result.Certificate, 0)
	if err != nil {
		t.Fatal(err)
	}
	b := certificate.Values
	if want := max(b[44], b[45], b[54], b[55]); a.Guarantee.Eta != want {
		t.Errorf("eta is %g, want %g", a.Guarantee.Eta, want)
	}
	for cell, rule := range a.Cells {
		if certified := a.Rules[rule].Kind == artifact.Certified; certified != (b[cell] <= a.Guarantee.Eta) {
			t.Errorf("cell %d has value %g at eta %g, and certified is %t", cell, b[cell], a.Guarantee.Eta, certified)
		}
	}
}
