package problem

import (
	"errors"
	"fmt"
	"io"
	"regexp"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"
)

// Limits on a YAML document, with its aliases expanded.
const (
	maxNesting  = 32
	maxExpanded = 4 * maxFileSize // bytes of text, and one more for each value
)

// parseYAML returns the root of the file's one document.
func parseYAML(data []byte) (*yaml.Node, *Error) {
	lines, bad := decodeLines(data)
	if bad != nil {
		return nil, bad
	}
	var root *yaml.Node
	for decoder := yaml.NewDecoder(strings.NewReader(strings.Join(lines, "\n"))); ; {
		var document yaml.Node
		switch err := decoder.Decode(&document); {
		case errors.Is(err, io.EOF) && root == nil:
			return nil, &Error{Message: "the file is empty; `parapet init` writes a problem to start from"}
		case errors.Is(err, io.EOF):
			budget := maxExpanded
			return root, checkSize(root, 0, &budget)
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

// checkSize refuses a document that its aliases make huge or endless.
func checkSize(n *yaml.Node, depth int, budget *int) *Error {
	if *budget -= 1 + len(n.Value); *budget < 0 {
		return &Error{Line: n.Line, Message: fmt.Sprintf("aliases expand the file beyond %d MiB; use fewer", maxExpanded>>20)}
	}
	if depth > maxNesting {
		return &Error{Line: n.Line, Message: fmt.Sprintf("values or aliases are nested more than %d deep; flatten them", maxNesting)}
	}
	if n.Kind == yaml.AliasNode {
		return checkSize(n.Alias, depth+1, budget)
	}
	for _, child := range n.Content {
		if err := checkSize(child, depth+1, budget); err != nil {
			return err
		}
	}
	return nil
}

var yamlError = regexp.MustCompile(`(?s)^(?:yaml: )?(?:line (\d+): )?(.*)$`)

// cures holds what to do about the YAML library's errors, by part of their text.
var cures = []struct{ symptom, cure string }{
	{"escape", "write a path with / or in 'single quotes'"},
	{"hexdecimal", "write a path with / or in 'single quotes'"},
	{"alphabetic or numeric", "put text that starts with * or & in 'single quotes'"},
	{"unknown anchor", "put text that starts with * in 'single quotes'"},
	{"cannot start any token", "put text that starts with ` @ or % in 'single quotes'"},
	{"',' or", "close each bracket, and put text that holds one of ,:[]{} in 'single quotes'"},
	{"end of stream", "close the quotation mark"},
	{"max depth", "flatten the values"},
	{"", "check the indentation, and that a space follows each key's colon"},
}

// syntaxError gives an error of the YAML library its line and a cure.
func syntaxError(err error, lines []string) *Error {
	parts := yamlError.FindStringSubmatch(err.Error())
	reported, _ := strconv.Atoi(parts[1]) // 0 where there is none
	line := faultyLine(err, lines, reported)
	if text := lines[line-1]; strings.HasPrefix(strings.TrimLeft(text, " -"), "\t") {
		return &Error{Line: line, Message: "the line is indented with a tab, which YAML forbids; indent with spaces"}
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
