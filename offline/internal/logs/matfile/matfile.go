// Package matfile reads MATLAB's MAT-files of version 5 to 7 as logs.
//
// After a header of 128 bytes, such a file is a list of elements. Each is a tag,
// which gives its type and its length, and its bytes. A variable is an element of
// type matrix, which may be compressed and is itself a list of elements.
package matfile

import (
	"bytes"
	"compress/zlib"
	"encoding/binary"
	"errors"
	"fmt"
	"io"

	"github.com/parapet-shield/parapet/offline/internal/logs/arrays"
	"github.com/parapet-shield/parapet/offline/internal/logs/table"
)

const (
	headerBytes = 128
	tagBytes    = 8

	version5  = 0x0100 // also of versions 6 and 7
	version73 = 0x0200

	typeMatrix     = 14
	typeCompressed = 15
)

// Is reports whether data starts as a MAT-file of version 5 or later does.
func Is(data []byte) bool {
	_, version := readHeader(data)
	return version == version5 || version == version73 || bytes.HasPrefix(data, []byte("MATLAB 5.0 MAT")) || isVersion73(data)
}

func isVersion73(data []byte) bool {
	_, version := readHeader(data)
	return version == version73 || bytes.HasPrefix(data, []byte("MATLAB 7.3 MAT"))
}

// readHeader returns the byte order and the version, or 0 for no such header.
func readHeader(data []byte) (order binary.ByteOrder, version uint16) {
	if len(data) < headerBytes {
		return nil, 0
	}
	switch string(data[126:128]) {
	case "IM":
		order = binary.LittleEndian
	case "MI":
		order = binary.BigEndian
	default:
		return nil, 0
	}
	return order, order.Uint16(data[124:])
}

// Open finds the variables of a file.
func Open(f table.File, room *table.Room) (table.Reader, error) {
	if isVersion73(f.Data) {
		return nil, fmt.Errorf("%s is a MAT-file of version 7.3, which is not read; load it in MATLAB and save it again with save('log.mat', '-v7')", f.Name)
	}
	order, version := readHeader(f.Data)
	p := &parser{order: order, Unpacker: arrays.Unpacker{Name: f.Name, Room: room}}
	if version != version5 {
		return nil, p.Damaged(errors.New("the header has no version"))
	}
	for rest := f.Data[headerBytes:]; len(bytes.TrimLeft(rest, "\x00")) > 0; {
		e, err := p.next(&rest)
		if err == nil && e.kind == typeCompressed {
			e, err = p.inflate(e.data)
		}
		if err == nil {
			err = p.variable(e, "", 0)
		}
		if err != nil {
			return nil, err
		}
	}
	return arrays.NewReader(f.Name, p.found, arrays.MATLAB, room)
}

// A parser gathers the arrays of one file.
type parser struct {
	arrays.Unpacker
	order binary.ByteOrder
	found []arrays.Array
}

type element struct {
	kind uint32
	data []byte
}

// next cuts an element from a list.
func (p *parser) next(list *[]byte) (element, error) {
	b := *list
	if len(b) < tagBytes {
		return element{}, p.Damaged(io.ErrUnexpectedEOF)
	}
	kind, size := p.order.Uint32(b), uint64(p.order.Uint32(b[4:]))
	if small := kind >> 16; small > 4 {
		return element{}, p.Damaged(errors.New("a tag has no known type"))
	} else if small > 0 { // the tag holds the bytes too
		*list = b[tagBytes:]
		return element{kind & 0xffff, b[4 : 4+small]}, nil
	}
	if b = b[tagBytes:]; size > uint64(len(b)) {
		return element{}, p.Damaged(io.ErrUnexpectedEOF)
	}
	padded := min((size+7)&^7, uint64(len(b)))
	if kind == typeCompressed {
		padded = size
	}
	*list = b[padded:]
	return element{kind, b[:size]}, nil
}

// inflate returns the element within a compressed one.
func (p *parser) inflate(packed []byte) (element, error) {
	var tag [tagBytes]byte
	r, err := zlib.NewReader(bytes.NewReader(packed))
	if err == nil {
		_, err = io.ReadFull(r, tag[:])
	}
	if err != nil {
		return element{}, p.Damaged(err)
	}
	data, err := p.Unpack(r, uint64(p.order.Uint32(tag[4:])), uint64(len(packed)))
	return element{p.order.Uint32(tag[:]), data}, err
}
