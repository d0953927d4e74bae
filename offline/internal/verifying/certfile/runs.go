package certfile

import (
	"encoding/binary"
	"fmt"
	"math"
	"slices"
)

// The barrier is stored as runs of cells. A run starts with the uvarint
// length<<2 | kind, and its values follow as little-endian binary64.
const (
	zeros    = iota // no value follows
	ones            // no value follows
	repeated        // one value for the whole run
	distinct        // a value for each cell
)

// packRuns returns the runs that make up values.
func packRuns(values []float64) []byte {
	var out []byte
	for len(values) > 0 {
		n := 1
		for n < len(values) && values[n] == values[0] {
			n++
		}
		kind, stored := repeated, 1
		switch {
		case values[0] == 0:
			kind, stored = zeros, 0
		case values[0] == 1:
			kind, stored = ones, 0
		case n == 1:
			for n < len(values) && standsAlone(values[n:]) {
				n++
			}
			kind, stored = distinct, n
		}
		out = binary.AppendUvarint(out, uint64(n)<<2|uint64(kind))
		for _, v := range values[:stored] {
			out = binary.LittleEndian.AppendUint64(out, math.Float64bits(v))
		}
		values = values[n:]
	}
	return out
}

// packBits is packRuns for values that are 1 where true and 0 elsewhere.
func packBits(bits []bool) (out []byte) {
	for len(bits) > 0 {
		n, kind := slices.Index(bits, !bits[0]), zeros
		if n < 0 {
			n = len(bits)
		}
		if bits[0] {
			kind = ones
		}
		out, bits = binary.AppendUvarint(out, uint64(n)<<2|uint64(kind)), bits[n:]
	}
	return out
}

// standsAlone reports whether the first value starts no run of a cheaper kind.
func standsAlone(values []float64) bool {
	v := values[0]
	return v != 0 && v != 1 && (len(values) == 1 || values[1] != v)
}

// unpackRuns returns the values of exactly the given number of cells.
func unpackRuns(data []byte, cells int) ([]float64, error) {
	mismatch := fmt.Errorf("%w: the barrier's runs do not make up its %d cells", ErrMalformed, cells)
	values := slices.Grow([]float64(nil), cells)[:cells] // nil for none
	for rest := values; len(rest) > 0; {
		header, size := binary.Uvarint(data)
		if size <= 0 || header>>2 == 0 || header>>2 > uint64(len(rest)) {
			return nil, mismatch
		}
		run, kind := rest[:header>>2], header&3
		data, rest = data[size:], rest[len(run):]
		v := float64(kind) // right for zeros and ones
		for k := range run {
			if kind == distinct || kind == repeated && k == 0 {
				if len(data) < 8 {
					return nil, mismatch
				}
				v, data = math.Float64frombits(binary.LittleEndian.Uint64(data)), data[8:]
			}
			run[k] = v
		}
	}
	if len(data) > 0 {
		return nil, mismatch
	}
	return values, nil
}
