package main

import (
	"context"
	"os"
	"path/filepath"

	"github.com/parapet-shield/parapet/artifact"
)

// A bench measures cases, each in processes of its own.
type bench struct {
	root      string // of the repository
	scratch   string // a folder for problems, logs and shields
	baselines bool

	parapet, python, self string // programs
}

// A result is what was measured of a case.
type result struct {
	benchCase
	path            string // of the problem file
	stages          []stage
	compile, verify usage
	stats           artifact.Stats
	risk            float64
}

// measure compiles a case in stages and then by the command, and verifies it.
func (b *bench) measure(ctx context.Context, c benchCase) (*result, error) {
	dir, err := os.MkdirTemp(b.scratch, "case")
	if err != nil {
		return nil, err
	}
	r := &result{benchCase: c}
	if r.path, err = c.Write(ctx, dir); err != nil {
		return nil, err
	}
	var output []byte
	if output, r.compile, err = execute(ctx, b.self, "-"+childFlag, r.path); err != nil {
		return nil, err
	}
	if r.stages, _, err = readStages(output); err != nil {
		return nil, err
	}
	// Each stage resets the kernel's record of the peak, so the process's own is the last stage's.
	for _, s := range r.stages {
		r.compile.Peak = max(r.compile.Peak, s.Peak)
	}
	shield := beside(r.path, ".shield")
	if !c.long {
		if r.compile, err = quickest(ctx, b.parapet, "compile", r.path, "-o", shield); err != nil {
			return nil, err
		}
	}
	if r.verify, err = quickest(ctx, b.parapet, "verify", shield, "--problem", r.path); err != nil {
		return nil, err
	}

	data, err := os.ReadFile(shield)
	if err != nil {
		return nil, err
	}
	a, err := artifact.Decode(data)
	if err != nil {
		return nil, err
	}
	r.stats, r.risk = a.Stats(), a.Guarantee.Risk
	return r, nil
}

// beside returns a path with another extension.
func beside(path, extension string) string {
	return path[:len(path)-len(filepath.Ext(path))] + extension
}
