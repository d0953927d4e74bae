package textmap

import (
	"slices"
	"strings"
	"testing"

	"github.com/parapet-shield/parapet/artifact"
)

// shieldOf returns a shield with one control of six cells. A state cell's rule
// is 0 for avoided, 1 for uncertified, and 1+n for n permitted control cells.
func shieldOf(cells []int, rules ...uint32) *artifact.Artifact {
	a := &artifact.Artifact{
		Controls: []artifact.Control{{Axis: artifact.Axis{Name: "u", Min: -1, Max: 1, Cells: 6}}},
		Rules:    []artifact.Rule{{Kind: artifact.Avoided}, {Kind: artifact.Uncertified}},
		Cells:    rules,
	}
	for d, n := range cells {
		a.States = append(a.States, artifact.Axis{Name: "xyz"[d : d+1], Max: 1, Cells: n})
	}
	for last := range 6 {
		a.Sets = append(a.Sets, artifact.Set{{First: []int{0}, Last: []int{last}}})
		a.Rules = append(a.Rules, artifact.Rule{Kind: artifact.Certified, Set: last})
	}
	return a
}

// picture returns the rows of the map from the top, with each run of one glyph
// cut to a single one.
func picture(t *testing.T, a *artifact.Artifact, across []string, at map[string]float64) string {
	t.Helper()
	v, err := NewView(a.States, across, at)
	if err != nil {
		t.Fatal(err)
	}
	var rows []string
	for line := range strings.Lines(Draw(a, v)) {
		if _, row, ok := strings.Cut(strings.TrimSpace(line), "│"); ok {
			rows = append(rows, string(slices.Compact([]rune(row))))
		}
	}
	return strings.Join(rows, " ")
}

func TestDraw(t *testing.T) {
	cube := shieldOf([]int{2, 2, 2}, 0, 1, 2, 3, 5, 7, 7, 0)
	for _, c := range []struct {
		name   string
		shield *artifact.Artifact
		across []string
		at     map[string]float64
		want   string
	}{
		{"one state", shieldOf([]int{4}, 0, 1, 3, 7), nil, nil, "x·░█ x·░█ x·░█ x·░█ x·█ x·█"},
		{"two states", shieldOf([]int{3, 2}, 0, 1, 2, 3, 6, 7), nil, nil, "·▒█ x░▓"},
		{"middle slice", cube, nil, nil, "▒x ·█"},
		{"chosen slice", cube, nil, map[string]float64{"z": 0.1}, "░█ x▓"},
		{"free axes", cube, nil, map[string]float64{"x": 0}, "·▒ x░"},
		{"chosen axes", cube, []string{"z", "x"}, map[string]float64{"y": 0}, "▓█ x·"},
	} {
		if got := picture(t, c.shield, c.across, c.at); got != c.want {
			t.Errorf("%s: got %s, want %s", c.name, got, c.want)
		}
	}
}

func TestEveryAvoidedCellShows(t *testing.T) {
	const nx, ny = 67, 23
	for i := range nx * ny {
		a := shieldOf([]int{nx, ny}, slices.Repeat([]uint32{7}, nx*ny)...)
		a.Cells[i] = 0
		if got := picture(t, a, nil, nil); strings.Count(got, "x") != 1 {
			t.Fatalf("cell %d: got %s", i, got)
		}
	}
}

func TestNewViewErrors(t *testing.T) {
	states := shieldOf([]int{2, 2, 2}).States
	for _, c := range []struct {
		across []string
		at     map[string]float64
		want   string
	}{
		{[]string{"x", "w"}, nil, `no state is named "w"`},
		{nil, map[string]float64{"w": 0}, `no state is named "w"`},
		{[]string{"x", "x"}, nil, "2 different states"},
		{nil, map[string]float64{"x": 0, "y": 0}, "2 different states"},
		{[]string{"x", "y"}, map[string]float64{"y": 0}, "hold it fixed"},
		{nil, map[string]float64{"z": 2}, "outside that state's range"},
	} {
		if _, err := NewView(states, c.across, c.at); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%v at %v: got %v, want %s", c.across, c.at, err, c.want)
		}
	}
}
