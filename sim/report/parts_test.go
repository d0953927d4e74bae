package report

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/offline/problem"
	"github.com/parapet-shield/parapet/sim"
)

func TestFormats(t *testing.T) {
	for _, c := range [][2]string{
		{coordinate(artifact.Axis{Min: -0.3, Max: 0.6, Cells: 9}, 5e-17), "0"},
		{coordinate(artifact.Axis{Min: 1e5, Max: 1e5 + 1, Cells: 1000}, 100000.002), "100000.002"},
		{label("a\x00\nb"), "a\ufffd\ufffdb"}, {label(strings.Repeat("é", 41)), strings.Repeat("é", 39) + "…"},
		{fmt.Sprint(roundTicks(-0.1, 0.1)), "[{-0.1 -0.1} {-0.05 -0.05} {0 0} {0.05 0.05} {0.1 0.1}]"},
	} {
		if c[0] != c[1] {
			t.Errorf("got %q, want %q", c[0], c[1])
		}
	}
}

func TestLongLabelsAreThinned(t *testing.T) {
	a := artifact.Axis{Min: 1e5, Max: 1e5 + 1}
	for width, want := range map[float64]int{130: 3, 400: 6} {
		labelled := slices.DeleteFunc(newAxis(a).spaced(width), func(t tick) bool { return t.label == "" })
		if len(labelled) != want {
			t.Errorf("labels %v in a width of %v, want %d", labelled, width, want)
		}
	}
}

func TestOneBadCellAmongThousandsShows(t *testing.T) {
	for _, bad := range []int{0, 1, 2500, 4999} {
		img := paint(5000, 1, blues, func(column, _ int) shade {
			if column == bad {
				return avoidedShade
			}
			return 0
		})
		if got := img.ColorIndexAt(bad*img.Rect.Dx()/5000, 0); got != avoidedShade {
			t.Errorf("cell %d has shade %d", bad, got)
		}
	}
}

func TestThinningKeepsAnOutlier(t *testing.T) {
	points := make(path, 50000)
	points[12346].Y = -9
	if few := thinKeepingWorst(points); len(few) > 2*drawnPoints || !slices.Contains(few, points[12346]) {
		t.Errorf("%d points are left, perhaps without the outlier", len(few))
	}
}

func TestViolationsAreDrawnFirst(t *testing.T) {
	runs := slices.Repeat([]sim.Trajectory{{Controls: make([][]float64, 100)}}, 50)
	runs[49].Violated = true
	if picked := onMap(violationsFirst(runs)); len(picked) != 3 || !picked[0].Violated {
		t.Errorf("picked %d runs; the first is a violation: %v", len(picked), picked[0].Violated)
	}
}

func TestAnExitIsMarkedOnItsLine(t *testing.T) {
	frame := region{0, 2, 0, 2}
	for to, want := range map[point]point{{X: 5, Y: 3}: {X: 2, Y: 1.5}, {X: 1, Y: -7}: {X: 1}, {X: 1.5, Y: 2}: {X: 1.5, Y: 2}} {
		if got := lastVisible(frame, point{X: 1, Y: 1}, to); got != want {
			t.Errorf("a step to %v is marked at %v, want %v", to, got, want)
		}
	}
}

func TestSeams(t *testing.T) {
	circle := artifact.Axis{Max: 10, Periodic: true}
	got := cutAtSeams(path{{X: 7}, {X: 9, Y: 9}, {X: 1, Y: 1}}, circle, artifact.Axis{Max: 10})
	if want := "[[{7 0} {9 9} {11 1}] [{-1 9} {1 1}]]"; fmt.Sprint(got) != want {
		t.Errorf("path %v, want %s", got, want)
	}
	r := &Report{
		plane:  plane{states: []artifact.Axis{circle}},
		config: Config{Problem: &problem.Problem{Initial: problem.Box{{Lo: -1, Hi: 2}}}},
	}
	if got, want := fmt.Sprint(r.initialSides(0)), "[[9 10] [0 2]]"; got != want {
		t.Errorf("initial set %s, want %s", got, want)
	}
	if got := []float64{position(circle, -1), position(artifact.Axis{Values: []float64{0, 1, 5}}, 2.9)}; !slices.Equal(got, []float64{9, 1.5}) {
		t.Errorf("positions %v", got)
	}
}
