package logs

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"io"
	"strings"
	"unicode/utf8"
	"unsafe"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// otherFormats are what people name by mistake, by their first bytes.
var otherFormats = []struct{ magic, what string }{
	{"PK\x03\x04", "a zip archive or a workbook; unpack it, or save the sheet as CSV"},
	{"\xd0\xcf\x11\xe0", "an Excel workbook; save the sheet as CSV"},
	{"MATLAB 5.0 MAT", "a MAT-file; export it with writetable"},
	{"MATLAB 7.3 MAT", "a MAT-file; export it with writetable"},
	{"\x89HDF", "an HDF5 file; export it as CSV"},
	{"PAR1\x15", "a Parquet file; export it as CSV"},
	{"\x93NUMPY", "a NumPy array; export it with numpy.savetxt"},
	{"ULog\x01", "a PX4 ULog; convert it with ulog2csv"},
	{"#ROSBAG", "a ROS bag; export the topics with rostopic echo -p"},
	{"\x89MCAP", "an MCAP recording; export the topics as CSV"},
	{"\xfd7zXZ", "compressed with xz; unpack it, or use gzip"},
	{"\x28\xb5\x2f\xfd", "compressed with zstd; unpack it, or use gzip"},
	{"version https://git-lfs", "a Git LFS pointer; fetch the log with git lfs pull"},
	{`{"`, "JSON; convert it to CSV"},
	{`[{`, "JSON; convert it to CSV"},
}

// decode returns the text of a file, in UTF-8 or in a code page of single
// bytes; see legible. The text may share the memory of f.Data.
func decode(f File) (string, error) {
	data := f.Data
	if len(data) > maxBytes {
		return "", tooLarge(f.Name)
	}
	var err error
	if bytes.HasPrefix(data, []byte{0x1f, 0x8b}) {
		if data, err = gunzip(f); err != nil {
			return "", err
		}
	}
	for _, format := range otherFormats {
		if bytes.HasPrefix(data, []byte(format.magic)) {
			return "", fmt.Errorf("%s is %s", f.Name, format.what)
		}
	}
	if wide := wideEncoding(data); wide != nil {
		if data, err = wide.NewDecoder().Bytes(data); err != nil {
			return "", fmt.Errorf("%s: the text is damaged (%w); save it as UTF-8", f.Name, err)
		}
	}
	// Loggers that reserve space leave zeros at the end, and DOS its own mark.
	data = bytes.TrimRight(data, "\x00\x1a")
	if isBinary(data[:min(len(data), 1024)]) {
		return "", fmt.Errorf("%s is not text; export the log as CSV", f.Name)
	}
	// A copy would double the memory, and whatever outlives the reading is cloned.
	return unsafe.String(unsafe.SliceData(data), len(data)), nil
}

// isBinary reports whether there are more control characters than a noisy serial
// line leaves in text.
func isBinary(head []byte) bool {
	n := 0
	for _, c := range head {
		if c < '\t' || '\r' < c && c < ' ' {
			n++
		}
	}
	return n > 2 && 20*n > len(head)
}

// gunzip unpacks a file twice: first to learn its size, so that one past the
// limit takes no memory.
func gunzip(f File) ([]byte, error) {
	unpack := func(w io.Writer) (int64, error) {
		r, err := gzip.NewReader(bytes.NewReader(f.Data))
		if err != nil {
			return 0, err
		}
		return io.Copy(w, io.LimitReader(r, maxBytes+1))
	}
	size, err := unpack(io.Discard)
	if err != nil {
		return nil, fmt.Errorf("%s: the gzip file is damaged or cut short (%w); copy it again, or save what zcat recovers", f.Name, err)
	}
	if size > maxBytes {
		return nil, tooLarge(f.Name)
	}
	text := bytes.NewBuffer(make([]byte, 0, size+bytes.MinRead))
	_, err = unpack(text)
	return text.Bytes(), err
}

// wideEncoding recognises UTF-16 and UTF-32, by the byte-order mark or by the
// zero bytes of first characters in ASCII. It returns nil for other text.
func wideEncoding(data []byte) encoding.Encoding {
	if len(data) < 4 {
		return nil
	}
	switch head := string(data[:4]); {
	case head == "\xff\xfe\x00\x00":
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case head == "\x00\x00\xfe\xff":
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case head[:2] == "\xff\xfe", head[0] != 0 && head[1] == 0 && head[3] == 0:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case head[:2] == "\xfe\xff", head[0] == 0 && head[1] != 0 && head[2] == 0:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	return nil
}

// legible returns a copy of a field in UTF-8. One that is not in UTF-8 already
// is taken for Windows-1252, which extends Latin-1. The code page can only
// matter to names: digits and separators are the same in all of them.
func legible(field string) string {
	if utf8.ValidString(field) {
		return strings.Clone(field)
	}
	text, _ := charmap.Windows1252.NewDecoder().String(field) // every byte has a character
	return text
}

// quote returns a field as a message shows it.
func quote(field string) string { return fmt.Sprintf("%.40q", legible(field)) }
