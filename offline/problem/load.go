package problem

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"unicode"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/internal/textenc"
)

// maxFileSize is the most bytes that a problem file may have.
const maxFileSize = 1 << 20

// Load reads a problem file; see [Parse].
func Load(path string) (*Problem, error) {
	data, err := readFile(path, maxFileSize)
	if err != nil {
		return nil, fmt.Errorf("%s: cannot read the problem file: %w", path, withoutPath(err))
	}
	return Parse(path, data, filepath.Dir(path))
}

// readFile reads no more of a file than it takes to see that it is too large.
func readFile(path string, limit int64) ([]byte, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	data, err := io.ReadAll(io.LimitReader(f, limit+1))
	return data, errors.Join(err, f.Close())
}

// withoutPath strips an error of the path that its reporter names already.
func withoutPath(err error) error {
	if e, ok := errors.AsType[*fs.PathError](err); ok {
		return e.Err
	}
	return err
}

// Parse reads a problem from YAML, fills in its defaults and validates it.
// Errors, which are of type [*Error], call the file by name. The paths of logs
// and maps are relative to dir. Maps are read at once.
func Parse(name string, data []byte, dir string) (*Problem, error) {
	r := &reader{origin: origin{file: name, lines: map[string]int{}}, dir: dir}
	if len(data) > maxFileSize {
		return nil, r.errorf("", "the file is over the limit of %d MiB; is it a log, and not a problem?", maxFileSize>>20)
	}
	root := r.document(data)
	if r.err != nil {
		return nil, r.err
	}
	p := r.problem(value{node: root})
	if r.err != nil {
		return nil, r.err
	}
	base := filepath.Base(name)
	if p.Name == "" {
		p.Name = defaultName(base)
	}
	p.Dir, p.origin = dir, r.origin
	p.Source = artifact.Input{Role: "problem", Name: textenc.Legible(base), SHA256: sha256.Sum256(data)}
	if err := p.Validate(); err != nil {
		return nil, err
	}
	return p.WithDefaults(), nil
}

// defaultName makes a valid name of a file's.
func defaultName(base string) string {
	name := strings.TrimSuffix(base, filepath.Ext(base))
	name = strings.ToValidUTF8(name[:min(len(name), maxNameLength)], "?")
	return strings.Join(strings.FieldsFunc(name, unicode.IsControl), " ")
}
