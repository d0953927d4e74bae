// Package cexport writes a shield as one C99 header, which is also valid C++.
//
// The header has constant tables, and no allocation, recursion or library call.
// Each of its calls gives the same status and the same bits as package shield's.
package cexport

import (
	"crypto/sha256"
	"embed"
	"encoding/binary"
	"fmt"
	"io"
	"strings"
	"sync"
	"text/template"

	"github.com/parapet-shield/parapet/artifact"
)

//go:embed header.tmpl numbers.tmpl controls.tmpl lookup.tmpl turns.tmpl project.tmpl
//go:embed queries.tmpl no_queries.tmpl box.tmpl history.tmpl loop.tmpl
var sources embed.FS

// shorthand keeps the templates close to plain C.
var shorthand = strings.NewReplacer("@p", "{{$.Prefix}}", "@P", "{{$.Macro}}", "@real", "{{$.Real}}")

// The templates are parsed on first use, so that other commands start sooner.
var templates = sync.OnceValue(func() *template.Template {
	all := template.New("").Funcs(template.FuncMap{"double": double, "quote": quote, "flag": flag})
	files, _ := sources.ReadDir(".") // embedded files cannot fail to be read
	for _, file := range files {
		text, _ := sources.ReadFile(file.Name())
		template.Must(all.New(file.Name()).Parse(shorthand.Replace(string(text))))
	}
	return all
})

// Write writes the header of an artifact. Its identifiers begin with prefix,
// and its macros with the same in upper case; see [Prefix]. Equal arguments give
// equal bytes.
func Write(w io.Writer, a *artifact.Artifact, prefix string) error {
	return write(w, a, prefix, precision{})
}

// WriteFloat32 is [Write] for a header that has float wherever that has double.
// It picks the same cell for every state, and each of its outputs is permitted
// there by the shield in double precision. On a discrete control, the nearest
// float stands for each value.
//
// It fails where [artifact.Control.CheckFloat32] does, or for a predictive shield
// [artifact.Plans.Float32].
func WriteFloat32(w io.Writer, a *artifact.Artifact, prefix string) error {
	return write(w, a, prefix, precision{Float32: true})
}

func write(w io.Writer, a *artifact.Artifact, prefix string, p precision) error {
	file, err := artifact.Encode(a)
	if err != nil {
		return err
	}
	if err := checkPrefix(prefix); err != nil {
		return err
	}
	if err := p.check(a); err != nil {
		return err
	}
	sum := sha256.Sum256(file)
	id := binary.BigEndian.Uint32(sum[:])
	if p.Float32 { // the two headers of one shield cannot share a prefix
		id = ^id
	}
	h := header{
		Artifact:  a,
		precision: p,
		Prefix:    prefix,
		Macro:     strings.ToUpper(prefix),
		SHA256:    fmt.Sprintf("%x", sum),
		ID:        fmt.Sprintf("0x%08xUL", id),
		MaxBoxes:  a.Stats().MaxBoxes,
	}
	h.nameAxes()
	h.setControls()
	if a.Plans != nil {
		if h.PlansText, err = plansText(a, prefix, p); err != nil {
			return err
		}
	} else {
		h.setStates()
		h.setSets()
		h.setRules()
	}
	return templates().ExecuteTemplate(w, "header.tmpl", h)
}

// A header is what the templates are filled from.
type header struct {
	*artifact.Artifact
	precision
	Prefix, Macro string
	SHA256, ID    string
	MaxBoxes      int

	StateIdents, ControlIdents []string
	StateRows, ControlRows     []string // of the arrays of axes

	// What the shield has, so that the header leaves out the code for the rest.
	PeriodicState, DiscreteState bool
	PeriodicControl, Discrete    bool
	Holds                        bool
	Slots, Remembered            int // of all controls, and the most of one

	Places                  int // of the control set
	PageBits, BoundPageBits int
	Tables                  []table
	PlansText               string
}

// Periodic reports whether any axis wraps in the header's own precision.
func (h header) Periodic() bool { return h.PeriodicControl || h.PeriodicState && !h.Float32 }
