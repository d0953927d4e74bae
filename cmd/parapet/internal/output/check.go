package output

import (
	"errors"
	"io"
	"os"
	"path/filepath"
)

// Check reports an output that cannot be written, or that is the same file as
// an input or as another output. It leaves nothing behind.
func Check(inputs, outputs []string) error {
	for i, path := range outputs {
		if err := check(path, inputs, outputs[:i]); err != nil {
			return cannotWrite(path, err)
		}
	}
	return nil
}

func check(path string, inputs, others []string) error {
	t, err := resolve(path)
	if err != nil || t.isStream() {
		return err
	}
	for _, input := range inputs {
		if t.old != nil && t.is(input) {
			return errors.New("it is an input of this command; choose another name")
		}
	}
	for _, other := range others {
		if t.is(other) {
			return errors.New("it is also the output " + other + "; choose another name")
		}
	}
	if t.old != nil && t.old.Mode().Perm()&0o222 == 0 {
		return errors.New("it is read-only")
	}
	probe, err := t.stage(func(io.Writer) error { return nil })
	discard(probe)
	return err
}

func (t target) is(path string) bool {
	if t.old != nil {
		info, err := os.Stat(path)
		return err == nil && os.SameFile(t.old, info)
	}
	a, errA := filepath.Abs(t.path)
	b, errB := filepath.Abs(path)
	return errA == nil && errB == nil && a == b
}
