//go:build cgo

// Native is the C library through which the Python package calls package shield.
// It is private to that package: src/parapet/_native.py declares each function,
// and the Python code checks the length of every array.
//
// Go objects cross as handles. A function that can fail returns a negative
// number, and no panic reaches the interpreter.
package main

// #include <stdint.h>
// #include <stdlib.h>
import "C"

import (
	"encoding/json"
	"fmt"
	"os"
	"runtime/cgo"
	"runtime/debug"
	"unsafe"

	"github.com/parapet-shield/parapet/python/native/internal/restate"
)

func main() {}

// failed is the result of a call that panicked, which is a bug.
const failed = -1

// guard, when deferred, turns a panic into a result.
func guard(result *C.int) {
	if cause := recover(); cause != nil {
		fmt.Fprintf(os.Stderr, "parapet: %v\n%s", cause, debug.Stack())
		*result = failed
	}
}

// answer runs a call that is made seldom, and returns {"value": ...} or
// {"error": ...} as JSON, which the caller gives to parapet_free_text.
func answer[T any](call func() (T, error)) (text *C.char) {
	fail := func(err error) *C.char {
		message, _ := json.Marshal(map[string]string{"error": err.Error()}) // text always encodes
		return C.CString(string(message))
	}
	defer func() {
		if cause := recover(); cause != nil {
			text = fail(fmt.Errorf("internal error: %v", cause))
		}
	}()
	value, err := call()
	if err != nil {
		return fail(err)
	}
	encoded, err := json.Marshal(map[string]T{"value": value})
	if err != nil {
		return fail(err)
	}
	return C.CString(string(encoded))
}

// view returns the caller's array of n elements as a slice.
func view[T any](array unsafe.Pointer, n int) []T { return unsafe.Slice((*T)(array), n) }

//export parapet_free_text
func parapet_free_text(text *C.char) { C.free(unsafe.Pointer(text)) }

//export parapet_free
func parapet_free(handle C.uintptr_t) (result C.int) {
	defer guard(&result)
	cgo.Handle(handle).Delete()
	return 0
}

//export parapet_restate
func parapet_restate(request *C.char) *C.char {
	return answer(func() (string, error) {
		var r restate.Request
		if err := json.Unmarshal([]byte(C.GoString(request)), &r); err != nil {
			return "", err
		}
		return r.Problem()
	})
}
