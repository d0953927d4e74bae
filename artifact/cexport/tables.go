package cexport

import (
	"encoding/binary"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/parapet-shield/parapet/artifact"
)

// statuses gives each kind of cell its parapet_status.
var statuses = [...]uint32{artifact.Certified: 1, artifact.Uncertified: 4, artifact.Avoided: 5}

// A table is a constant C array.
type table struct {
	Name, Comment, Type string
	Len                 int
	Rows                string
}

func (h *header) setTables() {
	points, sides, starts := h.flattenSets()
	status, set, recovery, cells := h.mergeRules()
	paged := smallestPaging(cells)
	h.PageBits = paged.bits
	h.Tables = []table{
		integers("pages", "Where each page of the grid is in cells, counted in pages.", paged.index),
		integers("cells", "The rule of each state cell, in pages; equal pages are stored once.", paged.cells),
		integers("rule_status", "Passed, recovering or outside.", status),
		integers("rule_set", "The set for a state in the cell.", set),
		integers("rule_recovery", "The set for a state beyond the grid.", recovery),
		integers("set_start", "The first box of each set, and one past the last of all.", starts),
		integers("sides", "For each box and control, the indices in points of its two ends.", sides),
		newTable("points", "The values of discrete controls, and edges of control cells.", "double", points, double),
	}
}

// flattenSets lists the sets' boxes end to end, as indices of the numbers that
// are their ends.
func (h *header) flattenSets() (points []float64, sides, starts []uint32) {
	index := map[uint64]uint32{}
	add := func(x float64) {
		index[math.Float64bits(x)] = uint32(len(points))
		points = append(points, x)
	}
	for d, c := range h.Controls {
		h.ControlAxes[d].FirstValue = len(points)
		for _, v := range c.Values {
			add(v)
		}
	}
	starts = []uint32{0}
	for i, set := range h.Sets {
		starts = append(starts, starts[i]+uint32(len(set)))
		for _, box := range set {
			for d, c := range h.Controls {
				lo, _ := c.Bounds(box.First[d])
				_, hi := c.Bounds(box.Last[d])
				for _, end := range [...]float64{lo, hi} {
					if _, ok := index[math.Float64bits(end)]; !ok {
						add(end)
					}
					sides = append(sides, index[math.Float64bits(end)])
				}
			}
		}
	}
	return points, sides, starts
}

// mergeRules returns the rules as columns, and the cells that index them. The
// header has no use for levels, so rules that differ only there become one.
func (h *header) mergeRules() (status, set, recovery, cells []uint32) {
	index, merged := map[artifact.Rule]uint32{}, make([]uint32, len(h.Rules))
	for i, r := range h.Rules {
		r.Level = 0
		if _, ok := index[r]; !ok {
			index[r] = uint32(len(status))
			status, set, recovery = append(status, statuses[r.Kind]), append(set, uint32(r.Set)), append(recovery, uint32(r.Recovery))
		}
		merged[i] = index[r]
	}
	cells = make([]uint32, len(h.Cells))
	for i, rule := range h.Cells {
		cells[i] = merged[rule]
	}
	return status, set, recovery, cells
}

// A paging is the cell table cut into pages of 2^bits cells, with equal pages
// stored once. It saves flash, and a look-up still takes constant time.
type paging struct {
	bits         int
	index, cells []uint32
}

func smallestPaging(cells []uint32) paging {
	best := paginate(cells, 12)
	for bits := 11; bits >= 2; bits-- {
		if p := paginate(cells, bits); p.bytes() < best.bytes() {
			best = p
		}
	}
	return best
}

// paginate stores a short last page as it is: nothing comes after it.
func paginate(cells []uint32, bits int) paging {
	p, seen := paging{bits: bits}, map[string]uint32{}
	var key []byte
	for page := range slices.Chunk(cells, 1<<bits) {
		key = key[:0]
		for _, rule := range page {
			key = binary.AppendUvarint(key, uint64(rule))
		}
		at, ok := seen[string(key)]
		if !ok {
			at = uint32(len(seen))
			seen[string(key)] = at
			p.cells = append(p.cells, page...)
		}
		p.index = append(p.index, at)
	}
	return p
}

func (p paging) bytes() int {
	return len(p.index)*width(p.index) + len(p.cells)*width(p.cells)
}

// width returns the bytes of the smallest unsigned type that holds the values.
func width(values []uint32) int {
	switch largest := slices.Max(values); {
	case largest <= math.MaxUint8:
		return 1
	case largest <= math.MaxUint16:
		return 2
	}
	return 4
}

func integers(name, comment string, values []uint32) table {
	kind := "uint" + strconv.Itoa(8*width(values)) + "_t"
	return newTable(name, comment, kind, values, func(v uint32) string { return strconv.FormatUint(uint64(v), 10) })
}

func newTable[T any](name, comment, kind string, values []T, format func(T) string) table {
	const indent, lineLength = "    ", 96
	var rows strings.Builder
	column := lineLength
	for _, v := range values {
		text := format(v)
		if column += len(text) + 1; column > lineLength {
			rows.WriteString("\n" + indent)
			column = len(indent) + len(text) + 1
		}
		rows.WriteString(text + ",")
	}
	return table{Name: name, Comment: comment, Type: kind, Len: len(values), Rows: rows.String()}
}
