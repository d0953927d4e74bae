package shield_test

import (
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"math"
	"runtime"
	"slices"
	"sort"
	"strings"
	"testing"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/shield"
)

func TestLoadErrors(t *testing.T) {
	data := encode(t, compass())
	if s, err := shield.Load(data[:len(data)-1]); s != nil || !errors.Is(err, artifact.ErrTruncated) {
		t.Errorf("a truncated file: got %v, %v", s, err)
	}
	for _, limit := range []int64{math.MinInt64, 0, 1001} {
		_, err := shield.Load(data, shield.MemoryLimit(limit))
		if !errors.Is(err, artifact.ErrTooLarge) || !strings.Contains(err.Error(), fmt.Sprint("limit of ", limit)) {
			t.Errorf("a limit of %d: got %v", limit, err)
		}
	}
	for _, limit := range []int64{128 << 10, math.MaxInt64} {
		if _, err := shield.Load(data, shield.MemoryLimit(limit)); err != nil {
			t.Errorf("a limit of %d: got %v", limit, err)
		}
	}
}

func TestLoadKeepsNothingOfItsInput(t *testing.T) {
	data := encode(t, compass())
	s, err := shield.Load(data)
	if err != nil {
		t.Fatal(err)
	}
	clear(data)
	expect(t, s, 3, 0, shield.Projected, 3)
	if err := s.Expect([]string{"angle"}, []string{"u"}); err != nil {
		t.Error(err)
	}
}

// square returns a random artifact of n x n cells.
func square(n, rules int) *artifact.Artifact {
	a := &artifact.Artifact{
		States:   []artifact.Axis{{Name: "x", Max: 1, Cells: n}, {Name: "y", Max: 1, Cells: n}},
		Controls: []artifact.Control{eighths("a", 1, 1), eighths("b", 1, 1), eighths("c", 1, 1), eighths("d", 1, 1)},
	}
	newGenerator(1).fill(a, rules)
	return a
}

// The cell table takes one, two or three bytes for a rule.
func TestManyRules(t *testing.T) {
	for _, rules := range []int{1 << 8, 1<<8 + 1, 1 << 16, 1<<16 + 1} {
		a := square(6, rules)
		a.Cells[0], a.Cells[35] = uint32(rules-1), uint32(rules-1)
		s := load(t, a)
		for cell, rule := range a.Cells {
			state := []float64{(float64(cell/6) + 0.5) / 6, (float64(cell%6) + 0.5) / 6}
			_, _, want := twin{Artifact: a}.lookUp(state)
			if set, status := s.Permitted(state); status != want || set.Len() != len(a.Sets[a.Rules[rule].Set]) {
				t.Fatalf("with %d rules, cell %d does not have rule %d", rules, cell, rule)
			}
		}
	}
}

func TestLoadStaysWithinItsMemoryLimit(t *testing.T) {
	sets := square(1, 300)
	sets.Sets = slices.Repeat(sets.Sets, 5)
	recovering := *sets
	recovering.FullRecovery = true
	for name, a := range map[string]*artifact.Artifact{
		"little": compass(), "cells": square(200, 300), "rules": square(1, 10000), "sets": sets, "full recovery": &recovering,
	} {
		data := encode(t, a)
		limit := 1024 * int64(sort.Search(1<<13, func(kib int) bool {
			_, err := shield.Load(data, shield.MemoryLimit(1024*int64(kib)))
			return err == nil
		}))
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		_, err := shield.Load(data, shield.MemoryLimit(limit))
		runtime.ReadMemStats(&after)
		if used := int64(after.TotalAlloc - before.TotalAlloc); err != nil || used > limit {
			t.Errorf("%s: allocated %d bytes under a limit of %d, with error %v", name, used, limit, err)
		}
	}
}

// FuzzLoad mends the size and checksum of its input, and demands a permitted
// control from whatever then loads.
func FuzzLoad(f *testing.F) {
	for seed := range 4 {
		for _, k := range kinds {
			f.Add(encode(f, k.draw(newGenerator(seed))), 0.5, 1e300)
		}
	}
	f.Fuzz(func(t *testing.T, data []byte, x, u float64) {
		if data = slices.Clone(data); len(data) >= 24 {
			binary.BigEndian.PutUint32(data[15:], uint32(len(data)))
			binary.BigEndian.PutUint32(data[len(data)-4:], crc32.ChecksumIEEE(data[:len(data)-5]))
		}
		s, err := shield.Load(data, shield.MemoryLimit(1<<20))
		if err != nil {
			return
		}
		state := slices.Repeat([]float64{x}, len(s.States()))
		out := slices.Repeat([]float64{u}, len(s.Controls()))
		boxOut := slices.Clone(out)
		set, _ := s.Permitted(state)
		if status := s.Filter(state, out, out); status != shield.Invalid && !set.Contains(out) {
			t.Errorf("Filter: %v %v is not permitted", status, out)
		}
		if status := s.FilterBox(state, state, boxOut, boxOut); status != shield.Invalid && !set.Contains(boxOut) {
			t.Errorf("FilterBox: %v %v is not permitted", status, boxOut)
		}
		narrow, _ := s.Float32()
		for _, loop := range []*shield.Loop{s.NewLoop(), s.NewLoop(shield.Smooth()), narrow.NewLoop()} {
			for step := range 4 {
				state[0], out[0] = x/float64(step+1), u/float64(step)
				status := loop.Step(state, out, out)
				for d, c := range loop.Shield().Controls() {
					if u := meant(s, out)[d]; !(c.Min <= u && u <= c.Max) {
						t.Errorf("Step: %v %v is not in the control set", status, out)
					}
				}
				loop.Observe(state, boxOut)
			}
		}
	})
}
