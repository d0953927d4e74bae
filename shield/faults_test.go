package shield_test

// Each test here is a way in which safety filters are known to fail.

import (
	"math"
	"testing"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/shield"
)

func expect(t *testing.T, s *shield.Shield, state, proposed float64, wantStatus shield.Status, want float64) {
	t.Helper()
	out := []float64{proposed}
	if status := s.Filter([]float64{state}, out, out); status != wantStatus || out[0] != want {
		t.Errorf("state %v, proposal %v: got %v %v, want %v %v", state, proposed, status, out[0], wantStatus, want)
	}
}

func TestFailureNeverLetsTheProposalOut(t *testing.T) {
	expect(t, tank(), math.Inf(1), 0.9, shield.Invalid, 0)
	out := []float64{0.9}
	if status := tank().Filter(nil, out, out); status != shield.Invalid || out[0] != 0 {
		t.Errorf("with no state: got %v %v", status, out)
	}
	if unset := shield.Status(0); unset != shield.Invalid {
		t.Errorf("a status that was never set reads %v", unset)
	}
}

func TestNaNNeverPassesThrough(t *testing.T) {
	s, nan := tank(), math.NaN()
	expect(t, s, nan, 0.9, shield.Invalid, 0)
	expect(t, s, nan, nan, shield.Invalid, 0)
	expect(t, s, 0.5, nan, shield.Replaced, 0.5) // the fallback is not permitted here
	expect(t, s, 0.5, math.Inf(1), shield.Replaced, 0.5)
	expect(t, s, 3.5, nan, shield.Recovering, 0)
	expect(t, s, -1, nan, shield.Outside, 0.5)
}

func TestOutputStaysWithinTheActuatorsLimits(t *testing.T) {
	// In float64, 0.3 + (0.9 - 0.3) is above 0.9.
	valve := artifact.Control{Axis: artifact.Axis{Name: "valve", Min: 0.3, Max: 0.9, Cells: 7}, Weight: 1, Fallback: 0.3}
	s := load(t, everywhere([]artifact.Control{valve}, box(0, 6)))
	expect(t, s, 0.5, math.Nextafter(0.9, 1), shield.Projected, 0.9)
	expect(t, s, 0.5, math.MaxFloat64, shield.Projected, 0.9)
	expect(t, s, 0.5, -math.MaxFloat64, shield.Projected, 0.3)
}

func TestOutsideTheSafeSetThereIsAUsefulAnswer(t *testing.T) {
	s := tank()
	expect(t, s, 1e300, 1, shield.Outside, 0.25)  // overflowing: pump little
	expect(t, s, -5e-324, 0, shield.Outside, 0.5) // dry: pump hard
}

func TestBothEdgesOfTheGridAreInside(t *testing.T) {
	s := tank()
	expect(t, s, 0, 1, shield.Passed, 1)
	expect(t, s, 4, 1, shield.Recovering, 0.25)
	expect(t, s, math.Nextafter(4, 5), 1, shield.Outside, 0.25)
}

// compass has an angle of four cells. Cell k permits the controls from k to k+1.
func compass() *artifact.Artifact {
	a := everywhere([]artifact.Control{eighths("u", 8, 1)})
	a.States[0] = artifact.Axis{Name: "angle", Min: -math.Pi, Max: math.Pi, Cells: 4, Periodic: true}
	a.Sets, a.Rules, a.Cells = nil, nil, []uint32{0, 1, 2, 3}
	for k := range 4 {
		a.Sets = append(a.Sets, artifact.Set{box(k, k)})
		a.Rules = append(a.Rules, artifact.Rule{Kind: artifact.Certified, Set: k, Recovery: k})
	}
	return a
}

func TestAnglesNearTheSeam(t *testing.T) {
	s := load(t, compass())
	for angle, cell := range map[float64]float64{
		-math.Pi: 0, math.Nextafter(-math.Pi, 0): 0, math.Nextafter(-math.Pi, -4): 3,
		math.Pi: 3, math.Nextafter(math.Pi, 0): 3, math.Nextafter(math.Pi, 4): 0,
		-3.2: 3, 3.2: 0, 2000*math.Pi + 1: 2,
	} {
		expect(t, s, angle, -1, shield.Projected, cell)
	}
}
