package offline

import (
	"bytes"
	"math"
	"os"
	"path/filepath"
	"testing"

	"github.com/parapet-shield/parapet/offline/internal/grid"
	"github.com/parapet-shield/parapet/offline/problem"
	"github.com/parapet-shield/parapet/shield"
)

// tanks returns the problem of the measured two-tank log.
func tanks(t *testing.T) *problem.Problem {
	t.Helper()
	const path = "../../shared/problems/tanks.yaml"
	if _, err := os.Stat(path); err != nil {
		t.Skip("no folder shared beside the repository, so no measured log")
	}
	p, err := problem.Load(path)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func compileTanks(t *testing.T, p *problem.Problem, opts Options) (*Result, *shield.Shield) {
	t.Helper()
	result, err := Compile(t.Context(), p, opts)
	if err != nil {
		t.Fatal(err)
	}
	s, err := shield.Load(result.Shield)
	if err != nil {
		t.Fatal(err)
	}
	return result, s
}

func TestTanksShieldCutsAnOverflow(t *testing.T) {
	result, s := compileTanks(t, tanks(t), Options{})
	if stats := result.Artifact.Stats(); 2*stats.CertifiedCells < stats.Cells || stats.PermittedVolume < 0.28 {
		t.Errorf("want half the cells and 28%% of the volume, got %+v", stats)
	}
	if findings := result.Artifact.Findings; len(findings) > 0 && findings[0].Undermines {
		t.Errorf("the guarantee is in doubt: %+v", findings[0])
	}
	out := make([]float64, 1)
	if status := s.Filter([]float64{3, 6}, []float64{2.4}, out); status != shield.Projected || out[0] > 2 {
		t.Errorf("the full pump into a nearly full tank is %v, to %v", status, out[0])
	}
	if status := s.Filter([]float64{3, 3.5}, []float64{1.2}, out); status != shield.Passed {
		t.Errorf("half the pump at mid level is %v", status)
	}
}

func TestTanksModelHoldsOnTheLastThirdOfTheLog(t *testing.T) {
	p := tanks(t)
	text, err := os.ReadFile(filepath.Join(p.Dir, p.Data.Files[0]))
	if err != nil {
		t.Fatal(err)
	}
	lines := bytes.SplitAfter(text, []byte("\n"))
	opts := Options{Effort: 0.1, Logs: []Log{{"first.csv", bytes.Join(lines[:len(lines)*2/3], nil)}}}
	result, s := compileTanks(t, p, opts)
	m, err := OpenModel(t.Context(), p, result.Certificate, opts)
	if err != nil {
		t.Fatal(err)
	}
	g := grid.New(p.WithDefaults())
	images, err := m.learned.Images(t.Context(), g)
	if err != nil {
		t.Fatal(err)
	}
	all, err := ReadTransitions(t.Context(), p, nil)
	if err != nil {
		t.Fatal(err)
	}

	var within, outside, permitted, left int
	for i := m.Transitions().Len(); i < all.Len(); i++ {
		pair, ok := pairOf(g, append(all.State(i), all.Control(i)...))
		if !ok {
			continue
		}
		strays, leaves := false, false
		for d, next := range all.Next(i) {
			var lo, hi [1]float64
			if err := images.Fill(d, pair, lo[:], hi[:]); err != nil {
				t.Fatal(err)
			}
			strays = strays || math.Max(lo[0]-next, next-hi[0]) > 4*m.noise[d].SD
			leaves = leaves || next < g.States[d].Min || next > g.States[d].Max
		}
		if within++; strays {
			outside++
		}
		if s.Filter(all.State(i), all.Control(i), make([]float64, 1)) == shield.Passed {
			if permitted++; leaves {
				left++
			}
		}
	}
	t.Logf("of %d held-out transitions %d start within the ranges, %d of which end beyond their box plus 4 sd; of the %d permitted, %d leave the safe set",
		all.Len()-m.Transitions().Len(), within, outside, permitted, left)
	if outside > 0 || left > 0 || permitted < within/4 {
		t.Error("want none beyond its box, a quarter permitted, and none of those to leave")
	}
}

func pairOf(g *grid.Grid, inputs []float64) (pair int, ok bool) {
	for d, a := range g.Inputs {
		if inputs[d] < a.Min || inputs[d] > a.Max {
			return 0, false
		}
		pair = pair*a.Cells + a.Locate(inputs[d])
	}
	return pair, true
}
