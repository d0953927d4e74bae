package main

import (
	"bytes"
	"context"
	"fmt"
	"os/exec"
	"path/filepath"
	"strings"
	"time"
)

// A usage is what some work took. A field that the system cannot tell is 0.
type usage struct {
	Wall float64 `json:"wall"` // seconds
	CPU  float64 `json:"cpu"`  // seconds, user and system, over all threads
	Peak int64   `json:"peak"` // the most bytes resident
}

// add extends u by work that followed it.
func (u *usage) add(next usage) {
	*u = usage{u.Wall + next.Wall, u.CPU + next.CPU, max(u.Peak, next.Peak)}
}

// execute runs a program, and returns its standard output and its usage.
func execute(ctx context.Context, program string, args ...string) ([]byte, usage, error) {
	var stderr bytes.Buffer
	cmd := exec.CommandContext(ctx, program, args...)
	cmd.Stderr = &stderr
	forgetPeak()
	start := time.Now()
	output, err := cmd.Output()
	if err != nil {
		return nil, usage{}, fmt.Errorf("%s %s: %w\n%s", filepath.Base(program), strings.Join(args, " "), err, bytes.TrimSpace(stderr.Bytes()))
	}
	state := cmd.ProcessState
	return output, usage{time.Since(start).Seconds(), (state.UserTime() + state.SystemTime()).Seconds(), childPeak(state)}, nil
}

// A command is repeated up to maxRuns times, until it has taken repeatFor seconds.
const (
	maxRuns   = 3
	repeatFor = 2
)

// quickest returns the usage of a program's quickest run. Whatever else the
// machine does can only slow a run down.
func (b *bench) quickest(ctx context.Context, program string, args ...string) (best usage, err error) {
	for run, spent := 0, 0.0; run == 0 || !b.quick && run < maxRuns && spent < repeatFor; run++ {
		_, u, err := execute(ctx, program, args...)
		if err != nil {
			return usage{}, err
		}
		if spent += u.Wall; run == 0 || u.Wall < best.Wall {
			best = u
		}
	}
	return best, nil
}
