// Package npyfile reads NumPy's .npy and .npz files as logs. It never unpickles.
//
// An .npy file is a header, which gives the type and the shape of one array as a
// Python dict, and then the array's bytes. An .npz file is a zip archive of those.
package npyfile

import (
	"archive/zip"
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"slices"
	"strings"

	"github.com/parapet-shield/parapet/internal/textenc"
	"github.com/parapet-shield/parapet/offline/internal/logs/arrays"
	"github.com/parapet-shield/parapet/offline/internal/logs/table"
)

const (
	magic          = "\x93NUMPY"
	maxHeaderBytes = 1 << 20
	maxNameBytes   = 256
)

// Is reports whether data is an .npy file, or a zip archive that starts with one.
func Is(data []byte) bool {
	const nameLength, name = 26, 30 // in the header of an archive's first entry
	if !bytes.HasPrefix(data, []byte("PK\x03\x04")) || len(data) < name {
		return bytes.HasPrefix(data, []byte(magic))
	}
	end := name + int(binary.LittleEndian.Uint16(data[nameLength:]))
	return end <= len(data) && bytes.HasSuffix(data[name:end], []byte(".npy"))
}

// Open finds the arrays of a file.
func Open(f table.File, room *table.Room) (table.Reader, error) {
	p := &parser{Unpacker: arrays.Unpacker{Name: f.Name, Room: room}}
	var err error
	if bytes.HasPrefix(f.Data, []byte(magic)) {
		err = p.array("", f.Data)
	} else {
		err = p.archive(f.Data)
	}
	if err != nil {
		return nil, err
	}
	return arrays.NewReader(f.Name, p.found, arrays.NumPy, room)
}

// A parser gathers the arrays of one file.
type parser struct {
	arrays.Unpacker
	found []arrays.Array
}

func (p *parser) archive(data []byte) error {
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) { // no name is used as a path
		return p.Damaged(err)
	}
	if len(archive.File) > table.MaxColumns {
		return arrays.TooMany(p.Name)
	}
	for _, entry := range archive.File {
		name, isArray := strings.CutSuffix(entry.Name, ".npy")
		if !isArray {
			continue
		}
		r, err := entry.Open()
		if err != nil {
			return p.Damaged(err)
		}
		contents, err := p.Unpack(r, entry.UncompressedSize64, min(entry.CompressedSize64, uint64(len(data))))
		if err == nil {
			err = p.array(legible(name), contents)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func legible(name string) string { return textenc.Legible(name[:min(len(name), maxNameBytes)]) }

// array adds the array of an .npy file, or each field of a structured one.
func (p *parser) array(name string, data []byte) error {
	header, data, err := cutHeader(data)
	if err != nil {
		return p.Damaged(err)
	}
	shape, ok := header.get("shape").shape()
	order := header.get("fortran_order")
	if !ok || order.word != "True" && order.word != "False" {
		return p.Damaged(errors.New("the header gives no shape"))
	}
	fields, size, err := fieldsOf(header.get("descr"), name)
	switch {
	case errors.Is(err, errPickled):
		return p.add(arrays.Array{Name: name, Other: "an array of Python objects, which is a pickle and is never read; save arrays of numbers, as numpy.savez(file, x=x, u=u) does"})
	case errors.Is(err, errTooManyFields):
		return arrays.TooMany(p.Name)
	case err != nil:
		return p.Damaged(err)
	}
	strides, total, ok := arrays.Pack(shape, size, order.word == "True")
	if !ok || total > len(data) {
		return p.Damaged(io.ErrUnexpectedEOF)
	}
	if bytes.HasPrefix(data[total:], []byte(magic)) {
		return errors.New(p.Name + " holds several arrays, one after another; join them, or save them with numpy.savez")
	}
	for _, f := range fields {
		f.Shape, f.Strides, f.Data = slices.Concat(shape, f.Shape), slices.Concat(strides, f.Strides), data[min(f.offset, total):total]
		if err := p.add(f.Array); err != nil {
			return err
		}
	}
	return nil
}

func (p *parser) add(a arrays.Array) error {
	if len(p.found) == table.MaxColumns {
		return arrays.TooMany(p.Name)
	}
	p.found = append(p.found, a)
	return nil
}

// cutHeader parts an .npy file into its header and its array's bytes.
func cutHeader(data []byte) (header literal, rest []byte, err error) {
	const versionBytes, shortest = 2, 12
	if !bytes.HasPrefix(data, []byte(magic)) || len(data) < shortest {
		return literal{}, nil, errors.New("an array has no header")
	}
	var length uint32
	switch major, after := data[len(magic)], data[len(magic)+versionBytes:]; major {
	case 1:
		length, rest = uint32(binary.LittleEndian.Uint16(after)), after[2:]
	case 2, 3:
		length, rest = binary.LittleEndian.Uint32(after), after[4:]
	default:
		return literal{}, nil, errors.New("the format's version is not 1, 2 or 3")
	}
	if length > maxHeaderBytes || int(length) > len(rest) {
		return literal{}, nil, errors.New("the header is too long")
	}
	header, err = parseLiteral(textenc.Legible(string(rest[:length])))
	return header, rest[length:], err
}
