// Package cexport writes a shield as one C99 header, which is also valid C++.
//
// The header has constant tables, and no allocation, recursion or library call.
// Its filter gives the same status and the same bits as package shield's.
package cexport

import (
	"crypto/sha256"
	_ "embed"
	"fmt"
	"io"
	"math"
	"strings"
	"text/template"

	"github.com/parapet-shield/parapet/artifact"
)

//go:embed header.tmpl
var headerText string

var headerTemplate = template.Must(template.New("header").
	Funcs(template.FuncMap{"double": double, "quote": quote}).Parse(headerText))

// Write writes the header of an artifact. Its identifiers begin with prefix,
// and its macros with the same in upper case; see [Prefix]. Equal arguments give
// equal bytes.
func Write(w io.Writer, a *artifact.Artifact, prefix string) error {
	file, err := artifact.Encode(a)
	if err != nil {
		return err
	}
	if err := checkPrefix(prefix); err != nil {
		return err
	}
	h := header{
		Artifact: a,
		Prefix:   prefix,
		Macro:    strings.ToUpper(prefix),
		SHA256:   fmt.Sprintf("%x", sha256.Sum256(file)),
		MaxBoxes: a.Stats().MaxBoxes,
	}
	h.setAxes()
	h.setTables()
	return headerTemplate.Execute(w, h)
}

// A header is what the template is filled from.
type header struct {
	*artifact.Artifact
	Prefix, Macro string
	SHA256        string
	MaxBoxes      int

	StateAxes, ControlAxes []axis
	Periodic, Discrete     bool // some axis is

	PageBits int
	Tables   []table
}

// An axis has the constants that package shield works out in Load, by the same
// operations.
type axis struct {
	artifact.Control
	Ident                        string
	Length, Scale, Origin, Share float64
	FirstValue                   int // index of Values in the points table
}

func newAxis(c artifact.Control) axis {
	a := axis{Control: c, Length: c.Max - c.Min}
	if c.Values == nil {
		a.Scale = float64(c.Cells) / a.Length
	}
	if c.Periodic {
		a.Origin = c.Min - math.Mod(c.Min, a.Length)
	}
	return a
}

func (h *header) setAxes() {
	for _, s := range h.States {
		h.StateAxes = append(h.StateAxes, newAxis(artifact.Control{Axis: s}))
		h.Periodic = h.Periodic || s.Periodic
	}
	heaviest := 0.0
	for _, c := range h.Controls {
		heaviest = max(heaviest, c.Weight)
	}
	_, exponent := math.Frexp(heaviest)
	for _, c := range h.Controls {
		a := newAxis(c)
		a.Share = math.Ldexp(c.Weight, -exponent)
		h.ControlAxes = append(h.ControlAxes, a)
		h.Periodic, h.Discrete = h.Periodic || c.Periodic, h.Discrete || c.Values != nil
	}
	nameAxes(h.StateAxes)
	nameAxes(h.ControlAxes)
}
