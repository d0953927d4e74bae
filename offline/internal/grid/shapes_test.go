package grid_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/parapet-shield/parapet/offline/internal/grid"
	"github.com/parapet-shield/parapet/offline/problem"
)

func gridOf(t *testing.T, states, rest string) *grid.Grid {
	t.Helper()
	text := "states: [" + states + "]\ncontrols: {name: u, values: [0]}\nhorizon: 1\nrisk: 0.1\n" + rest
	p, err := problem.Parse("p.yaml", []byte(text), ".")
	if err != nil {
		t.Fatal(err)
	}
	return grid.New(p)
}

// picture draws a grid's avoided cells as # and its goal cells as G, with a line
// for each cell of the first state.
func picture(g *grid.Grid) string {
	var b strings.Builder
	for cell := range g.Cells {
		if cell%(g.Cells/g.States[0].Cells) == 0 {
			b.WriteByte(' ')
		}
		b.WriteByte(map[[2]bool]byte{{}: '.', {true, false}: '#', {false, true}: 'G', {true, true}: '!'}[[2]bool{g.Avoided[cell], g.Goal[cell]}])
	}
	return b.String()[1:]
}

func TestCellsOfShapes(t *testing.T) {
	const (
		square = "{name: x, range: [0, 0.4], cells: 4}, {name: y, range: [0, 0.4], cells: 4}"
		modes  = "{name: mode, values: [0, 1, 5]}, {name: y, range: [0, 0.4], cells: 4}"
		ring   = "{name: x, range: [0, 1], cells: 1}, {name: y, range: [0, 6], cells: 6, periodic: true}"
	)
	for _, c := range []struct{ states, shapes, want string }{
		{square, "avoid: x + y < 0.25", "###. ##.. #... ...."},
		{square, "goal: x + y < 0.35", "GG.. G... .... ...."},
		{square, "avoid: y > 0.3", "..## ..## ..## ..##"}, // a point just above 0.3 may be put in the cell below
		{square, "avoid: sqrt(x - 0.15) > 1", "#### #### .... ...."},
		{square, "goal: sqrt(x - 0.15) < 1", ".... .... GGGG GGGG"},
		{square, "goal: {x: [0.3, 0.4], y: [0.1, 0.35]}", ".... .... .... .GG."},
		{square, "goal: {x: [0.3, 1]}\navoid: {y: [0.1, 0.2]}", ".#.. .#.. .#.. G#GG"},
		{square, "avoid: {polygon: [[0.1, 0.1], [0.3, 0.1], [0.1, 0.3]]}", ".... .##. .#.. ...."},
		{square, "goal: {polygon: [[0.1, 0], [0.1, 0.3], [0.4, 0]]}", ".... GG.. G... ...."},
		{square, "avoid: {polygon: [[0, 0], [0.4, 0], [0, 0.1]], axes: [y, x]}", "#### .... .... ...."},
		{modes, "avoid: [{mode: 5, y: [0, 0.1]}, {mode: [0, 1], y: [0.3, 1]}]", "...# ...# #..."},
		{modes, "avoid: mode == 1 and y < 0.05\ngoal: {mode: 5}", ".... #... GGGG"},
		{ring, "goal: {y: [5, 8]}", "GG...G"},
	} {
		if got := picture(gridOf(t, c.states, c.shapes)); got != c.want {
			t.Errorf("%s\n\tgot  %s\n\twant %s", c.shapes, got, c.want)
		}
	}
}

func TestADiscAgainstItsClosedForm(t *testing.T) {
	g := gridOf(t, "{name: x, range: [-2, 2], cells: 37}, {name: z, range: [0, 1], cells: 2}, {name: y, range: [-2, 2], cells: 41}",
		"avoid: hypot(x, y) < 0.77\ngoal: hypot(x, y) > 1.61")
	at := make([]int, 3)
	for cell := range g.Cells {
		grid.Split(g.States, cell, at)
		left, right := g.States[0].Bounds(at[0])
		bottom, top := g.States[2].Bounds(at[2])
		nearest := math.Hypot(max(left, -right, 0), max(bottom, -top, 0))
		if g.Avoided[cell] != (nearest < 0.77) || g.Goal[cell] != (nearest > 1.61) {
			t.Fatalf("%s is %v from the centre; avoided %v, goal %v", grid.Describe(g.States, cell), nearest, g.Avoided[cell], g.Goal[cell])
		}
	}
}

func TestDisturbancesAddNoPairs(t *testing.T) {
	g := gridOf(t, "{name: n, range: [0, 4], step: 2}", "disturbances: [{name: w, range: [0, 1]}, {name: k, values: [1, 2]}]\ninitial: {n: [2, 4]}")
	if len(g.Inputs) != 4 || g.Pairs() != 3 || grid.Count(g.Disturbances) != 2 || !slices.Equal(g.Initial, []int{1, 2}) {
		t.Errorf("got %+v", g)
	}
}
