package offline_test

import (
	"path/filepath"
	"testing"

	"github.com/parapet-shield/parapet/offline"
	"github.com/parapet-shield/parapet/offline/problem"
)

// The floors keep the examples from growing less permissive. The ceilings are
// what one step alone rules out, so a shield above one is unsound.
func TestExamplesStayPermissiveAndSmall(t *testing.T) {
	for _, c := range []struct {
		name                   string
		cells, volume, ceiling float64
		bytes                  int
	}{
		{"linear-paper", 0, 0, 0.989, 2000},
		{"linear", 1, 0.975, 0.989, 64000},
		{"dubins", 1, 0.635, 0.691, 64000},
		{"cart", 0.83, 0.69, 1, 64000},
		{"pendulum", 0.76, 0.52, 1, 64000},
		{"boost", 593000.0 / (799 * 799), 0, 1, 64000},
	} {
		t.Run(c.name, func(t *testing.T) {
			p, err := problem.Load(filepath.Join("..", "examples", c.name+".yaml"))
			if err != nil {
				t.Fatal(err)
			}
			if p.Dynamics == nil {
				p.Dynamics, p.Data.Files = p.Plant, nil
			}
			result, err := offline.Compile(t.Context(), p, offline.Options{})
			if err != nil {
				t.Fatal(err)
			}
			s := result.Artifact.Stats()
			if float64(s.CertifiedCells) < c.cells*float64(s.Cells) || s.PermittedVolume < c.volume || s.PermittedVolume > c.ceiling {
				t.Errorf("got %+v", s)
			}
			if len(result.Shield) > c.bytes {
				t.Errorf("the shield takes %d bytes, want at most %d", len(result.Shield), c.bytes)
			}
		})
	}
}
