package logs

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/offline/problem"
)

// Read returns the transitions of files.
func Read(ctx context.Context, p *problem.Problem, files []File) (*Transitions, error) {
	axes, n := p.Inputs(), len(p.States)
	t := &Transitions{Inputs: make([][]float64, len(axes)), Next: make([][]float64, n), Varied: make([]int, len(p.Controls))}
	for f, file := range files {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		t.Files = append(t.Files, artifact.Input{Role: "log", Name: file.Name, SHA256: sha256.Sum256(file.Data)})
		r := csv.NewReader(bytes.NewReader(file.Data))
		header, err := r.Read()
		if err != nil {
			return nil, fmt.Errorf("%s: %w", file.Name, err)
		}
		var at []int
		for _, a := range axes {
			c, ok := p.Data.Columns[a.Name]
			if !ok {
				c.Name = a.Name
			}
			k := c.Position - 1
			if c.Name != "" {
				k = slices.Index(header, c.Name)
			}
			if k < 0 || k >= len(header) {
				return nil, fmt.Errorf("%s: no column for %s", file.Name, a.Name)
			}
			at = append(at, k)
		}
		for _, k := range at[:n] {
			if k = slices.Index(header, header[k]+"_next"); k >= 0 {
				at = append(at, k)
			}
		}
		table := len(at) == len(axes)+n
		if k := slices.Index(header, p.Data.Time.Name); k >= 0 && !table {
			at = append(at, k)
		}
		cols := make([][]float64, len(at))
		var lines []int32
		for {
			record, err := r.Read()
			if errors.Is(err, io.EOF) {
				break
			} else if err != nil {
				return nil, fmt.Errorf("%s: %w", file.Name, err)
			}
			line, _ := r.FieldPos(0)
			lines = append(lines, int32(line))
			for c, k := range at {
				v, err := strconv.ParseFloat(strings.TrimSpace(record[k]), 64)
				if err != nil {
					return nil, fmt.Errorf("%s:%d: %w", file.Name, line, err)
				}
				cols[c] = append(cols[c], v)
			}
		}
		if table {
			for c := range axes {
				t.Inputs[c] = append(t.Inputs[c], cols[c]...)
			}
			for c := range n {
				t.Next[c] = append(t.Next[c], cols[len(axes)+c]...)
			}
			for _, line := range lines {
				t.Origins = append(t.Origins, Origin{File: int32(f), Line: line, NextLine: line})
			}
			continue
		}
		stride := max(p.Data.Stride, 1)
		for i := 0; i+stride < len(lines); i += stride {
			for c := range n {
				t.Inputs[c] = append(t.Inputs[c], cols[c][i])
				t.Next[c] = append(t.Next[c], cols[c][i+stride])
			}
			for c := n; c < len(axes); c++ {
				t.Inputs[c] = append(t.Inputs[c], cols[c][i])
				if held := cols[c][i : i+stride]; slices.Min(held) != slices.Max(held) {
					t.Varied[c-n]++
				}
			}
			if p.Data.Time.Name != "" {
				t.Period = cols[len(at)-1][i+stride] - cols[len(at)-1][i]
			}
			t.Origins = append(t.Origins, Origin{File: int32(f), Line: lines[i], NextLine: lines[i+stride], Follows: i > 0})
		}
	}
	if t.Len() == 0 {
		return nil, errors.New("the logs hold no transition")
	}
	return t, nil
}
