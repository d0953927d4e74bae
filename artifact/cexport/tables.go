package cexport

import (
	"encoding/binary"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/parapet-shield/parapet/artifact"
)

// A table is a constant C array.
type table struct {
	Name, Comment, Type string
	Len                 int
	Rows                string
}

func (h *header) add(tables ...table) { h.Tables = append(h.Tables, tables...) }

// setSets lists the sets' boxes end to end, and after them the set of all controls.
func (h *header) setSets() {
	whole := artifact.Box{First: make([]int, len(h.Controls))}
	for _, c := range h.Controls {
		whole.Last = append(whole.Last, c.Cells-1)
	}
	var sides []uint32
	starts, zeroEdges := []uint32{0}, h.ZeroEdges()
	for i, set := range append(slices.Clip(h.Sets), artifact.Set{whole}) {
		starts = append(starts, starts[i]+uint32(len(set)))
		for _, box := range set {
			for d, first := range box.First {
				last := box.Last[d]
				if zero := zeroEdges[d]; zero >= 0 { // which is a place of every side that touches it
					first, last = first+flag(first > zero), last+flag(last >= zero-1)
				}
				sides = append(sides, uint32(first), uint32(last))
			}
		}
	}
	h.add(
		integers("set_start", "The first box of each set, and one past the last of all.", starts),
		integers("sides", "For each box and control, its first and last place.", sides),
	)
}

// A rule is what the header keeps of an artifact.Rule, but for its level.
type rule struct{ status, set, recovery, hold, endsHold uint32 }

// The values of parapet_status that a kind of cell gives.
var statuses = [...]uint32{artifact.Certified: 1, artifact.Uncertified: 4, artifact.Avoided: 5, artifact.Goal: 8}

func (h *header) newRule(from artifact.Rule) rule {
	whole, toRecovery := len(h.Sets), flag(h.FullRecovery)*(len(h.Sets)+1)
	set := from.Set + toRecovery
	switch from.Kind {
	case artifact.Certified:
		set = from.Set
	case artifact.Goal:
		set = whole
	}
	return rule{
		status: statuses[from.Kind], set: uint32(set), recovery: uint32(from.Recovery + toRecovery),
		hold: uint32(max(from.Hold-1, 0)), endsHold: uint32(flag(h.Holds && h.Levels[from.Level] == 0)),
	}
}

// setRules keeps the bounds on risk apart from the rules, so that a program that
// does not ask for them does not pay for them.
func (h *header) setRules() {
	h.Holds = slices.ContainsFunc(h.Rules, func(r artifact.Rule) bool { return r.Hold > 1 })
	rules, cells := distinct(h.Artifact, h.newRule)
	column := func(name, comment string, field func(rule) uint32) {
		values := make([]uint32, len(rules))
		for i, r := range rules {
			values[i] = field(r)
		}
		h.add(integers(name, comment, values))
	}
	h.PageBits = cells.bits
	h.add(
		integers("pages", "Where each page of the grid is in cells, counted in pages.", cells.index),
		integers("cells", "The rule of each state cell, in pages; equal pages are stored once.", cells.cells),
	)
	column("rule_status", "Passed, recovering, outside or released.", func(r rule) uint32 { return r.status })
	column("rule_set", "The set for a state in the cell.", func(r rule) uint32 { return r.set })
	column("rule_recovery", "The set for a state beyond an unsafe end.", func(r rule) uint32 { return r.recovery })
	if h.Holds {
		column("rule_hold", "The steps for which an output is kept after its first.", func(r rule) uint32 { return r.hold })
		column("rule_ends_hold", "Whether the barrier is 0.", func(r rule) uint32 { return r.endsHold })
	}
	if h.NeedsLoop() {
		return
	}
	bounds, cells := distinct(h.Artifact, func(r artifact.Rule) float64 {
		if r.Kind == artifact.Certified {
			return min(h.Levels[r.Level], h.Guarantee.Eta)
		}
		return h.Levels[r.Level]
	})
	h.BoundPageBits = cells.bits
	h.add(
		integers("bound_pages", "As pages, for bound_cells.", cells.index),
		integers("bound_cells", "Which of the bounds each state cell has.", cells.cells),
		newTable("bounds", "Upper bounds on barrier values.", h.Real(), bounds, h.Up),
	)
}

// distinct returns the distinct values that the rules give, and which of them
// each cell of the table has.
func distinct[T comparable](a *artifact.Artifact, value func(artifact.Rule) T) (values []T, cells paging) {
	index, merged := map[T]uint32{}, make([]uint32, len(a.Rules))
	for i, r := range a.Rules {
		v := value(r)
		if _, ok := index[v]; !ok {
			index[v], values = uint32(len(values)), append(values, v)
		}
		merged[i] = index[v]
	}
	table := slices.Clone(a.Table)
	if table == nil {
		table = slices.Clone(a.Cells)
	}
	for i, r := range table {
		table[i] = merged[r]
	}
	return values, smallestPaging(table)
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
