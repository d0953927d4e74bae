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
		{"no period", with(0, nil), true},
		{"another period, by way of none", with(1, nil), false},
		{"a period that creeps", with(0.1009, nil), true},
		{"a period that has crept", with(0.1018, nil), false},
		{"one that Filter cannot run", load(t, delayed()), false},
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

func TestLoopChangesShieldWithNoGap(t *testing.T) {
	old, next := load(t, compass()), load(t, delayed())
	loop := old.NewLoop()
	if err := loop.Replace(tank()); !errors.Is(err, shield.ErrMismatch) {
		t.Errorf("a shield with other axes: got %v", err)
	}
	if err := loop.Replace(next); err != nil {
		t.Fatal(err)
	}
	// The new shield watches until it knows two outputs. It then answers by the older.
	loop.Observe([]float64{0}, []float64{1.5})
	shared := []float64{-3}
	if status := loop.Step(shared, []float64{0.5}, shared); status != shield.Passed || loop.Shield() != old {
		t.Errorf("the old shield should still be in force; got %v %v", status, shared)
	}
	if out := []float64{9}; loop.Preview([]float64{-3}, out, out) != shield.Projected || out[0] != 2 {
		t.Errorf("the preview is %v", out)
	}
	expectStep(t, loop, -3, 9, shield.Projected, 2)
	expectStep(t, loop, 3, 9, shield.Projected, 1)

	// One that does not certify the state goes on waiting, until a new run.
	doubtful := compass()
	doubtful.Rules[0].Kind = artifact.Uncertified
	last := load(t, doubtful)
	if err := loop.Replace(last); err != nil {
		t.Fatal(err)
	}
	for range 3 {
		if loop.Step([]float64{-3}, []float64{0}, []float64{0}); loop.Shield() != next {
			t.Fatal("a shield took over with no guarantee")
		}
	}
	if loop.Reset(); loop.Shield() != last {
		t.Error("a new run has the old shield")
	}
}

// This too is the race detector's work.
func TestLoopReplaceUnderARunningLoop(t *testing.T) {
	shields := []*shield.Shield{load(t, compass()), load(t, delayed())}
	loop := shields[0].NewLoop()
	var group sync.WaitGroup
	for _, s := range shields {
		group.Go(func() {
			for range 200 {
				if err := loop.Replace(s); err != nil {
					t.Error(err)
				}
				runtime.Gosched()
			}
		})
	}
	for range 1000 {
		expectStep(t, loop, -3, 0.5, shield.Passed, 0.5)
		runtime.Gosched()
	}
	group.Wait()
}
