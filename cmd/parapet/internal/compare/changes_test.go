package compare

import (
	"slices"
	"strings"
	"testing"

	"github.com/parapet-shield/parapet/artifact"
)

func TestChanges(t *testing.T) {
	before, after := firstThird(0, 1, 3), firstThird(0, 1, 3)
	if got := Changes(before, after); len(got) != 0 {
		t.Fatalf("equal shields differ in %v", got)
	}
	before.Guarantee.Risk, after.Guarantee.Risk = 1e-4, 1e-3
	after.Controls[0].Fallback = 0.5
	before.Assumptions = []artifact.Assumption{{Name: "noise", State: "x", Value: "0.1"}}
	after.Assumptions = []artifact.Assumption{{Name: "noise", State: "x", Value: "0.1", Estimated: true}}
	before.Inputs = []artifact.Input{{Name: "same.csv"}, {Name: "gone.csv"}}
	after.Inputs = []artifact.Input{{Name: "same.csv"}}
	after.Findings = []artifact.Finding{{Check: "glitch", Message: "line 3"}, {Check: "glitch", Message: "line 9"}}
	want := []Change{
		{"guarantee", "risk", "0.0001", "0.001"},
		{"control", "u", "[0, 1] in 3 cells, weight 0, fallback 0", "[0, 1] in 3 cells, weight 0, fallback 0.5"},
		{"assumption", "noise x", "0.1", "0.1 (estimated)"},
		{"input", "gone.csv", strings.Repeat("0", 64), ""},
		{"finding", "glitch", "", "line 3; line 9"},
	}
	if got := Changes(before, after); !slices.Equal(got, want) {
		t.Errorf("got  %q\nwant %q", got, want)
	}
}
