package problem

import (
	"fmt"
	"strings"
	"unicode"
)

// An Error is a fault in a problem.
type Error struct {
	File    string // empty for a problem built in Go
	Line    int    // from 1; 0 when no line is at fault
	Key     string // such as "states[2].noise", counting from 1; may be empty
	Message string // what is wrong, and the cure
}

// Error gives the fault as "FILE:LINE: KEY: MESSAGE", on one line.
func (e *Error) Error() string {
	var b strings.Builder
	switch {
	case e.Line > 0:
		fmt.Fprintf(&b, "%s:%d: ", e.File, e.Line)
	case e.File != "":
		b.WriteString(e.File + ": ")
	}
	if e.Key != "" {
		b.WriteString(e.Key + ": ")
	}
	b.WriteString(e.Message)
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return unicode.ReplacementChar
		}
		return r
	}, b.String())
}

// An origin remembers where in its file each part of a problem was written.
type origin struct {
	file  string
	lines map[string]int // by key
	plant error          // a fault in the layout of plant, kept for PlantMotion

	// fileKeys gives the place in the file's one avoid list of each item of
	// Avoid and of Obstacles.
	fileKeys map[string]string
}

// errorf reports a fault at a key's line or, where the file lacks the key, at
// the line of the nearest key around it.
func (o origin) errorf(key, format string, args ...any) error {
	around := key
	for around != "" && o.lines[around] == 0 {
		around = around[:max(0, strings.LastIndexAny(around, ".["))]
	}
	return &Error{o.file, o.lines[around], key, fmt.Sprintf(format, args...)}
}

// Errorf returns an [*Error] for a fault that comes to light after reading, at
// a key such as "data.stride". It has the key's line if the problem has a file.
// The items of Obstacles have the keys "obstacles[1]" and so on; the error gives
// their place in the file's avoid list.
func (p *Problem) Errorf(key, format string, args ...any) error {
	return p.origin.errorf(p.origin.fileKey(key), format, args...)
}

// fileKey returns the key that the file has for a part of the problem.
func (o origin) fileKey(key string) string {
	end := strings.IndexByte(key, ']') + 1
	if inFile, ok := o.fileKeys[key[:end]]; ok {
		return inFile + key[end:]
	}
	return key
}

// item returns the key of the item at index i of a list.
func item(list string, i int) string { return fmt.Sprintf("%s[%d]", list, i+1) }
