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
	s.setRules(a)
	s.setCells(a)
	return s, nil
}

func (s *Shield) setAxes(a *artifact.Artifact) {
	for _, state := range a.States {
		s.states = append(s.states, newAxis(state))
	}
	heaviest := 0.0
	for _, c := range a.Controls {
		heaviest = max(heaviest, c.Weight)
	}
	_, exponent := math.Frexp(heaviest)
	s.controlCells = 1
	for _, c := range a.Controls {
		s.controls = append(s.controls, control{
			axis: newAxis(c.Axis), weight: c.Weight, share: math.Ldexp(c.Weight, -exponent), fallback: c.Fallback,
		})
		s.controlCells *= c.Cells
	}
}

func (s *Shield) setRules(a *artifact.Artifact) {
	sets, sides := make([]extent, len(a.Sets)), uint32(0)
	for i, set := range a.Sets {
		sets[i] = extent{sides, sides + uint32(len(set)*len(a.Controls))}
		sides = sets[i].end
	}
	s.sides, s.spans = make([]side, 0, sides), make([]span, 0, sides)
	for _, set := range a.Sets {
		for _, box := range set {
			for d := range s.controls {
				cells := span{uint16(box.First[d]), uint16(box.Last[d])}
				s.spans = append(s.spans, cells)
				s.sides = append(s.sides, s.controls[d].side(cells))
			}
		}
	}
	statuses := [...]Status{artifact.Avoided: Outside, artifact.Uncertified: Recovering, artifact.Certified: Passed}
	plain := len(a.Controls) == 1 && !a.Controls[0].Periodic && a.Controls[0].Values == nil
	s.rules = make([]rule, len(a.Rules))
	for i, r := range a.Rules {
		s.rules[i] = rule{
			set: sets[r.Set], recovery: sets[r.Recovery], level: uint32(r.Level), status: statuses[r.Kind],
			interval: plain && len(a.Sets[r.Set]) == 1,
		}
		if r.Kind == artifact.Certified {
			s.rules[i].projects = Projected - Passed
		}
	}
}

// setCells stores each cell's rule in as few bytes as hold it. A look-up reads
// four and masks the rest off, so the table ends in padding.
func (s *Shield) setCells(a *artifact.Artifact) {
	s.width, s.mask = 1, 0xff
	for uint32(len(a.Rules)-1) > s.mask {
		s.width, s.mask = s.width+1, s.mask<<8|0xff
	}
	s.cells = make([]byte, len(a.Cells)*s.width+3)
	for i, rule := range a.Cells {
		binary.LittleEndian.PutUint32(s.cells[i*s.width:], rule)
	}
}
