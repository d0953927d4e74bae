package main

import (
	"fmt"
	"io"
	"os"
	"runtime"
	"sync"
	"time"

	"github.com/schollz/progressbar/v3"
	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/parapet-shield/parapet/cmd/parapet/internal/plain"
	"github.com/parapet-shield/parapet/offline"
)

const (
	progressSteps    = 1000
	progressDelay    = 200 * time.Millisecond // quicker work shows no bar
	progressInterval = 80 * time.Millisecond
)

// offlineOptions returns options that show progress and notes on standard error.
func offlineOptions(cmd *cobra.Command) offline.Options {
	return offline.Options{
		Progress: progressFunc(cmd),
		Note: func(message string) {
			fmt.Fprintf(cmd.ErrOrStderr(), "note: %s\n", plain.Line(message))
		},
	}
}

// progressFunc returns a function, safe for concurrent use, that shows a bar if
// standard error is a terminal. The bar goes when anything else is printed.
func progressFunc(cmd *cobra.Command) func(stage string, fraction float64) {
	return invocationOf(cmd).progress.show
}

// progress owns the last line of the terminal.
type progress struct {
	stderr   io.Writer
	terminal io.Writer // nil when there is none
	lines    io.Writer // if set, it gets lines in place of the bar

	mu    sync.Mutex
	next  time.Time // of the earliest redraw
	stage string
	bar   *progressbar.ProgressBar
}

func newProgress(stderr io.Writer) *progress {
	p := &progress{stderr: stderr, next: time.Now().Add(progressDelay)}
	if f, ok := stderr.(*os.File); ok && term.IsTerminal(int(f.Fd())) && os.Getenv("TERM") != "dumb" {
		p.terminal = stderr
	}
	return p
}

// show draws the bar. Like clearLocked it drops the errors of drawing, which are
// no reason to stop the work.
func (p *progress) show(stage string, fraction float64) {
	if p.terminal == nil && p.lines == nil {
		return
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	now := time.Now()
	if now.Before(p.next) {
		return
	}
	p.next = now.Add(progressInterval)
	if p.lines != nil {
		fmt.Fprintf(p.lines, "progress: %d%% %s\n", int(100*max(fraction, 0)), plain.Line(stage))
		return
	}
	if p.bar == nil || stage != p.stage {
		p.clearLocked()
		p.stage = stage
		p.bar = progressbar.NewOptions(progressSteps,
			progressbar.OptionSetWriter(p.terminal),
			progressbar.OptionSetDescription(plain.Line(stage)),
			progressbar.OptionSetWidth(30),
			// The codes erase the whole line, an echoed ^C too; old Windows consoles lack them.
			progressbar.OptionUseANSICodes(runtime.GOOS != "windows"),
			progressbar.OptionSetPredictTime(false),
			progressbar.OptionSetElapsedTime(false),
			progressbar.OptionSetRenderBlankState(true))
	}
	if fraction >= 0 {
		// A bar that reaches its end stops drawing, and a stage may start again.
		_ = p.bar.Set(int(min(fraction*progressSteps, progressSteps-1)))
	}
}

// useLines makes progress print as lines, whether or not there is a terminal.
func (p *progress) useLines() {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.lines = p.stderr
}

func (p *progress) clear() {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.clearLocked()
}

func (p *progress) clearLocked() {
	if p.bar != nil {
		_ = p.bar.Clear()
		p.bar = nil
	}
}

// above returns a writer to w that first takes the bar off the screen.
func (p *progress) above(w io.Writer) io.Writer { return aboveBar{p, w} }

type aboveBar struct {
	p *progress
	w io.Writer
}

func (a aboveBar) Write(b []byte) (int, error) {
	a.p.clear()
	return a.w.Write(b)
}
