package problem

import (
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"
	"unicode"

	"go.yaml.in/yaml/v3"

	"github.com/parapet-shield/parapet/internal/lazy"
)

// Limits on a YAML document, with its aliases expanded.
const (
	maxNesting  = 32
	maxExpanded = 4 * maxFileSize // bytes of text, and one more for each value
)

// document returns the root of a file. A fault that lies in the plant alone is
// kept for later, and the plant left out.
func (r *reader) document(data []byte) *yaml.Node {
	var root *yaml.Node
	lines, fault := decodeLines(data)
	if fault == nil {
		dropVersion(lines)
		root, fault = parseYAML(lines)
	}
	if fault == nil {
		return root
	}
	fault.File = r.file
	if rest := withoutPlant(lines); rest != nil {
		if root, again := parseYAML(rest); again == nil {
			r.plant = fault
			return root
		}
	}
	r.err = fault
	return nil
}

// versionDirective also matches the form that OpenCV writes.
var versionDirective = lazy.Regexp(`^%YAML[ \t:]+1\.\d+[ \t]*(#.*)?$`)

// dropVersion blanks a %YAML directive, of which the library knows only 1.1. The
// versions differ in how they guess at types, and the reader makes no guesses.
func dropVersion(lines []string) {
	for i, line := range lines {
		if versionDirective().MatchString(line) {
			lines[i] = ""
		} else if text := strings.TrimSpace(line); text != "" && text[0] != '#' && text[0] != '%' {
			return
		}
	}
}

// parseYAML returns the root of the text's one document.
func parseYAML(lines []string) (*yaml.Node, *Error) {
	var root *yaml.Node
	for decoder := yaml.NewDecoder(strings.NewReader(strings.Join(lines, "\n"))); ; {
		var document yaml.Node
		switch err := decoder.Decode(&document); {
		case errors.Is(err, io.EOF) && root == nil:
			return nil, &Error{Message: "the file is empty; `parapet init` writes a problem to start from"}
		case errors.Is(err, io.EOF):
			budget := maxExpanded
			return root, checkNodes(root, 0, &budget)
		case err != nil:
			return nil, syntaxError(err, lines)
		case len(document.Content) == 0 || isEmpty(document.Content[0]):
		case root != nil:
			return nil, &Error{Line: document.Line, Message: "a second YAML document starts here; give each problem a file of its own"}
		default:
			root = document.Content[0]
		}
	}
}

// checkNodes refuses a document that its aliases make huge or endless, or that
// has undecoded text outside its comments.
func checkNodes(n *yaml.Node, depth int, budget *int) *Error {
	if *budget -= 1 + len(n.Value); *budget < 0 {
		return &Error{Line: n.Line, Message: fmt.Sprintf("aliases expand the file beyond %d MiB; use fewer", maxExpanded>>20)}
	}
	if depth > maxNesting {
		return &Error{Line: n.Line, Message: fmt.Sprintf("values or aliases are nested more than %d deep; flatten them", maxNesting)}
	}
	if strings.ContainsRune(n.Value, unicode.ReplacementChar) {
		return &Error{Line: n.Line, Message: "the text is damaged, or in a code page that cannot be told from others; save the file as UTF-8"}
	}
	if n.Kind == yaml.AliasNode {
		return checkNodes(n.Alias, depth+1, budget)
	}
	for _, child := range n.Content {
		if err := checkNodes(child, depth+1, budget); err != nil {
			return err
		}
	}
	return nil
}

var yamlError = lazy.Regexp(`(?s)^(?:yaml: )?(?:line (\d+): )?(.*)$`)

// cures holds what to do about the YAML library's errors, by part of their text.
var cures = []struct{ symptom, cure string }{
	{"escape", "write a path with / or in 'single quotes'"},
	{"hexdecimal", "write a path with / or in 'single quotes'"},
	{"alphabetic or numeric", "put text that starts with * or & in 'single quotes'"},
	{"unknown anchor", "put text that starts with * in 'single quotes'"},
	{"cannot start any token", "put text that starts with ` @ or % in 'single quotes'"},
	{"',' or", "close each bracket, and put text that holds one of ,:[]{} in 'single quotes'"},
	{"end of stream", "close the quotation mark"},
	{"sequence entries", "put text that starts with - and a space in 'single quotes'"},
	{"max depth", "flatten the values"},
	{"", "check the indentation, and that a space follows each key's colon"},
}

// syntaxError gives an error of the YAML library its line and a cure.
func syntaxError(err error, lines []string) *Error {
	parts := yamlError().FindStringSubmatch(err.Error())
	reported, _ := strconv.Atoi(parts[1]) // 0 where there is none
	line := faultyLine(err, lines, reported)
	switch text := strings.TrimLeft(lines[line-1], " -"); {
	case strings.HasPrefix(text, "\t"):
		return &Error{Line: line, Message: "the line is indented with a tab, which YAML forbids; indent with spaces"}
	case strings.HasPrefix(text, "```"):
		return &Error{Line: line, Message: "the line is a Markdown fence, not YAML; remove it and its partner"}
	}
	e := &Error{Line: line}
	for _, c := range cures {
		if strings.Contains(parts[2], c.symptom) {
			e.Message = fmt.Sprintf("not valid YAML (%.100s); %s", parts[2], c.cure)
			break
		}
	}
	return e
}

// faultyLine finds the line at which the text first gives err. The library
// itself often reports where the enclosing block starts, or no line at all.
func faultyLine(err error, lines []string, reported int) int {
	lo, hi := min(max(reported, 1), len(lines)), len(lines)
	for lo < hi {
		mid := (lo + hi) / 2
		e := yaml.Unmarshal([]byte(strings.Join(lines[:mid], "\n")+"\n"), new(yaml.Node))
		if e != nil && e.Error() == err.Error() {
			hi = mid
		} else {
			lo = mid + 1
		}
	}
	return lo
}

// resolve follows an alias.
func resolve(n *yaml.Node) *yaml.Node {
	if n.Kind == yaml.AliasNode {
		return n.Alias
	}
	return n
}

// isEmpty reports whether nothing, or YAML's word for it, is written.
func isEmpty(n *yaml.Node) bool { return n.Kind == yaml.ScalarNode && n.Tag == "!!null" }
