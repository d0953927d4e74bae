package shield

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"

	"github.com/parapet-shield/parapet/artifact"
)

// An Option changes how [Load] reads a file.
type Option func(*options)

type options struct {
	memory int64
}

// MemoryLimit sets the most bytes that [Load] allocates, garbage included, in
// place of [artifact.DefaultMemoryLimit]. A file that needs more gets
// [artifact.ErrTooLarge] before the memory is taken. Allow 8 bytes for each
// state cell, and 128 KiB or more for the rest.
func MemoryLimit(bytes int64) Option {
	return func(o *options) { o.memory = bytes }
}

// Load checks a file written by "parapet compile" and returns its shield. It
// neither changes nor keeps data, and does not panic whatever the bytes.
// Its errors are those of [artifact.Decode].
func Load(data []byte, opts ...Option) (*Shield, error) {
	o := options{memory: artifact.DefaultMemoryLimit}
	for _, opt := range opts {
		opt(&o)
	}
	// Each table of a Shield is no larger than the decoded table that it comes
	// from, so half of the limit for decoding leaves enough for the rest.
	a, err := artifact.Decode(data, artifact.MemoryLimit(o.memory/2))
	if errors.Is(err, artifact.ErrTooLarge) {
		return nil, fmt.Errorf("%w: it needs more memory than the limit of %d bytes; raise shield.MemoryLimit or compile with fewer cells",
			artifact.ErrTooLarge, o.memory)
	}
	if err != nil {
		return nil, err
	}
	s := &Shield{name: a.Name, guarantee: a.Guarantee, levels: a.Levels}
	s.setAxes(a)
	if a.Plans != nil {
		s.plans = newPlans(a)
		return s, nil
	}
	tables := s
	if a.NeedsLoop() {
		tables = new(*s)
		s.grid = tables
	}
	tables.setRules(a)
	tables.setCells(a)
	tables.setShortCuts()
	return s, nil
}

func (s *Shield) setAxes(a *artifact.Artifact) {
	s.states, s.controls = make([]axis, len(a.States)), make([]control, len(a.Controls))
	for d, state := range a.States {
		s.states[d] = newAxis(state)
	}
	heaviest := 0.0
	for _, c := range a.Controls {
		heaviest = max(heaviest, c.Weight)
	}
	_, exponent := math.Frexp(heaviest)
	zeroEdges := a.ZeroEdges()
	s.controlCells = 1
	for d, c := range a.Controls {
		s.controls[d] = newControl(c, math.Ldexp(c.Weight, -exponent), zeroEdges[d])
		s.controlCells *= s.controls[d].places
	}
}

// setSets lays out the artifact's sets, then the set of all controls, and then,
// under FullRecovery, the artifact's sets again as recovery narrows them. It
// returns where each set is, and how much farther on its form for recovery is.
func (s *Shield) setSets(a *artifact.Artifact) (sets []extent, toRecovery uint32) {
	sets = make([]extent, len(a.Sets))
	var sides uint32
	for i, set := range a.Sets {
		sets[i] = extent{sides, sides + uint32(len(set)*len(a.Controls))}
		sides = sets[i].end
	}
	s.whole = extent{sides, sides + uint32(len(a.Controls))}
	if a.FullRecovery {
		toRecovery = s.whole.end
	}
	s.sides, s.spans = make([]side, s.whole.end+toRecovery), make([]span, 0, s.whole.end+toRecovery)
	for _, set := range a.Sets {
		for _, box := range set {
			for d := range s.controls {
				s.spans = append(s.spans, s.controls[d].span(box.First[d], box.Last[d]))
			}
		}
	}
	for d := range s.controls {
		s.spans = append(s.spans, s.controls[d].span(0, s.controls[d].Cells-1))
	}
	s.spans = append(s.spans, s.spans[:toRecovery]...)
	for i, places := range s.spans {
		c := &s.controls[i%len(s.controls)]
		s.sides[i] = c.side(places)
		if i >= int(s.whole.end) {
			s.sides[i].lo, s.sides[i].hi = c.source.Strongest(s.sides[i].lo, s.sides[i].hi)
		}
	}
	return sets, toRecovery
}

func (s *Shield) setRules(a *artifact.Artifact) {
	sets, toRecovery := s.setSets(a)
	s.rules = make([]rule, len(a.Rules))
	for i, from := range a.Rules {
		r := rule{
			set: sets[from.Set].after(toRecovery), recovery: uint32(from.Recovery),
			level: uint32(from.Level), hold: uint16(max(from.Hold-1, 0)),
		}
		switch from.Kind {
		case artifact.Avoided:
			r.status = Outside
		case artifact.Uncertified:
			r.status = Recovering
		case artifact.Certified:
			r.status, r.projects, r.set = Passed, Projected-Passed, sets[from.Set]
		case artifact.Goal:
			r.status, r.set = Released, s.whole
		}
		r.shape, r.ends = shapeOf(s.controls, s.sides[r.set.start:r.set.end])
		s.rules[i] = r
	}
	for i, set := range sets {
		sets[i] = set.after(toRecovery)
	}
	s.recoveries = sets
}

func (e extent) after(sides uint32) extent { return extent{e.start + sides, e.end + sides} }

// setCells stores each cell's rule in as few bytes as hold it. A look-up reads
// four and masks the rest off, so the table ends in padding.
func (s *Shield) setCells(a *artifact.Artifact) {
	s.width, s.mask = 1, 0xff
	for uint32(len(a.Rules)-1) > s.mask {
		s.width, s.mask = s.width+1, s.mask<<8|0xff
	}
	table := a.Cells
	if a.Table != nil {
		table = a.Table
	}
	s.cells = make([]byte, len(table)*s.width+3)
	for i, rule := range table {
		binary.LittleEndian.PutUint32(s.cells[i*s.width:], rule)
	}
}
