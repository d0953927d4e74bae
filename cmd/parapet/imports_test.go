package main

import (
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"path"
	"slices"
	"strings"
	"testing"
)

// TestImportsRunOneWay reads the source, so it sees the files of every platform.
// Tests are exempt.
func TestImportsRunOneWay(t *testing.T) {
	const module = "github.com/parapet-shield/parapet/"
	allowed := map[string][]string{
		"artifact": {"artifact"},
		"internal": {"artifact", "internal"},
		"shield":   {"artifact", "shield"},
		"offline":  {"artifact", "internal", "shield", "offline"},
		"sim":      {"artifact", "internal", "shield", "offline", "sim"},
		"python":   {"artifact", "internal", "shield", "offline", "python"},
		"cmd":      {"artifact", "internal", "shield", "offline", "sim", "cmd"},
	}
	// A problem's shapes, and probes of a shield, each have one home that several folders share.
	exceptions := map[string]string{"internal/shape": "offline/problem", "internal/planmodel": "shield"}
	root, seen := os.DirFS("../.."), 0
	for folder, may := range allowed {
		err := fs.WalkDir(root, folder, func(name string, _ fs.DirEntry, err error) error {
			if err != nil || path.Ext(name) != ".go" || strings.HasSuffix(name, "_test.go") {
				return err
			}
			file, err := parser.ParseFile(token.NewFileSet(), path.Join("../..", name), nil, parser.ImportsOnly)
			if err != nil {
				return err
			}
			for _, spec := range file.Imports {
				if inside, ok := strings.CutPrefix(strings.Trim(spec.Path.Value, `"`), module); ok {
					seen++
					if top, _, _ := strings.Cut(inside, "/"); !slices.Contains(may, top) && exceptions[path.Dir(name)] != inside {
						t.Errorf("%s imports %s; code in %s may import only %v", name, inside, folder, may)
					}
				}
			}
			return nil
		})
		if err != nil {
			t.Error(err)
		}
	}
	if seen == 0 {
		t.Errorf("found no import of %s", module)
	}
}
