// Package certfile reads and writes the certificate: what a verifier needs, beside
// the problem and the shield, to confirm the guarantee without solving anything.
// docs/reference/certificate-format.md gives the bytes.
package certfile

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/offline/internal/models/gp"
)

// The errors of this package each wrap one of these.
var (
	ErrFormat    = errors.New("not a parapet certificate")
	ErrVersion   = errors.New("unknown certificate version")
	ErrChecksum  = errors.New("the certificate is truncated or corrupt")
	ErrTooLarge  = errors.New("the certificate is too large")
	ErrMalformed = errors.New("malformed certificate")
)

// MaxSteps is the most sub-steps of a cell that a certificate can name.
const MaxSteps = 1 << 16

// A Certificate is a barrier and the choices that it was found with. That of a
// shield without a grid has only Horizon, Eta, Beta and Inputs.
type Certificate struct {
	Cells     []int // along each input, as compiled
	Horizon   int
	Eta, Beta float64
	Values    []float64 // the barrier, by row of the shield's table

	// Ones may take the place of Values for [Encode], if the barrier is 1 where it
	// is true and 0 elsewhere.
	Ones []bool

	// Steps gives, by state, the sub-steps of a cell to which the compiler
	// rounded image boxes outward, or 0 where it did not round. It affects only
	// how soon a verifier finishes, and may be nil.
	Steps []int

	Learned []gp.Params // by state; nil when nothing was learned
	Inputs  []artifact.Input
}

// HasBarrier reports whether the certificate is that of a shield with a grid.
func (c *Certificate) HasBarrier() bool { return len(c.Cells)+c.count() > 0 }

// count returns the number of the barrier's values.
func (c *Certificate) count() int { return len(c.Values) + len(c.Ones) }

// version returns the earliest version of the format that can hold c.
func (c *Certificate) version() byte {
	if !c.HasBarrier() || slices.ContainsFunc(c.Learned, func(q gp.Params) bool { return q.Envelope != nil || q.LeanLattice }) {
		return 2
	}
	return 1
}

func malformed(format string, args ...any) error {
	return fmt.Errorf("%w: %s", ErrMalformed, fmt.Sprintf(format, args...))
}

// validate checks what can be checked without the problem.
func (c *Certificate) validate() error {
	switch {
	case c.Horizon < 1 || c.Horizon > math.MaxInt32:
		return malformed("its horizon is %d", c.Horizon)
	case !isProbability(c.Eta) || !isProbability(c.Beta):
		return malformed("eta (%v) and beta (%v) must be in [0, 1]", c.Eta, c.Beta)
	case c.HasBarrier():
		return c.validateBarrier()
	case len(c.Steps)+len(c.Learned) > 0:
		return malformed("it has the steps or the model of a grid, and no barrier")
	}
	return nil
}

func (c *Certificate) validateBarrier() error {
	switch {
	case len(c.Cells) < 2 || len(c.Cells) > artifact.MaxStates+artifact.MaxControls:
		return malformed("it has %d axes", len(c.Cells))
	case len(c.Steps) > artifact.MaxStates || len(c.Learned) > artifact.MaxStates:
		return malformed("it has more than %d states", artifact.MaxStates)
	case c.count() < 1 || c.count() > artifact.MaxCells:
		return malformed("its barrier has %d cells", c.count())
	}
	for d, n := range c.Cells {
		if n < 1 || n > artifact.MaxControlCells {
			return malformed("axis %d has %d cells", d, n)
		}
	}
	for d, n := range c.Steps {
		if n < 0 || n > MaxSteps {
			return malformed("state %d has %d steps to a cell", d, n)
		}
	}
	for cell, v := range c.Values {
		if !isProbability(v) {
			return malformed("the barrier of cell %d is %v, outside [0, 1]", cell, v)
		}
	}
	return nil
}

func isProbability(x float64) bool { return 0 <= x && x <= 1 }
