package report

import (
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/internal/numfmt"
)

func lookUp(t *cellTable, cell []int) cellClass {
	index := 0
	for d, k := range cell {
		index += k * t.States[d].Stride
	}
	return t.Classes[t.Cells[index]]
}

func TestCellsBoundTheBarrierAndTheRisk(t *testing.T) {
	levels := vehicle()
	levels.Barrier = nil
	for _, c := range []Config{vehicle(), levels} {
		c.Runs = 0
		r := newReport(t, c)
		table, g := r.cellTable(), r.artifact.Guarantee
		for i, b := range vehicle().Barrier {
			cell := []int{i / 12 / 14, i / 12 % 14, i % 12}
			class, state := lookUp(table, cell), centre(r.artifact.States, cell)
			value, risk := must(strconv.ParseFloat(class.Value, 64)), must(strconv.ParseFloat(class.Risk, 64))
			switch {
			case value < b || risk < min(b+float64(g.Horizon)*g.Beta, 1):
				t.Fatalf("cell %v of barrier %v: %+v is no bound", cell, b, class)
			case c.Barrier != nil && value > max(1.11*b, r.shading.floor()):
				t.Fatalf("cell %v of barrier %v: %+v is loose", cell, b, class)
			case class.Kind == "certified" && risk > numfmt.RoundUp(g.Risk, 3):
				t.Fatalf("cell %v: %+v is above the guarantee", cell, class)
			case class.Removed != wantShade(r, state) || !sameControls(r, table.Sets[class.Set], state) ||
				class.Kind == "certified" && table.Sets[class.Set].Share != numfmt.Percent(permittedShare(r, state)):
				t.Fatalf("cell %v: %+v is not what the runtime does", cell, class)
			}
		}
	}
}

func TestLargeShieldGetsOneSlice(t *testing.T) {
	const factor = 1250 // cells for each one of the heading
	small := vehicle()
	small.Barrier, small.Runs, small.Slice = nil, 0, []int{0, 0, 3}
	large := edited(small, func(a *artifact.Artifact) {
		var cells []uint32
		for _, rule := range a.Cells {
			cells = append(cells, slices.Repeat([]uint32{rule}, factor)...)
		}
		a.States[2].Cells, a.Cells = factor*12, cells
	})
	large.Slice = []int{0, 0, 3 * factor}
	r := newReport(t, large)
	got, want := r.cellTable(), newReport(t, small).cellTable()
	if len(got.Cells) != 20*14 {
		t.Fatalf("the page holds %d cells", len(got.Cells))
	}
	for i := range got.Cells {
		if g, w := lookUp(got, []int{i / 14, i % 14, 3 * factor}), lookUp(want, []int{i / 14, i % 14, 3}); g.Removed != w.Removed || g.Risk != w.Risk {
			t.Fatalf("cell %d is %+v, want %+v", i, g, w)
		}
	}
	var page strings.Builder
	if err := r.WriteHTML(&page); err != nil || strings.Contains(page.String(), "<input") || !strings.Contains(page.String(), "too large") {
		t.Errorf("the page has a slider, or does not say why not (error %v)", err)
	}
}

// sameControls reports whether a set's sides, as the script reads them, are the runtime's in a state.
func sameControls(r *Report, s tableSet, state []float64) bool {
	set, _ := r.shield.Permitted(state)
	same := set.Len() == len(s.Boxes)
	for i := 0; same && i < set.Len(); i++ {
		for d, c := range r.artifact.Controls {
			lo, _ := c.Bounds(s.Boxes[i][d][0])
			_, hi := c.Bounds(s.Boxes[i][d][1])
			wantLo, wantHi := set.Bounds(i, d)
			same = same && math.Abs(lo-wantLo)+math.Abs(hi-wantHi) < 1e-6
		}
	}
	return same
}
