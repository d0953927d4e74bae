package stated

import (
	"fmt"
	"testing"

	"github.com/parapet-shield/parapet/offline/internal/models/image"
)

// A formula that wraps an angle by itself jumps from one end of the range to the
// other, while the machine goes the short way, through the seam.
func TestAHoldMayNotPassAWallAtTheSeam(t *testing.T) {
	for _, next := range []string{"a + 0.21", "mod(a + 0.21, 1)", "where(a < 0.79, a + 0.21, a - 0.79)"} {
		m := newMachine(t, fmt.Sprintf(`
states: [{name: a, range: [0, 1], cells: 40, noise: 0, periodic: true}]
controls: [{name: u, values: [0]}]
avoid: [{a: [0.975, 1]}]
between_steps: true
dynamics: {a: %q}`, next))
		action, err := m.Held(t.Context(), 2, m.laws)
		if err != nil {
			t.Fatal(err)
		}
		for cell := range 39 {
			risk := action.Images.(image.Hazard).Risk(cell)
			if passes := float64(cell+1)/40+0.42 > 0.975; passes && risk != 1 || cell < 20 && risk != 0 {
				t.Errorf("with %s, cell %d has the risk %v", next, cell, risk)
			}
		}
	}
}
