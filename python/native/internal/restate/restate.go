// Package restate writes a problem again as a file for another folder, with other
// logs. Python has no YAML of its own, so its parapet.compile leaves that to this.
package restate

import (
	"cmp"
	"errors"
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/parapet-shield/parapet/internal/textenc"
	"github.com/parapet-shield/parapet/offline/problem"
)

// A Request is a problem, and what is to change in it.
type Request struct {
	File string // what errors call the problem
	Text []byte // YAML or JSON
	Dir  string // absolute; what the problem's paths are relative to
	Name string // for a problem that has none

	Logs    []string // in place of data.files, unless there are none
	InOrder bool     // the logs have no header: unless data.columns says otherwise, their columns are the axes
}

var versionDirective = regexp.MustCompile(`(?m)^\x{feff}?%YAML.*`)

// Problem returns the new file. It leaves all checks to the compiler.
func (r Request) Problem() (string, error) {
	root, err := r.parse()
	if err != nil {
		_, fault := problem.Parse(r.File, r.Text, r.Dir) // its errors give the cure
		return "", cmp.Or(fault, fmt.Errorf("%s: %w", r.File, err))
	}
	if get(root, "name") == nil {
		set(root, "name", text(r.Name))
	}
	if !slices.Contains(axisNames(root), "map") {
		for _, shape := range items(get(root, "avoid")) {
			r.anchor(get(shape, "map"))
		}
	}
	data := get(root, "data")
	for _, path := range slices.Concat(items(get(data, "files")), items(get(data, "control_files"))) {
		r.anchor(path)
	}
	if len(r.Logs) > 0 {
		set(root, "data", r.withLogs(data, axisNames(root)))
	}
	var out strings.Builder
	encoder := yaml.NewEncoder(&out)
	encoder.SetIndent(2)
	err = errors.Join(encoder.Encode(root), encoder.Close())
	return out.String(), err
}

func (r Request) parse() (*yaml.Node, error) {
	data, err := textenc.FromWide(r.Text)
	if err != nil {
		return nil, err
	}
	var document yaml.Node
	if err := yaml.Unmarshal([]byte(versionDirective.ReplaceAllString(textenc.Legible(string(data)), "")), &document); err != nil {
		return nil, err
	}
	if len(document.Content) == 0 || document.Content[0].Kind != yaml.MappingNode {
		return nil, errors.New("expected the keys of a problem")
	}
	root := document.Content[0]
	if root.Style == yaml.FlowStyle {
		unfold(root, 0)
	}
	return root, nil
}

// unfold gives JSON the look of a problem file: a line for each key and for each
// item of a list, and quotes only where they are needed.
func unfold(n *yaml.Node, depth int) {
	if n.Kind == yaml.ScalarNode || depth < 2 {
		n.Style = 0
	}
	for _, child := range n.Content {
		unfold(child, depth+1)
	}
}

// anchor makes a path absolute.
func (r Request) anchor(path *yaml.Node) {
	if path != nil && path.Kind == yaml.ScalarNode && path.Tag != "!!null" && path.Value != "" && !filepath.IsAbs(path.Value) {
		path.SetString(filepath.Join(r.Dir, path.Value))
	}
}

// withLogs returns the data key with the request's logs.
func (r Request) withLogs(data *yaml.Node, axes []string) *yaml.Node {
	if data == nil || data.Tag == "!!null" {
		data = &yaml.Node{Kind: yaml.MappingNode}
	}
	if data.Kind != yaml.MappingNode {
		return data
	}
	files := &yaml.Node{Kind: yaml.SequenceNode, Style: yaml.FlowStyle}
	for _, log := range r.Logs {
		files.Content = append(files.Content, text(log))
	}
	set(data, "files", files)
	set(data, "decimal", text("."))
	if get(data, "control_files") != nil {
		set(data, "control_files", &yaml.Node{Kind: yaml.SequenceNode})
	}
	if r.InOrder && get(data, "columns") == nil {
		columns := &yaml.Node{Kind: yaml.MappingNode, Style: yaml.FlowStyle}
		for d, name := range axes {
			set(columns, name, &yaml.Node{Kind: yaml.ScalarNode, Value: strconv.Itoa(d + 1)})
		}
		set(data, "columns", columns)
	}
	return data
}

func axisNames(root *yaml.Node) (names []string) {
	for _, key := range []string{"states", "controls", "disturbances"} {
		for _, axis := range items(get(root, key)) {
			if name := get(axis, "name"); name != nil {
				names = append(names, name.Value)
			}
		}
	}
	return names
}

func text(s string) *yaml.Node {
	n := new(yaml.Node)
	n.SetString(s)
	return n
}

func resolve(n *yaml.Node) *yaml.Node {
	if n.Kind == yaml.AliasNode {
		return n.Alias
	}
	return n
}

// place returns where a mapping holds the value of a key, or 0.
func place(mapping *yaml.Node, key string) int {
	for i := 0; mapping != nil && mapping.Kind == yaml.MappingNode && i < len(mapping.Content); i += 2 {
		if mapping.Content[i].Value == key {
			return i + 1
		}
	}
	return 0
}

// get returns the value of a key, or nil.
func get(mapping *yaml.Node, key string) *yaml.Node {
	if i := place(mapping, key); i > 0 {
		return resolve(mapping.Content[i])
	}
	return nil
}

func set(mapping *yaml.Node, key string, value *yaml.Node) {
	if i := place(mapping, key); i > 0 {
		mapping.Content[i] = value
	} else {
		mapping.Content = append(mapping.Content, text(key), value)
	}
}

// items returns the items of a list, or a lone item.
func items(n *yaml.Node) (list []*yaml.Node) {
	if n == nil {
		return nil
	}
	if n.Kind != yaml.SequenceNode {
		return []*yaml.Node{n}
	}
	for _, item := range n.Content {
		list = append(list, resolve(item))
	}
	return list
}
