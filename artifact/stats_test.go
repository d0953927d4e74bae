package artifact

import "testing"

func TestStats(t *testing.T) {
	// Six cells permit all 600 controls and three permit 120; two recover by one.
	want := Stats{Cells: 11, CertifiedCells: 9, Pairs: 6600, KeptPairs: 3962, PermittedVolume: 0.6, MaxBoxes: 2}
	if got := sample().Stats(); got != want {
		t.Errorf("got %+v, want %+v", got, want)
	}
	a := sample()
	a.Rules[0].Kind = Avoided
	clear(a.Cells)
	if got := a.Stats(); got != (Stats{MaxBoxes: 1}) {
		t.Errorf("with no safe cell: got %+v", got)
	}
}
