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

// Commands are repeated up to maxRuns times, until they have taken repeatFor seconds.
const (
	maxRuns   = 9
	repeatFor = 10
)

// quickest runs some commands by turns, and returns the usage of each one's run
// with the least processor time. Whatever else the machine does can only slow a
// run down.
func (b *bench) quickest(ctx context.Context, commands [][]string) ([]usage, error) {
	best := make([]usage, len(commands))
	for run, spent := 0, 0.0; run == 0 || !b.quick && run < maxRuns && spent < repeatFor; run++ {
		for k, command := range commands {
			_, u, err := execute(ctx, command[0], command[1:]...)
			if err != nil {
				return nil, err
			}
			if spent += u.Wall; run == 0 || u.CPU < best[k].CPU {
				best[k] = u
			}
		}
	}
	return best, nil
}
