package main

import (
	"fmt"
	"io"
	"os"
	"strings"
	"sync"
	"time"
	"unicode/utf8"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/parapet-shield/parapet/cmd/parapet/internal/plain"
)

const (
	barWidth         = 30
	progressDelay    = 200 * time.Millisecond // quicker work shows no bar
	progressInterval = 80 * time.Millisecond
)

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
	drawn int       // characters of the bar on the screen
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
	fraction = min(max(fraction, 0), 1)
	percent := int(100 * fraction)
	if p.lines != nil {
		fmt.Fprintf(p.lines, "progress: %d%% %s\n", percent, plain.Line(stage))
		return
	}
	// A line that wrapped could not be taken back.
	room := max(p.columns()-len("^C")-1, 0)
	width := min(barWidth, room/3)
	line := fmt.Sprintf("%3d%% [%-*s] %s", percent, width, strings.Repeat("#", int(float64(width)*fraction)), plain.Line(stage))
	line = fmt.Sprintf("%-*.*s", min(p.drawn, room), room, line)
	fmt.Fprint(p.terminal, "\r"+line)
	p.drawn = utf8.RuneCountInString(line)
}

// columns returns the width of the terminal as it is now.
func (p *progress) columns() int {
	if f, ok := p.terminal.(*os.File); ok {
		if width, _, err := term.GetSize(int(f.Fd())); err == nil && width > 0 {
			return width
		}
	}
	return textWidth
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
	if p.drawn > 0 {
		// Old Windows consoles lack the code that erases a line. The extra spaces cover an echoed ^C.
		fmt.Fprintf(p.terminal, "\r%*s\r", p.drawn+len("^C"), "")
		p.drawn = 0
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
