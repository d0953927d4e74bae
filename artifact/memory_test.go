package artifact

import (
	"errors"
	"math"
	"runtime"
	"slices"
	"sort"
	"strings"
	"testing"

	"github.com/tinylib/msgp/msgp"
)

// allocated returns the bytes that f allocates: the least of three tries, as the
// count includes other goroutines.
func allocated(f func()) int64 {
	least := int64(math.MaxInt64)
	for range 3 {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		f()
		runtime.ReadMemStats(&after)
		least = min(least, int64(after.TotalAlloc-before.TotalAlloc))
	}
	return least
}

// Each file is heavy in one of the things that are charged for, and is decoded
// at the fewest KiB that let it through, and one fewer.
func TestMemoryLimitHolds(t *testing.T) {
	const n = 1000
	grown := func(grow func(a *Artifact)) []byte {
		a := sample()
		grow(a)
		return encode(t, a)
	}
	claims := func(key string) []byte { // n nils, for which the decoder makes room before it fails
		return seal(Version, withValue(t, key, string(msgp.AppendArrayHeader(nil, n))+strings.Repeat("\xc0", n)))
	}
	for name, file := range map[string][]byte{
		"nothing":  encode(t, sample()),
		"text":     grown(func(a *Artifact) { a.Name = strings.Repeat("a", 100*n) }),
		"findings": grown(func(a *Artifact) { a.Findings = slices.Repeat(a.Findings, n) }),
		"inputs":   grown(func(a *Artifact) { a.Inputs = slices.Repeat(a.Inputs, n) }),
		"levels":   grown(func(a *Artifact) { a.Levels = make([]float64, n) }),
		"sets":     grown(func(a *Artifact) { a.Sets = slices.Repeat(a.Sets, n) }),
		"rules":    grown(func(a *Artifact) { a.Rules = slices.Repeat(a.Rules, n) }),
		"cells": grown(func(a *Artifact) {
			a.States[0].Cells, a.States[1].Cells, a.Cells = 100, n, make([]uint32, 100*n)
		}),
		"claimed findings": claims("findings"),
		"claimed controls": claims("controls"),
	} {
		need := 1024 * int64(sort.Search(4<<10, func(kib int) bool {
			_, err := Decode(file, MemoryLimit(1024*int64(kib)))
			return !errors.Is(err, ErrTooLarge)
		}))
		for _, limit := range []int64{need - 1024, need} {
			var err error
			used := allocated(func() { _, err = Decode(file, MemoryLimit(limit)) })
			if used > limit || errors.Is(err, ErrTooLarge) != (limit < need) {
				t.Errorf("%s: allocated %d bytes under a limit of %d, with error %v", name, used, limit, err)
			}
		}
	}
}

func TestSmallFileOfAHugeGrid(t *testing.T) {
	body := toWire(sample())
	body.States[0].Cells, body.States[1].Cells = 1<<13, 1<<13
	body.Cells = varints(2, MaxCells)
	file := seal(Version, marshal(t, body))
	var err error
	if used := allocated(func() { _, err = Decode(file) }); used > 64<<10 {
		t.Errorf("allocated %d bytes to refuse a file of %d", used, len(file))
	}
	checkError(t, err, ErrTooLarge, "limit of 268435456 bytes")
}
