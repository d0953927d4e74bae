package report

import (
	"bytes"
	"compress/gzip"
	"encoding/base64"
	"encoding/json"
	"errors"
	"image/color"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/internal/numfmt"
	"github.com/parapet-shield/parapet/sim/report/internal/canvas"
)

// maxPageCells is the most cells that a page holds for its sliders. A larger
// shield's page holds one slice.
const maxPageCells = 1 << 22

// A cellTable is what the page's script knows of the shield. All numbers that it
// shows are formed here; the script only looks them up.
type cellTable struct {
	States   []tableAxis `json:"states"`
	Controls []tableAxis `json:"controls"`
	X        int         `json:"x"`
	Y        int         `json:"y"`
	At       []int       `json:"at"`
	Horizon  string      `json:"horizon"`

	Cells   []int               `json:"cells"` // indexes into Classes, placed by the states' strides
	Classes []cellClass         `json:"classes"`
	Sets    []tableSet          `json:"sets"`
	Colours map[string][]string `json:"colours"` // by layer and shade
}

type tableAxis struct {
	Name   string   `json:"name"`
	Label  string   `json:"label"` // as plots give the name
	Cells  int      `json:"cells"`
	Edges  []string `json:"edges"` // one more than Cells, unless they are a discrete control's values
	Stride int      `json:"stride"`
}

// A cellClass is what some cells have in common.
type cellClass struct {
	Kind    string `json:"kind"`
	Set     int    `json:"set"`
	Hold    int    `json:"hold"`  // steps
	Value   string `json:"value"` // of the barrier
	Risk    string `json:"risk"`
	Removed shade  `json:"removed"`
	Barrier shade  `json:"barrier"`
}

type tableSet struct {
	Share string     `json:"share"`
	Boxes [][][2]int `json:"boxes"` // the first and last cell, by box and control; a side of no cells is an edge
}

// sliding reports whether the page holds every slice.
func (r *Report) sliding() bool { return len(r.artifact.Cells) <= maxPageCells }

func (r *Report) cellTable() *cellTable {
	a, p := r.artifact, r.plane
	t := &cellTable{
		X: p.x, Y: p.y, At: p.at, Horizon: numfmt.Count(a.Guarantee.Horizon),
		Colours: map[string][]string{"removed": cssAll(blues), "barrier": cssAll(browns)},
	}
	for _, s := range a.States {
		t.States = append(t.States, newTableAxis(s))
	}
	for _, c := range a.Controls {
		t.Controls = append(t.Controls, newTableAxis(c.Axis))
	}
	add := r.cellAdder(t)
	if r.sliding() {
		for d := range t.States {
			t.States[d].Stride = p.stride(d)
		}
		for cell := range a.Cells {
			add(cell)
		}
		return t
	}
	// One state has too few cells to come here, so the plane has two.
	rows := a.States[p.y].Cells
	t.States[p.x].Stride, t.States[p.y].Stride = rows, 1
	for i := range a.States[p.x].Cells * rows {
		add(p.cell(i/rows, i%rows))
	}
	return t
}

// cellAdder returns a function that appends a cell to t, with its class and its
// set if they are new.
func (r *Report) cellAdder(t *cellTable) func(cell int) {
	type likeness struct {
		rule  uint32
		value float64
	}
	classes, sets := map[likeness]int{}, map[setUse]int{}
	return func(cell int) {
		value := r.shading.value(cell)
		if value > 0 {
			value = numfmt.RoundUp(max(value, r.shading.floor()), 2)
		}
		like := likeness{r.artifact.Cells[cell], value}
		if _, known := classes[like]; !known {
			rule := r.shading.rule(cell)
			use := setUse{rule.Set, r.artifact.FullRecovery && rule.Kind != artifact.Certified}
			if _, known := sets[use]; !known {
				sets[use] = len(t.Sets)
				t.Sets = append(t.Sets, r.tableSet(use))
			}
			classes[like] = len(t.Classes)
			t.Classes = append(t.Classes, r.class(cell, sets[use], value))
		}
		t.Cells = append(t.Cells, classes[like])
	}
}

// class describes the cells of one rule whose barrier values are at most value.
func (r *Report) class(cell, set int, value float64) cellClass {
	kind, g := r.shading.rule(cell).Kind, r.artifact.Guarantee
	if kind != artifact.Certified || value < g.Eta {
		g.Eta = value
	}
	return cellClass{
		Kind: [...]string{artifact.Avoided: "avoided", artifact.Uncertified: "uncertified", artifact.Certified: "certified", artifact.Goal: "goal"}[kind],
		Set:  set, Hold: r.shading.rule(cell).Hold, Value: numfmt.Bound(g.Eta), Risk: numfmt.Bound(g.Over(g.Horizon)),
		Removed: r.shading.removed(cell), Barrier: r.shading.barrier(cell),
	}
}

// A setUse is a set of controls, and whether only the strongest of them are output.
type setUse struct {
	set       int
	strongest bool
}

func (r *Report) tableSet(use setUse) tableSet {
	s := tableSet{Share: numfmt.Percent(r.shading.kept[use.set])}
	for _, box := range r.artifact.Sets[use.set] {
		sides := make([][2]int, len(box.First))
		for d, c := range r.artifact.Controls {
			lo, _ := c.Bounds(box.First[d])
			_, hi := c.Bounds(box.Last[d])
			switch newLo, newHi := c.Strongest(lo, hi); {
			case use.strongest && newHi < hi:
				sides[d] = [2]int{0, -1}
			case use.strongest && newLo > lo:
				sides[d] = [2]int{c.Cells, c.Cells - 1}
			default:
				sides[d] = [2]int{box.First[d], box.Last[d]}
			}
		}
		s.Boxes = append(s.Boxes, sides)
	}
	return s
}

func newTableAxis(a artifact.Axis) tableAxis {
	t := tableAxis{Name: a.Name, Label: label(a.Name), Cells: a.Cells}
	for k := range a.Cells {
		lo, _ := a.Bounds(k)
		t.Edges = append(t.Edges, coordinate(a, lo))
	}
	if a.Values == nil {
		t.Edges = append(t.Edges, coordinate(a, a.Max))
	}
	return t
}

func cssAll(colours color.Palette) []string {
	all := make([]string, len(colours))
	for i, c := range colours {
		all[i] = canvas.Hex(c)
	}
	return all
}

// pack returns the table as JSON, gzipped and in base64.
func (t *cellTable) pack() (string, error) {
	var b bytes.Buffer
	z := gzip.NewWriter(&b)
	err := errors.Join(json.NewEncoder(z).Encode(t), z.Close())
	return base64.URLEncoding.EncodeToString(b.Bytes()), err
}
