package wire

import (
	"errors"
	"fmt"
	"slices"

	"github.com/tinylib/msgp/msgp"
)

// maxDepth bounds the nesting of arrays and maps. A Body needs 5.
const maxDepth = 16

// known lists the keys that a Body may have, each once. It must have the first few.
var known = [...]string{
	"name", "method", "states", "controls", "guarantee", "assumptions",
	"findings", "inputs", "undecided", "levels", "sets", "rules", "cells",
	"sensors", "full_recovery", "ends", "delays", "max_steps", "expires", "holds", "plans",
}

// required counts the keys, up to "cells", that every Body has.
const required = 13

var errOverrun = errors.New("a value runs past the end of the body")

// An Extent says how much the generated decoder can be made to allocate.
type Extent struct {
	Elements int64 // of all arrays and maps
	Text     int64 // bytes in all strings
}

// Scan checks that b is exactly one map with the keys of a Body, and that
// every length in it is backed by bytes. The generated decoder checks none of
// this: it allocates what a header claims, and on a 32-bit machine a length of
// 2^31 or more turns negative and panics. Scan allocates nothing.
func Scan(b []byte) (Extent, error) {
	var extent Extent
	keys, b, err := msgp.ReadMapHeaderBytes(b)
	if err != nil {
		return extent, errors.New("the body is not a map")
	}
	var seen [len(known)]bool
	for range keys {
		entry := b
		if b, err = extent.skip(b, 1); err != nil {
			return extent, err
		}
		if msgp.NextType(entry) != msgp.StrType {
			return extent, errors.New("a key of the body is not a string")
		}
		key, _, _ := msgp.ReadStringZC(entry) // a whole string, as just checked
		if k := slices.Index(known[:], msgp.UnsafeString(key)); k >= 0 {
			if seen[k] {
				return extent, fmt.Errorf("the key %q occurs twice", known[k])
			}
			seen[k] = true
		}
		if b, err = extent.skip(b, 1); err != nil {
			return extent, err
		}
	}
	if k := slices.Index(seen[:required], false); k >= 0 {
		return extent, fmt.Errorf("the key %q is missing", known[k])
	}
	if len(b) > 0 {
		return extent, fmt.Errorf("%d bytes follow the body", len(b))
	}
	return extent, nil
}

// skip adds the first value of b to the extent, and returns what follows it.
func (e *Extent) skip(b []byte, depth int) ([]byte, error) {
	if depth > maxDepth {
		return nil, fmt.Errorf("values nest more than %d deep", maxDepth)
	}
	kind := msgp.NextType(b)
	n, b, err := header(b)
	if err != nil {
		return nil, err
	}
	if kind == msgp.MapType {
		n *= 2
	}
	if n > int64(len(b)) { // an element takes a byte at least
		return nil, errOverrun
	}
	if kind != msgp.ArrayType && kind != msgp.MapType {
		if kind == msgp.StrType {
			e.Text += n
		}
		return b[n:], nil
	}
	e.Elements += n
	for range n {
		if b, err = e.skip(b, depth+1); err != nil {
			return nil, err
		}
	}
	return b, nil
}

// header reads the type and length of a value. The length counts the elements
// of an array, the entries of a map, and the bytes of anything else.
func header(b []byte) (n int64, rest []byte, err error) {
	if len(b) == 0 {
		return 0, nil, errOverrun
	}
	tag, b := b[0], b[1:]
	var width int // of the length field
	switch {
	case tag <= 0x7f, tag >= 0xe0, tag == 0xc0, tag == 0xc2, tag == 0xc3: // fixint, nil, bool
		return 0, b, nil
	case tag <= 0x9f: // fixmap, fixarray
		return int64(tag & 0x0f), b, nil
	case tag <= 0xbf: // fixstr
		return int64(tag & 0x1f), b, nil
	case 0xca <= tag && tag <= 0xd3: // float, uint, int
		return 1 << (tag & 3), b, nil
	case tag == 0xc4, tag == 0xd9: // bin 8, str 8
		width = 1
	case tag == 0xc5, tag == 0xda, tag == 0xdc, tag == 0xde: // bin, str, array, map 16
		width = 2
	case tag == 0xc6, tag == 0xdb, tag == 0xdd, tag == 0xdf: // bin, str, array, map 32
		width = 4
	default:
		return 0, nil, fmt.Errorf("the msgpack type %#x is not allowed", tag)
	}
	if len(b) < width {
		return 0, nil, errOverrun
	}
	for _, digit := range b[:width] {
		n = n<<8 | int64(digit)
	}
	return n, b[width:], nil
}
