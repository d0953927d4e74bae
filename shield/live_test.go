package shield_test

import (
	"errors"
	"runtime"
	"sync"
	"testing"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/shield"
)

func TestReplace(t *testing.T) {
	with := func(period float64, change func(a *artifact.Artifact)) *shield.Shield {
		a := compass()
		if a.Guarantee.Period = period; change != nil {
			change(a)
		}
		return load(t, a)
	}
	var live shield.Live
	for _, c := range []struct {
		name string
		next *shield.Shield
		fits bool
	}{
		{"nil", nil, false},
		{"the first", with(0, nil), true},
		{"a zero Shield", new(shield.Shield), false},
		{"a period, where none was known", with(0.1, nil), true},
		{"another state", with(0.1, func(a *artifact.Artifact) { a.States[0].Name = "bearing" }), false},
		{"another control", with(0.1, func(a *artifact.Artifact) { a.Controls[0].Name = "v" }), false},
		{"another period", with(0.102, nil), false},
		{"another grid", with(0.1005, func(a *artifact.Artifact) { a.States[0].Cells, a.Cells = 1, []uint32{0} }), true},
	} {
		want, wantErr := c.next, error(nil)
		if !c.fits {
			want, wantErr = live.Current(), shield.ErrMismatch
		}
		if err := live.Replace(c.next); !errors.Is(err, wantErr) || live.Current() != want {
			t.Errorf("%s: got error %v, want %v; the right shield is in force: %v", c.name, err, wantErr, live.Current() == want)
		}
	}
}

// This is the race detector's work: every call of a loop, from several
// goroutines, while two more replace the shield.
func TestReplaceUnderRunningLoops(t *testing.T) {
	reversed := compass()
	reversed.Cells = []uint32{3, 2, 1, 0}
	lowest := map[*shield.Shield]float64{load(t, compass()): 0, load(t, reversed): 3}
	var live shield.Live
	var group sync.WaitGroup
	for s := range lowest {
		replace := func() {
			if err := live.Replace(s); err != nil {
				t.Error(err)
			}
		}
		replace()
		group.Go(func() {
			for range 500 {
				replace()
				runtime.Gosched()
			}
		})
	}
	for range 4 {
		group.Go(func() {
			state, proposed, out, boxOut, mask := []float64{-3}, []float64{0}, []float64{9}, []float64{9}, []bool{false}
			for range 500 {
				s := live.Current()
				s.Filter(state, proposed, out)
				s.FilterBox(state, state, proposed, boxOut)
				s.Mask(state, out, mask)
				if out[0] != lowest[s] || boxOut[0] != lowest[s] || !mask[0] || s.Risk(state, 1) != 0 {
					t.Errorf("got %v, %v and %v from the shield that permits %v", out, boxOut, mask, lowest[s])
					return
				}
				runtime.Gosched()
			}
		})
	}
	group.Wait()
}
