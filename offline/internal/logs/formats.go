package logs

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"io"

	"github.com/parapet-shield/parapet/internal/textenc"
	"github.com/parapet-shield/parapet/offline/internal/logs/delimited"
	"github.com/parapet-shield/parapet/offline/internal/logs/matfile"
	"github.com/parapet-shield/parapet/offline/internal/logs/npyfile"
	"github.com/parapet-shield/parapet/offline/internal/logs/table"
)

// binaryFormats are those that are read, besides text. A new format is a package
// that implements [table.Reader], and a line here.
var binaryFormats = []struct {
	is   func(data []byte) bool
	open func(table.File, *table.Room) (table.Reader, error)
}{
	{matfile.Is, matfile.Open},
	{npyfile.Is, npyfile.Open},
}

// otherFormats are what people name by mistake, by their first bytes.
var otherFormats = []struct{ magic, what string }{
	{"PK\x03\x04", "a zip archive or a workbook; unpack it, or save the sheet as CSV"},
	{"\xd0\xcf\x11\xe0", "an Excel workbook; save the sheet as CSV"},
	{"\x89HDF", "an HDF5 file; export it as CSV"},
	{"PAR1\x15", "a Parquet file; export it as CSV"},
	{"\x80\x04\x95", "a Python pickle, which is never read; save its arrays with numpy.savez"},
	{"\x80\x05\x95", "a Python pickle, which is never read; save its arrays with numpy.savez"},
	{"ULog\x01", "a PX4 ULog; convert it with ulog2csv"},
	{"#ROSBAG", "a ROS bag; export the topics with rostopic echo -p"},
	{"\x89MCAP", "an MCAP recording; export the topics as CSV"},
	{"\xfd7zXZ", "compressed with xz; unpack it, or use gzip"},
	{"\x28\xb5\x2f\xfd", "compressed with zstd; unpack it, or use gzip"},
	{"version https://git-lfs", "a Git LFS pointer; fetch the log with git lfs pull"},
}

// openTable returns the reader for a file's format, which its contents tell.
// Wanted are the names of the columns that will be asked for.
func openTable(f File, wanted []string, room *table.Room) (r table.Reader, err error) {
	f.Name = textenc.Legible(f.Name)
	if len(f.Data) > table.MaxBytes {
		return nil, table.TooLarge(f.Name)
	}
	if bytes.HasPrefix(f.Data, []byte{0x1f, 0x8b}) {
		if f.Data, err = gunzip(f, room); err != nil {
			return nil, err
		}
	}
	for _, format := range binaryFormats {
		if format.is(f.Data) {
			return format.open(f, room)
		}
	}
	for _, format := range otherFormats {
		if bytes.HasPrefix(f.Data, []byte(format.magic)) {
			return nil, fmt.Errorf("%s is %s", f.Name, format.what)
		}
	}
	return delimited.Open(f, wanted, room)
}

// gunzip unpacks a file twice: first to learn its size, so that one past a limit
// takes no memory.
func gunzip(f File, room *table.Room) ([]byte, error) {
	unpack := func(w io.Writer) (int64, error) {
		r, err := gzip.NewReader(bytes.NewReader(f.Data))
		if err != nil {
			return 0, err
		}
		return io.Copy(w, io.LimitReader(r, table.MaxBytes+1))
	}
	size, err := unpack(io.Discard)
	if err != nil {
		return nil, fmt.Errorf("%s: the gzip file is damaged or cut short (%w); copy it again, or save what zcat recovers", f.Name, err)
	}
	if size > table.MaxBytes {
		return nil, table.TooLarge(f.Name)
	}
	if err := room.Take(f.Name, size); err != nil {
		return nil, err
	}
	text := bytes.NewBuffer(make([]byte, 0, size+bytes.MinRead))
	_, err = unpack(text)
	return text.Bytes(), err
}
