package logs

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/parapet-shield/parapet/internal/numfmt"
	"github.com/parapet-shield/parapet/internal/textenc"
	"github.com/parapet-shield/parapet/offline/internal/logs/table"
	"github.com/parapet-shield/parapet/offline/problem"
)

// maxFiles is the most logs that a key may name.
const maxFiles = 10_000

// Find reads the files that p.Data names: the logs, and after them as many
// control files if there are any. A glob's matches are sorted. Each file is
// named as the problem gives it, with forward slashes and in UTF-8.
func (memory Within) Find(p *problem.Problem) ([]File, error) {
	names, err := Expand(p.Dir, "data.files", p.Data.Files)
	if err != nil {
		return nil, err
	}
	controls, err := Expand(p.Dir, "data.control_files", p.Data.ControlFiles)
	if err != nil {
		return nil, err
	}
	if len(controls) > 0 && len(controls) != len(names) {
		return nil, fmt.Errorf("data.files names %s and data.control_files %d; each log needs its own control file, in the same order",
			numfmt.Plural(len(names), "file"), len(controls))
	}
	return memory.open(p.Dir, append(names, controls...))
}

// Open reads the log at path.
func (memory Within) Open(path string) (File, error) {
	files, err := memory.open("", []string{path})
	if err != nil {
		return File{}, err
	}
	return files[0], nil
}

func (memory Within) open(dir string, names []string) (files []File, err error) {
	// Sizes come first, so that nothing is read of a set that is too large.
	var total int64
	room := table.NewRoom(int64(memory))
	for _, name := range names {
		info, err := os.Stat(resolve(dir, name))
		if err != nil {
			continue // readFile will say why
		}
		if total += info.Size(); total > table.MaxBytes {
			return nil, table.TooLarge(name)
		}
		if err := room.Take(name, info.Size()); err != nil {
			return nil, err
		}
	}
	files = make([]File, len(names))
	left := int64(table.MaxBytes)
	for i, name := range names {
		if files[i], err = readFile(textenc.Legible(name), resolve(dir, name), left); err != nil {
			return nil, err
		}
		left -= int64(len(files[i].Data))
	}
	return files, nil
}

func readFile(name, path string, left int64) (File, error) {
	info, err := os.Stat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return File{}, fmt.Errorf("%s: no such log (looked for %s)", name, absolute(path))
	case err != nil:
		return File{}, err
	case info.IsDir():
		return File{}, fmt.Errorf("%s is a folder; name the logs in it, as in %s", name, filepath.Join(name, "*.csv"))
	case !info.Mode().IsRegular():
		return File{}, fmt.Errorf("%s is a device or a pipe; save the log to a file", name)
	case info.Size() > left:
		return File{}, table.TooLarge(name)
	}
	f, err := os.Open(path)
	if err != nil {
		return File{}, err
	}
	defer f.Close() //nolint:errcheck // only read

	// A log that is still being written is taken as long as it was.
	data := make([]byte, info.Size())
	if _, err := io.ReadFull(f, data); err != nil {
		return File{}, fmt.Errorf("%s: %w", name, err)
	}
	return File{Name: name, Data: data}, nil
}

// Expand replaces each glob by its matches. A file that exists under the very
// name is never taken for a glob, and nor is dir: both may hold brackets. Key,
// if any, says in messages where the patterns come from.
func Expand(dir, key string, patterns []string) ([]string, error) {
	var names []string
	from := ""
	if key != "" {
		from = key + ": "
	}
	for _, pattern := range patterns {
		if _, err := os.Stat(resolve(dir, pattern)); err != nil && strings.Contains(pattern, `\`) {
			pattern = strings.ReplaceAll(pattern, `\`, "/") // written on Windows
		}
		if _, err := os.Stat(resolve(dir, pattern)); err == nil || !strings.ContainsAny(pattern, "*?[") {
			names = append(names, filepath.ToSlash(pattern))
			continue
		}
		matches, err := glob(dir, pattern)
		if err != nil {
			return nil, fmt.Errorf("%s%q: %w", from, pattern, err)
		}
		if len(matches) == 0 {
			return nil, fmt.Errorf("%sno file matches %s (looked for %s)", from, pattern, absolute(resolve(dir, pattern)))
		}
		names = append(names, matches...)
	}
	if len(names) > maxFiles {
		return nil, fmt.Errorf("%sthere are %d files; the limit is %d", from, len(names), maxFiles)
	}
	return names, nil
}

// glob returns the files that match pattern from dir, sorted. As in a shell,
// a wildcard does not match a hidden file.
func glob(dir, pattern string) ([]string, error) {
	pattern = filepath.ToSlash(pattern)
	cut := strings.LastIndex(pattern[:strings.IndexAny(pattern, "*?[")], "/") + 1
	fixed, rest := pattern[:cut], pattern[cut:]
	root := filepath.Clean(resolve(dir, fixed))
	matches, err := fs.Glob(os.DirFS(root), rest)
	if err != nil {
		return nil, err
	}
	hidden := func(name string) bool { return strings.HasPrefix(filepath.Base(name), ".") }
	var names []string
	for _, match := range matches {
		if info, err := os.Stat(filepath.Join(root, match)); err == nil && info.IsDir() || hidden(match) && !hidden(rest) {
			continue
		}
		names = append(names, fixed+match)
	}
	slices.Sort(names)
	return names, nil
}

func resolve(dir, name string) string {
	if filepath.IsAbs(name) {
		return name
	}
	return filepath.Join(dir, filepath.FromSlash(name))
}

func absolute(path string) string {
	if abs, err := filepath.Abs(path); err == nil {
		return abs
	}
	return path
}
