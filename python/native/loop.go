//go:build cgo

package main

// #include <stdint.h>
import "C"

import (
	"runtime/cgo"
	"sync"
	"unsafe"

	"github.com/parapet-shield/parapet/shield"
)

// A run is a loop behind a lock, as Python's threads may share it by mistake.
type run struct {
	shield *loaded
	smooth bool

	mu   sync.Mutex
	loop *shield.Loop
}

func newRun(s *loaded, smooth bool) *run {
	if smooth {
		return &run{shield: s, smooth: true, loop: s.NewLoop(shield.Smooth())}
	}
	return &run{shield: s, loop: s.NewLoop()}
}

// lock returns a handle's run, which the caller unlocks.
func lock(handle C.uintptr_t) *run {
	r := cgo.Handle(handle).Value().(*run)
	r.mu.Lock()
	return r
}

//export parapet_new_loop
func parapet_new_loop(handle C.uintptr_t, smooth C.int) *C.char {
	return answer(func() (cgo.Handle, error) { return cgo.NewHandle(newRun(shieldOf(handle), smooth != 0)), nil })
}

//export parapet_copy_loop
func parapet_copy_loop(handle C.uintptr_t) *C.char {
	return answer(func() (cgo.Handle, error) {
		r := lock(handle)
		defer r.mu.Unlock()
		twin := newRun(r.shield, r.smooth)
		if err := twin.loop.CopyFrom(r.loop); err != nil {
			return 0, err
		}
		return cgo.NewHandle(twin), nil
	})
}

//export parapet_step
func parapet_step(handle C.uintptr_t, measured, proposed, out unsafe.Pointer) (status C.int) {
	defer guard(&status)
	r := lock(handle)
	defer r.mu.Unlock()
	return C.int(r.loop.Step(r.shield.stateRows(measured, 1), r.shield.controlRows(proposed, 1), r.shield.controlRows(out, 1)))
}

//export parapet_preview
func parapet_preview(handle C.uintptr_t, measured, proposed, out unsafe.Pointer) (status C.int) {
	defer guard(&status)
	r := lock(handle)
	defer r.mu.Unlock()
	return C.int(r.loop.Preview(r.shield.stateRows(measured, 1), r.shield.controlRows(proposed, 1), r.shield.controlRows(out, 1)))
}

//export parapet_observe
func parapet_observe(handle C.uintptr_t, measured, applied unsafe.Pointer) (result C.int) {
	defer guard(&result)
	r := lock(handle)
	defer r.mu.Unlock()
	r.loop.Observe(r.shield.stateRows(measured, 1), r.shield.controlRows(applied, 1))
	return 0
}

//export parapet_mask_step
func parapet_mask_step(handle C.uintptr_t, measured, candidates, mask unsafe.Pointer, rows C.size_t) (status C.int) {
	defer guard(&status)
	r := lock(handle)
	defer r.mu.Unlock()
	return C.int(r.loop.Mask(r.shield.stateRows(measured, 1), r.shield.controlRows(candidates, int(rows)), view[bool](mask, int(rows))))
}

//export parapet_reset
func parapet_reset(handle C.uintptr_t) (result C.int) {
	defer guard(&result)
	r := lock(handle)
	defer r.mu.Unlock()
	r.loop.Reset()
	return 0
}

//export parapet_doubted
func parapet_doubted(handle C.uintptr_t) (doubted C.int) {
	defer guard(&doubted)
	r := lock(handle)
	defer r.mu.Unlock()
	if r.loop.Doubted() {
		return 1
	}
	return 0
}
