package npyfile

import (
	"encoding/binary"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/parapet-shield/parapet/internal/lazy"
	"github.com/parapet-shield/parapet/offline/internal/logs/arrays"
	"github.com/parapet-shield/parapet/offline/internal/logs/table"
)

var (
	errPickled       = errors.New("pickled")
	errTooManyFields = errors.New("too many fields")
	errUnknownType   = errors.New("the header gives no known type")
)

// A field is a part of each element of an array, or all of it. Its shape and its
// strides are those within one element.
type field struct {
	arrays.Array
	offset int
}

// fieldsOf returns the fields of a type, and its size. A plain type is text, such as
// '<f8'. A structured one is a list of (name, type) and (name, type, shape).
func fieldsOf(dtype literal, name string) (fields []field, size int, err error) {
	if dtype.quoted {
		a, size, err := plainType(dtype.word)
		a.Name = name
		return []field{{Array: a}}, size, err
	}
	if dtype.items == nil {
		return nil, 0, errUnknownType
	}
	for _, member := range dtype.items {
		inner, bytes, err := memberFields(member, name)
		if err != nil {
			return nil, 0, err
		}
		for _, f := range inner {
			f.offset += size
			fields = append(fields, f)
		}
		if bytes > table.MaxBytes-size {
			return nil, 0, errUnknownType
		}
		if size += bytes; len(fields) > table.MaxColumns {
			return nil, 0, errTooManyFields
		}
	}
	return fields, size, nil
}

// memberFields returns the fields of one member of a structured type, and its size.
func memberFields(member literal, prefix string) (fields []field, size int, err error) {
	if len(member.items) < 2 {
		return nil, 0, errUnknownType
	}
	own := member.items[0]
	if len(own.items) == 2 { // a title, and the name
		own = own.items[1]
	}
	if fields, size, err = fieldsOf(member.items[1], strings.TrimPrefix(prefix+"."+legible(own.word), ".")); err != nil {
		return nil, 0, err
	}
	if own.word == "" { // padding
		fields = nil
	}
	if len(member.items) == 2 {
		return fields, size, nil
	}
	shape, isShape := member.items[2].shape()
	strides, size, fits := arrays.Pack(shape, size, false)
	if !isShape || !fits {
		return nil, 0, errUnknownType
	}
	for i, f := range fields {
		fields[i].Shape, fields[i].Strides = slices.Concat(shape, f.Shape), slices.Concat(strides, f.Strides)
	}
	return fields, size, nil
}

var (
	typeText  = lazy.Regexp(`^([<>|=]?)([a-zA-Z])(\d{0,8})(?:\[(\w+)\])?$`)
	kinds     = map[string]arrays.Kind{"f": arrays.Float, "i": arrays.Signed, "u": arrays.Unsigned, "b": arrays.Unsigned, "M": arrays.Signed, "m": arrays.Signed}
	timeUnits = map[string]string{"ns": "ns", "us": "us", "ms": "ms", "s": "s", "m": "min", "h": "h", "D": "d"}
)

// plainType reads such as '<f8', '|b1' and '<M8[ns]'.
func plainType(text string) (a arrays.Array, size int, err error) {
	parts := typeText().FindStringSubmatch(text)
	if parts == nil {
		return a, 0, errUnknownType
	}
	order, code := parts[1], parts[2]
	size, _ = strconv.Atoi(parts[3]) // 0 if there is none
	kind, isNumber := kinds[code]
	a.Element, a.Unit = arrays.Element{Kind: kind, Size: size, Order: binary.LittleEndian}, timeUnits[parts[4]]
	if order == ">" {
		a.Order = binary.BigEndian
	}
	switch {
	case code == "O":
		return a, 0, errPickled
	case code == "U":
		a.Other, size = "text, not numbers", 4*size
	case code == "S", code == "a":
		a.Other = "text, not numbers"
	case code == "c":
		a.Other = "complex; save its real and imaginary parts apart"
	case (code == "M" || code == "m") && a.Unit == "":
		a.Other = "times in a unit that is not read; save them with astype('datetime64[ns]')"
	case !isNumber || !slices.Contains([]int{1, 2, 4, 8}, size) || kind == arrays.Float && size == 1:
		a.Other = fmt.Sprintf("of the type %q; save it with astype(float)", text)
	}
	return a, size, nil
}
