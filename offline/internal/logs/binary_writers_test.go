package logs

import (
	"archive/zip"
	"bytes"
	"compress/zlib"
	"encoding/binary"
	"fmt"
	"slices"
	"strings"
)

// matWriter writes the parts of a MAT-file in one byte order.
type matWriter struct{ order binary.ByteOrder }

var little, big = matWriter{binary.LittleEndian}, matWriter{binary.BigEndian}

func packed(order binary.ByteOrder, values ...any) string {
	var b []byte
	for _, v := range values {
		b, _ = binary.Append(b, order, v)
	}
	return string(b)
}

func (w matWriter) file(variables ...string) string {
	return fmt.Sprintf("%-124s", "MATLAB 5.0 MAT-file") + packed(w.order, uint16(0x100), uint16('M'<<8|'I')) + strings.Join(variables, "")
}

func (w matWriter) element(kind uint32, data string) string {
	if n := len(data); 0 < n && n <= 4 {
		return packed(w.order, uint32(n)<<16|kind) + data + strings.Repeat("\x00", 4-n)
	}
	return packed(w.order, kind, uint32(len(data))) + data + strings.Repeat("\x00", -len(data)&7)
}

func (w matWriter) variable(flags uint32, name string, shape []int32, contents ...string) string {
	return w.element(14, w.element(6, packed(w.order, flags, uint32(0)))+w.element(5, packed(w.order, shape))+w.element(1, name)+strings.Join(contents, ""))
}

func (w matWriter) doubles(name string, rows, columns int32, values ...float64) string {
	return w.variable(6, name, []int32{rows, columns}, w.element(9, packed(w.order, values)))
}

func (w matWriter) structs(name string, count int32, fields string, values ...string) string {
	names := ""
	for field := range strings.FieldsSeq(fields) {
		names += field + strings.Repeat("\x00", 32-len(field))
	}
	return w.variable(2, name, []int32{1, count}, append([]string{w.element(5, packed(w.order, int32(32))), w.element(1, names)}, values...)...)
}

func (w matWriter) compressed(variable string) string {
	var b bytes.Buffer
	z := zlib.NewWriter(&b)
	_, _ = z.Write([]byte(variable))
	_ = z.Close()
	return packed(w.order, uint32(15), uint32(b.Len())) + b.String()
}

func npy(descr, shape string, fortran bool, data string) string {
	header := fmt.Sprintf("{'descr': %s, 'fortran_order': %s, 'shape': (%s), }  \n", descr, map[bool]string{true: "True", false: "False"}[fortran], shape)
	return "\x93NUMPY\x01\x00" + packed(binary.LittleEndian, uint16(len(header))) + header + data
}

func npyVector(values ...float64) string {
	return npy("'<f8'", fmt.Sprint(len(values), ","), false, packed(binary.LittleEndian, values))
}

// npz takes names and arrays in turn.
func npz(method uint16, entries ...string) string {
	var b bytes.Buffer
	z := zip.NewWriter(&b)
	for entry := range slices.Chunk(entries, 2) {
		w, _ := z.CreateHeader(&zip.FileHeader{Name: entry[0] + ".npy", Method: method})
		_, _ = w.Write([]byte(entry[1]))
	}
	_ = z.Close()
	return b.String()
}
