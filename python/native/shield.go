//go:build cgo

package main

// #include <stdint.h>
import "C"

import (
	"errors"
	"runtime/cgo"
	"unsafe"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/shield"
)

// A loaded shield knows the lengths of the arrays that its calls take.
type loaded struct {
	*shield.Shield
	states, controls int
}

func shieldOf(handle C.uintptr_t) *loaded { return cgo.Handle(handle).Value().(*loaded) }

func (s *loaded) stateRows(array unsafe.Pointer, rows int) []float64 {
	return view[float64](array, rows*s.states)
}

func (s *loaded) controlRows(array unsafe.Pointer, rows int) []float64 {
	return view[float64](array, rows*s.controls)
}

//export parapet_load
func parapet_load(data unsafe.Pointer, size C.size_t, memoryLimit C.int64_t, single C.int) *C.char {
	return answer(func() (cgo.Handle, error) {
		s, err := shield.Load(view[byte](data, int(size)), shield.MemoryLimit(int64(memoryLimit)))
		if errors.Is(err, artifact.ErrTooLarge) {
			err = errors.New("the shield needs more memory than memory_limit; raise that, or compile with fewer cells")
		}
		if err == nil && single != 0 {
			s, err = s.Float32()
		}
		if err != nil {
			return 0, err
		}
		return cgo.NewHandle(&loaded{s, len(s.States()), len(s.Controls())}), nil
	})
}

//export parapet_describe
func parapet_describe(handle C.uintptr_t) *C.char {
	return answer(func() (description, error) { return describe(shieldOf(handle).Shield), nil })
}

//export parapet_filter
func parapet_filter(handle C.uintptr_t, state, proposed, out unsafe.Pointer) (status C.int) {
	defer guard(&status)
	s := shieldOf(handle)
	return C.int(s.Filter(s.stateRows(state, 1), s.controlRows(proposed, 1), s.controlRows(out, 1)))
}

//export parapet_filter_rows
func parapet_filter_rows(handle C.uintptr_t, states, proposed, out, statuses unsafe.Pointer, rows C.size_t) (result C.int) {
	defer guard(&result)
	s, n := shieldOf(handle), int(rows)
	s.FilterRows(s.stateRows(states, n), s.controlRows(proposed, n), s.controlRows(out, n), view[shield.Status](statuses, n))
	return 0
}

//export parapet_filter_box
func parapet_filter_box(handle C.uintptr_t, lo, hi, proposed, out unsafe.Pointer) (status C.int) {
	defer guard(&status)
	s := shieldOf(handle)
	return C.int(s.FilterBox(s.stateRows(lo, 1), s.stateRows(hi, 1), s.controlRows(proposed, 1), s.controlRows(out, 1)))
}

//export parapet_mask
func parapet_mask(handle C.uintptr_t, state, candidates, mask unsafe.Pointer, rows C.size_t) (status C.int) {
	defer guard(&status)
	s := shieldOf(handle)
	return C.int(s.Mask(s.stateRows(state, 1), s.controlRows(candidates, int(rows)), view[bool](mask, int(rows))))
}

//export parapet_risk
func parapet_risk(handle C.uintptr_t, state unsafe.Pointer, steps C.int32_t, risk unsafe.Pointer) (result C.int) {
	defer guard(&result)
	s := shieldOf(handle)
	view[float64](risk, 1)[0] = s.Risk(s.stateRows(state, 1), int(steps))
	return 0
}

// A permittedSet has, for each box and each control, the two ends.
type permittedSet struct {
	Boxes  [][][2]float64 `json:"boxes"`
	Status shield.Status  `json:"status"`
}

//export parapet_permitted
func parapet_permitted(handle C.uintptr_t, state unsafe.Pointer) *C.char {
	return answer(func() (permittedSet, error) {
		s := shieldOf(handle)
		set, status := s.Permitted(s.stateRows(state, 1))
		boxes := make([][][2]float64, set.Len())
		for box := range boxes {
			for control := range s.controls {
				lo, hi := set.Bounds(box, control)
				boxes[box] = append(boxes[box], [2]float64{lo, hi})
			}
		}
		return permittedSet{boxes, status}, nil
	})
}
