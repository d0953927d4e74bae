package problem

import (
	"fmt"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/parapet-shield/parapet/internal/formula"
	"github.com/parapet-shield/parapet/internal/lazy"
	"github.com/parapet-shield/parapet/internal/spell"
)

// A reader takes typed values from a YAML tree. It keeps the first error and
// returns zero values after a fault, so that its callers read as the schema.
//
// A scalar is read from its text, by the type that its key calls for. YAML's own
// guesses play no part: an axis may be named no, and 010 is ten.
type reader struct {
	origin
	err error

	dir       string         // that the paths of maps are relative to
	maps      int            // read so far
	constants *formula.Scope // of define; nil without it
}

// A value is a node and the key that leads to it. The node is nil if the file
// lacks the key.
type value struct {
	node *yaml.Node
	key  string
}

func (v value) given() bool            { return v.node != nil }
func (v value) is(kind yaml.Kind) bool { return v.given() && v.node.Kind == kind }

// blank reports whether the key is absent, or has nothing after it.
func (v value) blank() bool { return !v.given() || isEmpty(v.node) }

// keys returns the keys of a mapping in order, with those that it merges in.
func (v value) keys() (keys []string) {
	if v.is(yaml.SequenceNode) { // of mappings to merge
		for _, source := range v.node.Content {
			keys = append(keys, value{node: resolve(source)}.keys()...)
		}
	}
	if !v.is(yaml.MappingNode) {
		return keys
	}
	for pair := range slices.Chunk(v.node.Content, 2) {
		if key := resolve(pair[0]); key.Tag == "!!merge" {
			keys = append(keys, value{node: resolve(pair[1])}.keys()...)
		} else {
			keys = append(keys, key.Value)
		}
	}
	return keys
}

func (v value) child(name string) string {
	if v.key == "" {
		return name
	}
	return v.key + "." + name
}

func (r *reader) fail(v value, format string, args ...any) {
	if r.err == nil {
		r.err = r.errorf(v.key, format, args...)
	}
}

func (r *reader) failAt(n *yaml.Node, key, format string, args ...any) {
	if r.err == nil {
		r.err = &Error{r.file, n.Line, key, fmt.Sprintf(format, args...)}
	}
}

// expected reports a value of the wrong kind.
func (r *reader) expected(v value, want string) {
	found := fmt.Sprintf("%.60q", v.node.Value)
	switch {
	case v.is(yaml.MappingNode):
		found = "a mapping"
	case v.is(yaml.SequenceNode):
		found = fmt.Sprintf("a list of %d", len(v.node.Content))
	case v.node.Value == "":
		found = "nothing"
	case decimalComma().MatchString(v.node.Value):
		found += "; write decimals with a point, and no commas between thousands"
	}
	r.failAt(v.node, v.key, "expected %s, found %s", want, found)
}

var decimalComma = lazy.Regexp(`^[-+]?\d+,\d`)

// A mapping holds the values of a YAML mapping.
type mapping struct {
	value
	values map[string]*yaml.Node
}

func (m mapping) get(name string) value { return value{m.values[name], m.child(name)} }

// mapping reads a mapping that may have the known keys.
func (r *reader) mapping(v value, known ...string) mapping {
	m := mapping{v, map[string]*yaml.Node{}}
	if !v.blank() {
		r.collect(m, v.node, known)
	}
	return m
}

// collect adds the entries of n that m lacks, and then those that n merges in
// with YAML's << key.
func (r *reader) collect(m mapping, n *yaml.Node, known []string) {
	if n.Kind != yaml.MappingNode {
		r.expected(value{n, m.key}, "a mapping with keys among "+strings.Join(known, ", "))
		return
	}
	var merged []*yaml.Node
	seen := map[string]int{}
	for pair := range slices.Chunk(n.Content, 2) {
		key, val := resolve(pair[0]), resolve(pair[1])
		switch name := key.Value; {
		case r.err != nil:
			return
		case key.Tag == "!!merge" && val.Kind == yaml.SequenceNode:
			merged = append(merged, val.Content...)
		case key.Tag == "!!merge":
			merged = append(merged, val)
		case !slices.Contains(known, name):
			r.failAt(key, m.key, "unknown key %.60q; %s", name, unknownKeyCure(name, val, known))
		case seen[name] > 0:
			r.failAt(pair[0], m.key, "the key %q is also on line %d; keep one", name, seen[name])
		default:
			seen[name] = pair[0].Line
			if m.values[name] == nil {
				m.values[name], r.lines[m.child(name)] = val, pair[0].Line
			}
		}
	}
	for _, source := range merged {
		r.collect(m, resolve(source), known)
	}
}

const quoteTheFormula = "a comma ends a value within { } or [ ], so put the formula in 'single quotes'"

// unknownKeyCure knows the slips that make a key out of what was meant as a value.
func unknownKeyCure(name string, val *yaml.Node, known []string) string {
	switch {
	case name == "" || !isEmpty(val):
	case strings.Contains(name, ":"):
		return "put a space after the colon"
	case name[0] >= '0' && name[0] <= '9' && !strings.Contains(name, ")"):
		return "a comma ends a value within { }, so write decimals with a point"
	case strings.Contains(name, ")"):
		return quoteTheFormula
	}
	return spell.Hint(name, known)
}

// need returns the value of a key that must be there.
func (r *reader) need(m mapping, name, example string) value {
	v := m.get(name)
	if !v.given() {
		r.fail(m.value, "the key %q is missing; add it, as in `%s: %s`", name, name, example)
	}
	return v
}

// list reads a list. A lone item may stand without brackets or a dash.
func (r *reader) list(v value) []value {
	if v.blank() {
		return nil
	}
	nodes := v.node.Content
	if !v.is(yaml.SequenceNode) {
		nodes = []*yaml.Node{v.node}
	}
	items := make([]value, len(nodes))
	for i, n := range nodes {
		items[i] = value{resolve(n), item(v.key, i)}
		r.lines[items[i].key] = n.Line
	}
	return items
}
