// Package example writes variants of the problems in examples/, with their
// logs, for the programs that measure the compiler.
package example

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"

	"go.yaml.in/yaml/v3"

	"github.com/parapet-shield/parapet/offline/problem"
	"github.com/parapet-shield/parapet/sim"
)

// LogName is the name of a variant's log, beside its problem file.
const LogName = "log.csv"

// A Variant is a problem file with changes. A zero field changes nothing.
type Variant struct {
	File   string
	Cells  []int // by state and then by control; 0 leaves the choice to the compiler
	Method problem.Method
	Risk   float64
	Known  bool // the plant's formulas become the model, in place of a log

	// Rows and Seed say what log to sample from the plant. They default to those
	// of the "parapet sample" command in the file's comments.
	Rows int
	Seed uint64
}

type mapping = map[string]yaml.Node

// A document is a problem file, with every value as it was written.
type document struct {
	States   []mapping `yaml:"states"`
	Controls []mapping `yaml:"controls"`
	Rest     mapping   `yaml:",inline"`
}

var recipe = regexp.MustCompile(`parapet sample \S+ -n (\d+) --seed (\d+)`)

// Write puts the variant in dir, with a log if it learns, and returns the path
// of its problem file.
func (v Variant) Write(ctx context.Context, dir string) (string, error) {
	text, err := os.ReadFile(v.File)
	if errors.Is(err, os.ErrNotExist) {
		return "", fmt.Errorf("%w; run this from the root of the repository", err)
	} else if err != nil {
		return "", err
	}
	var d document
	if err := yaml.Unmarshal(text, &d); err != nil {
		return "", fmt.Errorf("%s: %w", v.File, err)
	}
	if err := v.change(&d); err != nil {
		return "", fmt.Errorf("%s: %w", v.File, err)
	}
	changed, err := yaml.Marshal(d)
	if err != nil {
		return "", err
	}
	path := filepath.Join(dir, filepath.Base(v.File))
	if err := os.WriteFile(path, changed, 0o644); err != nil {
		return "", err
	}
	if _, learns := d.Rest["data"]; !learns {
		return path, nil
	}

	var rows int
	var seed uint64
	if found := recipe.FindSubmatch(text); found != nil {
		if _, err := fmt.Sscanf(string(found[1])+" "+string(found[2]), "%d %d", &rows, &seed); err != nil {
			return "", fmt.Errorf("%s: %s: %w", v.File, found[0], err)
		}
	} else if v.Rows == 0 {
		return "", fmt.Errorf("%s: no comment gives the log's size, as in: parapet sample FILE -n 1000 --seed 1", v.File)
	}
	return path, sample(ctx, path, cmp.Or(v.Rows, rows), cmp.Or(v.Seed, seed))
}

func (v Variant) change(d *document) error {
	axes := slices.Concat(d.States, d.Controls)
	if len(axes) == 0 || d.Rest == nil {
		return errors.New("this is not a problem file")
	}
	if v.Cells != nil && len(v.Cells) != len(axes) {
		return fmt.Errorf("there are %d axes, and cells for %d", len(axes), len(v.Cells))
	}
	for k, cells := range v.Cells {
		if axes[k]["cells"] = scalar(strconv.Itoa(cells)); cells == 0 {
			delete(axes[k], "cells")
		}
	}
	if v.Method != "" {
		d.Rest["method"] = scalar(string(v.Method))
	}
	if v.Risk != 0 {
		d.Rest["risk"] = scalar(strconv.FormatFloat(v.Risk, 'g', -1, 64))
	}
	if plant, ok := d.Rest["plant"]; ok && v.Known {
		d.Rest["dynamics"] = plant
		delete(d.Rest, "data")
		delete(d.Rest, "learn")
	}
	if _, learns := d.Rest["data"]; learns {
		var data yaml.Node
		if err := data.Encode(map[string][]string{"files": {LogName}}); err != nil {
			return err
		}
		d.Rest["data"] = data
	}
	return nil
}

func scalar(text string) yaml.Node { return yaml.Node{Kind: yaml.ScalarNode, Value: text} }

// sample writes a log of a problem's plant beside the problem file.
func sample(ctx context.Context, path string, rows int, seed uint64) error {
	p, err := problem.Load(path)
	if err != nil {
		return err
	}
	plant, err := sim.FormulaPlant(p)
	if err != nil {
		return err
	}
	file, err := os.Create(filepath.Join(filepath.Dir(path), LogName))
	if err != nil {
		return err
	}
	w := bufio.NewWriter(file)
	return errors.Join(sim.Sample(ctx, w, p, plant, rows, seed), w.Flush(), file.Close())
}
