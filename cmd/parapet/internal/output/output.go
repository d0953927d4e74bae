// Package output writes a command's files so that all of them change or none.
package output

import (
	"bufio"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
)

// A File is a path and the function that produces its contents.
type File struct {
	Path  string
	Write func(io.Writer) error
}

// Bytes returns the File that holds data.
func Bytes(path string, data []byte) File {
	return File{path, func(w io.Writer) error {
		_, err := w.Write(data)
		return err
	}}
}

// A Transaction replaces files, and can put the old ones back until it is
// committed. The zero value is ready to use.
type Transaction struct {
	replaced []replacement
}

type replacement struct {
	path   string
	backup string // the old contents; empty if the file is new
}

// Write produces every file under a temporary name and then renames them all,
// so a reader sees an old file or a new one and never a part. A device or a pipe
// is written directly. After an error, call Rollback.
func (t *Transaction) Write(ctx context.Context, files ...File) error {
	targets := make([]target, len(files))
	staged := make([]string, len(files))
	defer func() {
		for _, name := range staged {
			discard(name)
		}
	}()
	for i, f := range files {
		var err error
		if targets[i], err = resolve(f.Path); err == nil {
			staged[i], err = targets[i].stage(f.Write)
		}
		if err != nil {
			return cannotWrite(f.Path, err)
		}
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	for i, f := range files {
		if staged[i] == "" {
			continue
		}
		if err := t.replace(targets[i], staged[i]); err != nil {
			return cannotWrite(f.Path, err)
		}
	}
	return nil
}

func (t *Transaction) replace(to target, staged string) error {
	r := replacement{path: to.path}
	if to.old != nil {
		r.backup = to.sibling()
		if os.Link(to.path, r.backup) != nil {
			// Some file systems, FAT among them, have no hard links.
			var err error
			if r.backup, err = to.stage(to.copyOld); err != nil {
				return err
			}
		}
	}
	if err := os.Rename(staged, to.path); err != nil {
		discard(r.backup)
		return err
	}
	t.replaced = append(t.replaced, r)
	return nil
}

// Commit makes the writes final.
func (t *Transaction) Commit() {
	for _, r := range t.replaced {
		discard(r.backup)
	}
	t.replaced = nil
}

// Rollback undoes the writes.
func (t *Transaction) Rollback() error {
	var errs []error
	for _, r := range slices.Backward(t.replaced) {
		if r.backup == "" {
			errs = append(errs, os.Remove(r.path))
		} else {
			errs = append(errs, os.Rename(r.backup, r.path))
		}
	}
	t.replaced = nil
	return errors.Join(errs...)
}

// discard removes a temporary file. One that stays behind does no harm.
func discard(name string) {
	if name != "" {
		_ = os.Remove(name)
	}
}

// A target is where an output goes, once symbolic links are followed.
type target struct {
	path string
	old  fs.FileInfo // nil if nothing is there
}

func resolve(path string) (target, error) {
	if path == "" {
		return target{}, errors.New("the name is empty")
	}
	info, err := os.Stat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return target{path: path}, nil
	case err != nil:
		return target{}, err
	case info.IsDir():
		return target{}, errors.New("it is a folder; name a file in it")
	case info.Mode().IsRegular():
		path, err = filepath.EvalSymlinks(path)
	}
	return target{path, info}, err
}

// IsStream reports whether path is a device, a pipe or standard output.
func IsStream(path string) bool {
	t, err := resolve(path)
	return err == nil && t.isStream()
}

func (t target) isStream() bool {
	// With standard output redirected, /dev/stdout leads to a regular file.
	return t.old != nil && (!t.old.Mode().IsRegular() || isStdout(t.old))
}

// IsStdout reports whether what is written to path appears on standard output.
func IsStdout(path string) bool {
	info, err := os.Stat(path)
	return err == nil && path != os.DevNull && isStdout(info)
}

func isStdout(info fs.FileInfo) bool {
	stdout, err := os.Stdout.Stat()
	return err == nil && os.SameFile(info, stdout)
}

// sibling returns an unused name from which a rename to the target is atomic.
func (t target) sibling() string {
	return filepath.Join(filepath.Dir(t.path), ".parapet-"+rand.Text()+".tmp")
}

// stage writes a temporary file and returns its name, or writes to a stream and
// returns no name.
func (t target) stage(write func(io.Writer) error) (name string, err error) {
	var f *os.File
	if t.isStream() {
		f, err = os.OpenFile(t.path, os.O_WRONLY|os.O_APPEND, 0)
	} else {
		name = t.sibling()
		f, err = os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	}
	if err != nil {
		return "", err
	}
	w := bufio.NewWriter(f)
	if err = write(w); err == nil {
		err = w.Flush()
	}
	if err == nil && name != "" {
		if t.old != nil {
			// Where the file system has no modes, there is none to keep.
			_ = f.Chmod(t.old.Mode().Perm())
		}
		err = f.Sync()
	}
	if closeErr := f.Close(); err == nil {
		err = closeErr
	}
	if err != nil {
		discard(name)
		return "", err
	}
	return name, nil
}

func (t target) copyOld(w io.Writer) error {
	data, err := os.ReadFile(t.path)
	if err == nil {
		_, err = w.Write(data)
	}
	return err
}

// cannotWrite words err without the temporary name, which the user never chose.
func cannotWrite(path string, err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	if errors.Is(err, fs.ErrNotExist) {
		return fmt.Errorf("cannot write %s: the folder %s does not exist", path, filepath.Dir(path))
	}
	return fmt.Errorf("cannot write %s: %w", path, err)
}
