package gp

import (
	"math"
	"testing"
)

// bandsAtNodes returns a model's band on a lattice, through the flat inputs and directly.
func bandsAtNodes(t *testing.T, g *process, flat []int) (l lattice, through, direct []float64) {
	t.Helper()
	l = evenLattice(g.target.axes, []int{6, 40})
	through, err := g.tabulate(t.Context(), g.band, newStencil(l, flat), noInput)
	if err != nil {
		t.Fatal(err)
	}
	if direct, err = g.tabulate(t.Context(), g.band, newStencil(l, nil), noInput); err != nil {
		t.Fatal(err)
	}
	return l, through, direct
}

func TestStencilsHoldTheFunction(t *testing.T) {
	for _, flat := range [][]int{{0}, {1}, {0, 1}} {
		f, m := sharpModel(t, 2, []float64{1.2, 1.5}) // too short for the parabolas to be near
		g, neededError := m.states[0], false
		l, band, _ := bandsAtNodes(t, g, flat)
		for i := range l.count() {
			z := []float64{l.nodes[0][i/41], l.nodes[1][i%41]}
			beyond := math.Abs(f.value(z)-band[2*i]) - band[2*i+1]
			if beyond > g.stencilError(flat, g.band.norm) {
				t.Fatalf("flat inputs %v: f(%v) is %v beyond the band", flat, z, beyond)
			}
			neededError = neededError || beyond > 0
		}
		if !neededError {
			t.Errorf("flat inputs %v: the band holds without the stencil's error, so this test shows nothing", flat)
		}
	}
}

func TestStencilsMatchTheBandAlongFlatInputs(t *testing.T) {
	for _, c := range []struct {
		lengths []float64
		flat    []int
	}{{[]float64{200, 0.7}, []int{0}}, {[]float64{0.7, 200}, []int{1}}, {[]float64{200, 300}, []int{0, 1}}} {
		_, m := sharpModel(t, 1, c.lengths)
		l, through, direct := bandsAtNodes(t, m.states[0], c.flat)
		for i := range l.count() {
			width := direct[2*i+1]
			if ratio := through[2*i+1] / width; ratio < 0.9999 || ratio > 1.02 || math.Abs(through[2*i]-direct[2*i]) > 1e-3*width {
				t.Fatalf("lengths %v, node %d: the band is %v, want about %v", c.lengths, i, through[2*i:][:2], direct[2*i:][:2])
			}
		}
	}
}
