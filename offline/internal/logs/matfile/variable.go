package matfile

import (
	"bytes"
	"errors"
	"fmt"
	"math"

	"github.com/parapet-shield/parapet/internal/textenc"
	"github.com/parapet-shield/parapet/offline/internal/logs/arrays"
	"github.com/parapet-shield/parapet/offline/internal/logs/table"
)

const (
	maxStructs   = 64 // in an array of them, as in the signals that Simulink saves
	maxNameBytes = 256
	maxSides     = 32

	classStruct  = 2
	classDouble  = 6 // the classes of numbers run from here
	classUint64  = 15
	classOpaque  = 17
	complexFlag  = 0x800
	saveAsVector = "; save its numbers as vectors"
)

var otherClasses = map[uint32]string{
	1:  "a cell array" + saveAsVector,
	3:  "an object" + saveAsVector,
	4:  "text, not numbers",
	5:  "a sparse matrix; save it with full",
	16: "a function, not numbers",
}

// numberTypes are the types of element that hold numbers. A matrix of any class may
// be stored in the smallest that fits its values.
var numberTypes = map[uint32]arrays.Element{
	1: {Kind: arrays.Signed, Size: 1}, 2: {Kind: arrays.Unsigned, Size: 1},
	3: {Kind: arrays.Signed, Size: 2}, 4: {Kind: arrays.Unsigned, Size: 2},
	5: {Kind: arrays.Signed, Size: 4}, 6: {Kind: arrays.Unsigned, Size: 4},
	7: {Kind: arrays.Float, Size: 4}, 9: {Kind: arrays.Float, Size: 8},
	12: {Kind: arrays.Signed, Size: 8}, 13: {Kind: arrays.Unsigned, Size: 8},
}

// variable adds the arrays of a variable. A field of a struct is given its name;
// any other variable holds its own. The parts of a variable are its flags, its
// shape, its name and its contents.
func (p *parser) variable(e element, name string, depth int) error {
	if e.kind != typeMatrix {
		return p.Damaged(errors.New("a variable has no known type"))
	}
	if len(e.data) == 0 { // an empty field
		return p.add(arrays.Array{Name: name, Shape: []int{0}, Strides: []int{0}})
	}
	parts := e.data
	flags, err := p.integers(&parts)
	if err != nil {
		return err
	}
	class := uint32(flags[0]) & 0xff
	var shape []int
	if class != classOpaque {
		if shape, err = p.integers(&parts); err != nil {
			return err
		}
	}
	own, err := p.text(&parts)
	if err != nil {
		return err
	}
	if depth == 0 {
		name = own
	}
	switch other, isOther := otherClasses[class]; {
	case name == "": // where MATLAB keeps the insides of objects
		return nil
	case isOther:
		return p.add(arrays.Array{Name: name, Other: other})
	case class == classOpaque:
		return p.object(parts, name)
	case class == classStruct:
		return p.structs(parts, name, shape, depth)
	case class < classDouble || class > classUint64:
		return p.Damaged(fmt.Errorf("%s has no known class", table.Quote(name)))
	case flags[0]&complexFlag != 0:
		return p.add(arrays.Array{Name: name, Other: "complex; save its real and imaginary parts apart"})
	}
	return p.numbers(parts, name, shape)
}

func (p *parser) add(a arrays.Array) error {
	if len(p.found) == table.MaxColumns {
		return arrays.TooMany(p.Name)
	}
	if a.Name != "" {
		p.found = append(p.found, a)
	}
	return nil
}

func (p *parser) numbers(parts []byte, name string, shape []int) error {
	e, err := p.next(&parts)
	if err != nil {
		return err
	}
	stored, known := numberTypes[e.kind]
	stored.Order = p.order
	strides, size, ok := arrays.Pack(shape, stored.Size, true)
	if !known || !ok || size != len(e.data) {
		return p.Damaged(fmt.Errorf("the numbers of %s do not fill its shape", table.Quote(name)))
	}
	return p.add(arrays.Array{Name: name, Element: stored, Shape: shape, Strides: strides, Data: e.data})
}

// object adds a table, a timeseries or the like, whose contents have no public format.
func (p *parser) object(parts []byte, name string) error {
	_, err := p.text(&parts) // the system of classes
	if err != nil {
		return err
	}
	class, err := p.text(&parts)
	if err != nil {
		return err
	}
	cure := saveAsVector
	if class == "table" || class == "timetable" {
		cure = "; export it with write" + class + ", or save its columns as vectors"
	}
	return p.add(arrays.Array{Name: name, Other: "an object of class " + table.Quote(class) + cure})
}

// structs adds the fields of a struct, or of each in a short array of them.
func (p *parser) structs(parts []byte, name string, shape []int, depth int) error {
	_, count, ok := arrays.Pack(shape, 1, true)
	switch {
	case !ok || count > maxStructs:
		return p.add(arrays.Array{Name: name, Other: fmt.Sprintf("an array of over %d structs; save each field as a vector, as [s.x] gives it", maxStructs)})
	case depth == arrays.MaxDepth:
		return p.add(arrays.Array{Name: name, Other: fmt.Sprintf("a struct past the limit of %d levels%s", arrays.MaxDepth, saveAsVector)})
	}
	width, err := p.integers(&parts)
	if err != nil {
		return err
	}
	names, err := p.next(&parts)
	if err != nil || len(names.data) == 0 {
		return err
	}
	if width[0] < 1 || width[0] > maxNameBytes || len(names.data)%width[0] != 0 {
		return p.Damaged(fmt.Errorf("the fields of %s have no names", table.Quote(name)))
	}
	for i := range count {
		prefix := name + "."
		if count > 1 {
			prefix = fmt.Sprintf("%s(%d).", name, i+1)
		}
		for rest := names.data; len(rest) > 0; rest = rest[width[0]:] {
			field, err := p.next(&parts)
			if err == nil {
				err = p.variable(field, prefix+legible(rest[:width[0]]), depth+1)
			}
			if err != nil {
				return err
			}
		}
	}
	return nil
}

// integers cuts a short list of one or more 32-bit numbers, none negative.
func (p *parser) integers(parts *[]byte) ([]int, error) {
	e, err := p.next(parts)
	if err != nil {
		return nil, err
	}
	if stored := numberTypes[e.kind]; stored.Size != 4 || stored.Kind == arrays.Float || len(e.data) < 4 || len(e.data) > 4*maxSides {
		return nil, p.Damaged(errors.New("a variable has no shape"))
	}
	list := make([]int, len(e.data)/4)
	for i := range list {
		n := p.order.Uint32(e.data[4*i:])
		if n > math.MaxInt32 {
			return nil, p.Damaged(errors.New("a variable has a negative size"))
		}
		list[i] = int(n)
	}
	return list, nil
}

// text cuts a name.
func (p *parser) text(parts *[]byte) (string, error) {
	e, err := p.next(parts)
	return legible(e.data[:min(len(e.data), maxNameBytes)]), err
}

func legible(padded []byte) string {
	name, _, _ := bytes.Cut(padded, []byte{0})
	return textenc.Legible(string(name))
}
