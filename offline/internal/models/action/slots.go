package action

import (
	"fmt"
	"slices"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/internal/interval"
	"github.com/parapet-shield/parapet/internal/noise"
	"github.com/parapet-shield/parapet/offline/internal/grid"
	"github.com/parapet-shield/parapet/offline/internal/models/image"
)

// WithSlots returns the grid of a shield that remembers past outputs, or g
// itself if no control has a delay or a largest step. Each slot is a discrete
// state whose value is the number of a control cell. The slots come before g's
// states, in the order of [artifact.Artifact.TableAxes]. A run starts with every
// slot at its control's fallback.
func WithSlots(g *grid.Grid, controls []artifact.Control) *grid.Grid {
	var slots []artifact.Axis
	blocks, rest := 1, 0
	for _, c := range controls {
		numbers := make([]float64, c.Cells)
		for k := range numbers {
			numbers[k] = float64(k)
		}
		for age := c.Slots(); age > 0; age-- {
			slots = append(slots, artifact.Axis{
				Name: fmt.Sprintf("cell of %s[t-%d]", c.Name, age), Max: float64(c.Cells - 1), Cells: c.Cells, Values: numbers,
				Low: artifact.Stop, High: artifact.Stop,
			})
			blocks, rest = blocks*c.Cells, rest*c.Cells+c.Locate(c.Fallback)
		}
	}
	if slots == nil {
		return g
	}
	h := *g
	h.Layout.States += len(slots)
	h.Inputs = slices.Concat(slots, g.Inputs)
	h.States, h.Cells = h.Inputs[:h.Layout.States], blocks*g.Cells
	h.Avoided, h.Goal = slices.Repeat(g.Avoided, blocks), slices.Repeat(g.Goal, blocks)
	h.Initial = slices.Clone(g.Initial)
	for k := range h.Initial {
		h.Initial[k] += rest * g.Cells
	}
	return &h
}

// Remember returns the family on the grid [WithSlots]. A step shifts each
// control's slots by one, and the machine feels the oldest slot of a delayed
// control in place of its output.
func Remember(f Family, controls []artifact.Control) (Family, error) {
	g := WithSlots(f.Grid, controls)
	if g == f.Grid {
		return f, nil
	}
	s := &slotted{plain: f.Grid, grid: g, slots: len(g.States) - len(f.Grid.States)}
	for _, c := range controls {
		acting := len(g.States) + len(s.acting)
		if c.Delay > 0 {
			acting = len(s.tables)
		}
		for age := c.Slots(); age > 0; age-- {
			from := len(s.tables) + 1
			if age == 1 {
				from = len(g.States) + len(s.acting)
			}
			s.tables = append(s.tables, shiftTable(g, from))
		}
		s.acting = append(s.acting, acting)
	}
	for d := range f.Grid.States {
		t, err := s.stateTable(f.Images, d)
		if err != nil {
			return Family{}, err
		}
		s.tables = append(s.tables, t)
	}
	if f.Envelope != nil {
		f.Envelope = &image.Envelope{Envelope: f.Envelope.Envelope, Scales: slottedScales{s, f.Envelope.Scales}}
	}
	f.Grid, f.Images, f.Noise = g, s.forward(f.Images), slices.Concat(make([]noise.Law, s.slots), f.Noise)
	return f, nil
}

// slotted is a source of image boxes on a grid with slots.
type slotted struct {
	plain, grid *grid.Grid
	slots       int
	acting      []int       // by control: the input whose cell the machine feels
	tables      []reordered // by state of grid
}

// A reordered table reads its entries from lo and hi, at the given stride along
// each input.
type reordered struct {
	depends []int
	strides map[int]int
	lo, hi  []float64
}

// shiftTable gives a slot the cell number of an input.
func shiftTable(g *grid.Grid, from int) reordered {
	numbers := make([]float64, g.Inputs[from].Cells)
	for k := range numbers {
		numbers[k] = float64(k)
	}
	return reordered{[]int{from}, map[int]int{from: 1}, numbers, numbers}
}

func (s *slotted) stateTable(images image.Source, state int) (reordered, error) {
	t := reordered{strides: map[int]int{}}
	entries := 1
	for _, d := range slices.Backward(images.Depends(state)) {
		input := d + s.slots
		if control := d - len(s.plain.States); control >= 0 {
			input = s.acting[control]
		}
		t.depends, t.strides[input] = append(t.depends, input), entries
		entries *= s.plain.Inputs[d].Cells
	}
	slices.Sort(t.depends)
	t.lo, t.hi = make([]float64, entries), make([]float64, entries)
	return t, images.Fill(state, 0, t.lo, t.hi)
}

func (s *slotted) Depends(state int) []int { return s.tables[state].depends }

func (s *slotted) Fill(state, first int, lo, hi []float64) error {
	t := &s.tables[state]
	for k := range lo {
		at, rest := 0, first+k
		for _, d := range slices.Backward(t.depends) {
			cells := s.grid.Inputs[d].Cells
			at, rest = at+rest%cells*t.strides[d], rest/cells
		}
		lo[k], hi[k] = t.lo[at], t.hi[at]
	}
	return nil
}

// A position is a cell along each slot, state and control.
type position [artifact.MaxSlots + artifact.MaxStates + artifact.MaxControls]int

// felt returns the pair of the plain grid that the machine feels, and the given
// pair's position.
func (s *slotted) felt(pair int) (plainPair int, at position) {
	cell := pair / s.grid.ControlCells
	grid.Split(s.grid.States[:s.slots], cell/s.plain.Cells, at[:])
	grid.Split(s.grid.Controls, pair%s.grid.ControlCells, at[len(s.grid.States):])
	plainPair = cell % s.plain.Cells
	for c, input := range s.acting {
		plainPair = plainPair*s.grid.Controls[c].Cells + at[input]
	}
	return plainPair, at
}

// forward returns s with the optional interfaces that the plain source has.
func (s *slotted) forward(plain image.Source) image.Source {
	splitter, splits := plain.(image.Splitter)
	hazard, risky := plain.(image.Hazard)
	switch {
	case splits && risky:
		return struct {
			image.Source
			image.Splitter
			image.Hazard
		}{s, slottedSplitter{s, splitter}, slottedHazard{s, hazard}}
	case splits:
		return slottedSplitter{s, splitter}
	case risky:
		return slottedHazard{s, hazard}
	}
	return s
}

type slottedHazard struct {
	*slotted
	hazard image.Hazard
}

func (s slottedHazard) Risk(pair int) float64 {
	plainPair, _ := s.felt(pair)
	return s.hazard.Risk(plainPair)
}

type slottedSplitter struct {
	*slotted
	splitter image.Splitter
}

func (s slottedSplitter) Split(pair int, boxes []interval.Interval) []interval.Interval {
	plainPair, at := s.felt(pair)
	for box := range slices.Chunk(s.splitter.Split(plainPair, nil), len(s.plain.States)) {
		for _, t := range s.tables[:s.slots] {
			number := float64(at[t.depends[0]])
			boxes = append(boxes, interval.Interval{Lo: number, Hi: number})
		}
		boxes = append(boxes, box...)
	}
	return boxes
}

type slottedScales struct {
	source *slotted
	scales image.Scales
}

func (s slottedScales) Fill(state, first int, scale []float64) {
	if state < s.source.slots {
		clear(scale)
		return
	}
	for k := range scale {
		plainPair, _ := s.source.felt(first + k)
		s.scales.Fill(state-s.source.slots, plainPair, scale[k:k+1])
	}
}
