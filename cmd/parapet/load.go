package main

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/offline"
	"github.com/parapet-shield/parapet/shield"
)

// maxShieldBytes bounds a shield's file and its memory. It is above the runtime's
// default, so that the commands open whatever compile can write.
const maxShieldBytes = 1 << 30

// maxCertificateBytes is above the size of a barrier on the largest grid.
const maxCertificateBytes = 1 << 30

// shieldHeadBytes are enough to tell a shield from any other file.
const shieldHeadBytes = 64

// readShield returns the bytes of the shield at path.
func readShield(path string) ([]byte, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, cannotRead(path, err)
	}
	defer f.Close() //nolint:errcheck // it was only read

	// The first bytes tell a shield from a huge log that was named by mistake.
	data, err := io.ReadAll(io.LimitReader(f, shieldHeadBytes))
	if err != nil {
		return nil, cannotRead(path, err)
	}
	if _, err := artifact.Decode(data); errors.Is(err, artifact.ErrNotShield) {
		return nil, notShield(path, err)
	}
	rest, err := io.ReadAll(io.LimitReader(f, maxShieldBytes))
	if err != nil {
		return nil, cannotRead(path, err)
	}
	if len(rest) == maxShieldBytes {
		return nil, fmt.Errorf("%s: %w: the limit is 1 GiB", path, artifact.ErrTooLarge)
	}
	return append(data, rest...), nil
}

func cannotRead(path string, err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	return fmt.Errorf("cannot read %s: %w", path, err)
}

func notShield(path string, err error) error {
	switch filepath.Ext(path) {
	case ".yaml", ".yml":
		return fmt.Errorf("%s is a problem, not a shield; make one with 'parapet compile %[1]s'", path)
	case ".cert":
		return fmt.Errorf("%s is a certificate; name the shield that lies beside it", path)
	}
	return fmt.Errorf("%s: %w", path, err)
}

// loadShield returns the shield at path, ready to filter.
func loadShield(path string) (*shield.Shield, error) {
	data, err := readShield(path)
	if err != nil {
		return nil, err
	}
	return openShield(path, data)
}

func openShield(path string, data []byte) (*shield.Shield, error) {
	s, err := shield.Load(data, shield.MemoryLimit(maxShieldBytes))
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return s, nil
}

// loadArtifact returns the contents of the shield at path.
func loadArtifact(path string) (*artifact.Artifact, error) {
	data, err := readShield(path)
	if err != nil {
		return nil, err
	}
	return decodeArtifact(path, data)
}

func decodeArtifact(path string, data []byte) (*artifact.Artifact, error) {
	a, err := artifact.Decode(data, artifact.MemoryLimit(maxShieldBytes))
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return a, nil
}

func readCertificateFile(path string) ([]byte, error) {
	info, err := os.Stat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return nil, fmt.Errorf("%w; compile writes the certificate beside the shield, and --cert names another place", cannotRead(path, err))
	case err != nil:
		return nil, cannotRead(path, err)
	case !info.Mode().IsRegular():
		return nil, fmt.Errorf("%s is a folder, a device or a pipe; name the certificate's file", path)
	case info.Size() > maxCertificateBytes:
		return nil, fmt.Errorf("%s: %w: the limit is 1 GiB", path, offline.ErrCertificateTooLarge)
	}
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, cannotRead(path, err)
	}
	return data, nil
}
