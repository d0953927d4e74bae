package main

import (
	"archive/zip"
	"bytes"
	"context"
	"os"
	"path/filepath"
)

// firstRelease is the commit that the targets for speed refer to.
const firstRelease = "ad43503"

// A build is the programs of one version.
type build struct {
	parapet     string
	shieldTests string // which hold the runtime's benchmarks
}

// newBuild builds the source in a folder, and puts the programs in a new one under scratch.
func newBuild(ctx context.Context, source, scratch string) (*build, error) {
	dir, err := os.MkdirTemp(scratch, "build")
	if err != nil {
		return nil, err
	}
	// Windows needs the ending, and no other system minds.
	b := &build{filepath.Join(dir, "parapet.exe"), filepath.Join(dir, "shield.exe")}
	if _, _, err := execute(ctx, "go", "build", "-C", source, "-o", b.parapet, "./cmd/parapet"); err != nil {
		return nil, err
	}
	_, _, err = execute(ctx, "go", "test", "-C", source, "-c", "-o", b.shieldTests, "./shield")
	return b, err
}

// buildCommit builds a commit of the repository at root. It returns nil if git or
// that part of the history is missing.
func buildCommit(ctx context.Context, root, commit, scratch string) (*build, error) {
	zipped, _, missing := execute(ctx, "git", "-C", root, "archive", "--format=zip", commit)
	if missing != nil {
		return nil, ctx.Err()
	}
	files, err := zip.NewReader(bytes.NewReader(zipped), int64(len(zipped)))
	if err != nil {
		return nil, err
	}
	source := filepath.Join(scratch, "release")
	if err := os.CopyFS(source, files); err != nil {
		return nil, err
	}
	return newBuild(ctx, source, scratch)
}
