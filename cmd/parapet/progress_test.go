package main

import (
	"fmt"
	"strings"
	"testing"
)

func TestProgressMakesWayForMessages(t *testing.T) {
	var screen strings.Builder
	p := &progress{terminal: &screen}
	p.show("learning", 0.5)
	if got := screen.String(); !strings.Contains(got, "learning") || !strings.Contains(got, "50%") {
		t.Fatalf("drew %q", got)
	}
	fmt.Fprint(p.above(&screen), "note")

	// After a carriage return, text overwrites the line.
	var line []rune
	for part := range strings.SplitSeq(screen.String(), "\r") {
		text := []rune(part)
		line = append(text, line[min(len(text), len(line)):]...)
	}
	if got := strings.TrimRight(string(line), " "); got != "note" {
		t.Errorf("the line shows %q", got)
	}
}

func TestTheBarStaysOnOneLine(t *testing.T) {
	var screen strings.Builder
	p := &progress{terminal: &screen}
	p.show(strings.Repeat("learning ", 20), 1.5)
	p.clear()
	for part := range strings.SplitSeq(screen.String(), "\r") {
		if len(part) >= textWidth || strings.Contains(part, "150%") {
			t.Errorf("drew %q", part)
		}
	}
}

func TestNoProgressWithoutATerminal(t *testing.T) {
	var file strings.Builder
	p := newProgress(&file)
	p.next = p.next.Add(-progressDelay)
	if p.show("learning", 0.5); file.Len() > 0 {
		t.Errorf("wrote %q", file.String())
	}
}
