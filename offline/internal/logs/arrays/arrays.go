// Package arrays reads named arrays as the columns of a log. The binary formats
// find the arrays in their files, and leave the rest to this package.
//
// A vector is one column. A matrix is a column for each signal, and its longer
// side is time. Values are decoded only when their column is read.
package arrays

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/parapet-shield/parapet/offline/internal/logs/table"
)

// MaxDepth is how deep structures may nest.
const MaxDepth = 16

// An Array is one variable of a file, or one field of a structure.
type Array struct {
	Name string // with those of the structures round it, as in "run.level"; may be empty

	// Other says what the variable is, if it is no array of real numbers, and how to
	// save it instead. The fields below are then unused.
	Other string

	Element
	Shape   []int
	Strides []int  // the bytes from one element to the next, along each of Shape
	Data    []byte // holds every element that those reach
	Unit    string // of time, where the elements are dates or durations
}

// An Element is the way in which one number is stored.
type Element struct {
	Kind  Kind
	Size  int // bytes: 1, 2, 4 or 8, and for a Float not 1
	Order binary.ByteOrder
}

// A Kind is a family of numbers.
type Kind uint8

// The kinds.
const (
	Float Kind = iota
	Signed
	Unsigned
)

func (e Element) bits(b []byte) uint64 {
	switch e.Size {
	case 1:
		return uint64(b[0])
	case 2:
		return uint64(e.Order.Uint16(b))
	case 4:
		return uint64(e.Order.Uint32(b))
	}
	return e.Order.Uint64(b)
}

// Integer returns the whole number at the start of b, which must be no Float.
// Unsigned ones from 2^63 on wrap, so that differences are still right.
func (e Element) Integer(b []byte) int64 {
	if unused := 64 - 8*e.Size; e.Kind == Signed {
		return int64(e.bits(b)<<unused) >> unused
	}
	return int64(e.bits(b))
}

func (e Element) float(b []byte) float64 {
	switch {
	case e.Kind == Signed:
		return float64(e.Integer(b))
	case e.Kind == Unsigned:
		return float64(e.bits(b))
	case e.Size == 2:
		return fromHalf(uint16(e.bits(b)))
	case e.Size == 4:
		return float64(math.Float32frombits(uint32(e.bits(b))))
	}
	return math.Float64frombits(e.bits(b))
}

// fromHalf decodes half precision, with NaN for what is not finite.
func fromHalf(h uint16) float64 {
	sign, exponent, fraction := 1-2*float64(h>>15), int(h>>10&31), float64(h&1023)
	switch exponent {
	case 0:
		return sign * math.Ldexp(fraction, -24)
	case 31:
		return math.NaN()
	}
	return sign * math.Ldexp(1024+fraction, exponent-25)
}

// Pack returns the strides of an array whose elements have size bytes and lie side
// by side, and the bytes that it takes. The first index moves fastest if
// columnMajor, and otherwise the last. It fails for an array past any limit.
func Pack(shape []int, size int, columnMajor bool) (strides []int, bytes int, ok bool) {
	strides, bytes = make([]int, len(shape)), size
	for i := range shape {
		if !columnMajor {
			i = len(shape) - 1 - i
		}
		if shape[i] < 0 || shape[i] > 0 && bytes > table.MaxBytes/shape[i] {
			return nil, 0, false
		}
		strides[i] = bytes
		bytes *= shape[i]
	}
	return strides, bytes, true
}

// An Unpacker expands the compressed parts of one file, within the limits.
type Unpacker struct {
	Name  string
	Room  *table.Room
	total int64
}

// Unpack returns all that r yields, which the file says is size bytes, from packed
// bytes. No memory is taken for a size that those cannot hold.
func (u *Unpacker) Unpack(r io.Reader, size, packed uint64) ([]byte, error) {
	const mostExpansion = 1032 // of the deflate format
	if size > mostExpansion*(min(packed, table.MaxBytes)+1) {
		return nil, u.Damaged(errors.New("a compressed part claims more than it can hold"))
	}
	if u.total += int64(size); u.total > table.MaxBytes {
		return nil, table.TooLarge(u.Name)
	}
	if err := u.Room.Take(u.Name, int64(size)); err != nil {
		return nil, err
	}
	data := make([]byte, size)
	if _, err := io.ReadFull(r, data); err != nil {
		return nil, u.Damaged(err)
	}
	// The checksum is tested at the end, which may come after some padding.
	const mostPadding = 8
	if _, err := io.CopyN(io.Discard, r, mostPadding); err == nil {
		return nil, u.Damaged(errors.New("a compressed part holds more than it claims"))
	} else if !errors.Is(err, io.EOF) {
		return nil, u.Damaged(err)
	}
	return data, nil
}

// Damaged returns the error for a file that breaks its format.
func (u *Unpacker) Damaged(cause error) error {
	return fmt.Errorf("%s: the file is damaged or cut short (%w); copy or save it again", u.Name, cause)
}

// TooMany returns the error for a file with too many columns.
func TooMany(name string) error {
	return fmt.Errorf("%s: the variables pass the limit of %d columns; save only those that the problem uses", name, table.MaxColumns)
}
