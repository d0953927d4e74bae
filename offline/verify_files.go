package offline

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/offline/internal/verifying/certfile"
	"github.com/parapet-shield/parapet/offline/internal/verifying/inequality"
)

// An error in reading a certificate matches one of these under [errors.Is].
// [Options.MemoryLimit] lowers what reading may allocate, from 1.5 GiB.
var (
	ErrNotCertificate      = certfile.ErrFormat
	ErrCertificateCorrupt  = certfile.ErrChecksum // or truncated
	ErrCertificateVersion  = certfile.ErrVersion
	ErrCertificateTooLarge = certfile.ErrTooLarge
	ErrCertificateInvalid  = certfile.ErrMalformed
)

// ErrNoBarrier is the error of [Barrier] for a shield without a grid.
var ErrNoBarrier = errors.New("the shield has no grid, and so no barrier")

// Barrier returns the barrier of a shield's certificate, by state cell with the
// last axis varying fastest. If the shield remembers its outputs, it is the
// barrier at the start of a run. Barrier checks that the two files belong together,
// not that the barrier holds.
func Barrier(shield, certificate []byte, opts Options) ([]float64, error) {
	a, c, err := decodeBoth(shield, certificate, opts)
	if err != nil {
		return nil, err
	}
	if err := belongsTo(c, a); err != nil {
		return nil, err
	}
	if !c.HasBarrier() {
		return nil, fmt.Errorf("%w: its method is %s", ErrNoBarrier, a.Method)
	}
	return c.Values[restingMemory(a)*len(a.Cells):][:len(a.Cells)], nil
}

// decodeShield opens whatever Compile can write, unless opts sets a lower limit.
func decodeShield(shield []byte, opts Options) (*artifact.Artifact, error) {
	const limit = 1 << 30
	return artifact.Decode(shield, artifact.MemoryLimit(min(cmp.Or(opts.MemoryLimit, limit), limit)))
}

func decodeBoth(shield, certificate []byte, opts Options) (*artifact.Artifact, *certfile.Certificate, error) {
	a, err := decodeShield(shield, opts)
	if err != nil {
		return nil, nil, err
	}
	c, err := certfile.Decode(certificate, opts.MemoryLimit)
	return a, c, err
}

// belongsTo compares all that a certificate and a shield both record.
func belongsTo(c *certfile.Certificate, a *artifact.Artifact) error {
	cells := gridCells(a)
	var difference string
	switch g := a.Guarantee; {
	case !slices.EqualFunc(c.Inputs, a.Inputs, sameInput):
		difference = "they were compiled from different inputs"
	case !slices.Equal(c.Cells, cells):
		difference = fmt.Sprintf("its axes have %v cells, and the shield's %v", c.Cells, cells)
	case len(c.Values) != len(inequality.Rows(a)):
		difference = fmt.Sprintf("its barrier has %d cells, and the shield %d", len(c.Values), len(inequality.Rows(a)))
	case c.Horizon != g.Horizon:
		difference = fmt.Sprintf("its horizon is %d, and the shield's %d", c.Horizon, g.Horizon)
	case c.Eta != g.Eta:
		difference = fmt.Sprintf("its eta is %v, and the shield's %v", c.Eta, g.Eta)
	case c.Beta != g.Beta:
		difference = fmt.Sprintf("its beta is %v, and the shield's %v", c.Beta, g.Beta)
	default:
		return nil
	}
	return errors.New("the certificate is not this shield's: " + difference)
}

// gridCells returns the cells along each axis of a shield's grid, if it has one.
func gridCells(a *artifact.Artifact) (cells []int) {
	if len(a.Cells) == 0 {
		return nil
	}
	for _, s := range a.States {
		cells = append(cells, s.Cells)
	}
	for _, u := range a.Controls {
		cells = append(cells, u.Cells)
	}
	return cells
}

// sameInput compares names as a shield's file holds them.
func sameInput(x, y artifact.Input) bool {
	return x.Role == y.Role && x.SHA256 == y.SHA256 && artifact.ValidText(x.Name) == artifact.ValidText(y.Name)
}
