package shield_test

import (
	"errors"
	"os/exec"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/parapet-shield/parapet/shield"
)

func TestDescribesItsArtifact(t *testing.T) {
	for seed := range 20 {
		a := newGenerator(seed).artifact()
		s := load(t, a)
		for _, c := range s.Controls() {
			clear(c.Values) // a copy
		}
		if s.Name() != a.Name || s.Guarantee() != a.Guarantee || !reflect.DeepEqual(s.States(), a.States) || !reflect.DeepEqual(s.Controls(), a.Controls) {
			t.Errorf("seed %d: got %q, %+v, %+v, %+v", seed, s.Name(), s.Guarantee(), s.States(), s.Controls())
		}
	}
}

func TestExpect(t *testing.T) {
	s, states, controls := load(t, square(1, 1)), []string{"x", "y"}, []string{"a", "b", "c", "d"}
	if err := s.Expect(states, controls); err != nil {
		t.Error(err)
	}
	for _, names := range [][2][]string{{{"y", "x"}, controls}, {states[:1], controls}, {states, {"a", "b", "d", "c"}}, {}} {
		if err := s.Expect(names[0], names[1]); !errors.Is(err, shield.ErrMismatch) {
			t.Errorf("Expect%q = %v", names, err)
		}
	}
}

func TestShieldThatWasNeverLoaded(t *testing.T) {
	for _, s := range []*shield.Shield{nil, {}} {
		for _, x := range [][]float64{nil, {0}} {
			set, status := s.Permitted(x)
			got := []shield.Status{status, s.Filter(x, x, x), s.FilterBox(x, x, x, x), s.Mask(x, x, nil)}
			if slices.Max(got) != shield.Invalid || set.Len() != 0 || s.Risk(x, 1) != 1 {
				t.Errorf("got %v, %d boxes and a risk of %v", got, set.Len(), s.Risk(x, 1))
			}
		}
		if g := s.Guarantee(); g.Risk != 1 || g.Over(0) != 1 {
			t.Errorf("it promises %+v", g)
		}
		if s.Name() != "" || s.States() != nil || s.Controls() != nil {
			t.Error("it has a name or axes")
		}
	}
}

func TestStatusNames(t *testing.T) {
	for number, want := range strings.Fields("invalid passed projected replaced recovering outside conflict starting released status(9)") {
		if got := shield.Status(number).String(); got != want {
			t.Errorf("status %d is %q, want %q", number, got, want)
		}
	}
}

func TestLoopCallsDoNotAllocate(t *testing.T) {
	for seed := range 40 {
		g := newGenerator(seed)
		a := g.artifact()
		if seed%10 == 0 {
			a = manyControls(g)
		}
		var live shield.Live
		if err := live.Replace(load(t, a)); err != nil {
			t.Fatal(err)
		}
		for range 10 {
			lo, hi, proposed := g.state(a), g.state(a), g.proposal(a)
			for d := range lo {
				lo[d], hi[d] = min(lo[d], hi[d]), max(lo[d], hi[d])
			}
			if n := testing.AllocsPerRun(2, func() {
				// These would be allocated if a call let its arguments escape.
				var out [4]float64
				var mask [1]bool
				s := live.Current()
				s.Filter(lo, proposed, out[:len(proposed)])
				s.Filter(lo, proposed, nil)
				s.FilterBox(lo, hi, proposed, out[:len(proposed)])
				s.Mask(lo, proposed, mask[:])
				s.Risk(lo, 10)
				set, _ := s.Permitted(lo)
				set.Bounds(0, 0)
			}); n != 0 {
				t.Fatalf("seed %d: %v allocations", seed, n)
			}
		}
	}
}

func TestLinksOnlyTheCodec(t *testing.T) {
	list, err := exec.Command("go", "list", "-deps", "-f", "{{if not .Standard}}{{.ImportPath}}{{end}}", ".").Output()
	if err != nil {
		t.Fatalf("go list: %v", err)
	}
	got := slices.Sorted(strings.FieldsSeq(string(list)))
	want := []string{
		"github.com/parapet-shield/parapet/artifact",
		"github.com/parapet-shield/parapet/artifact/internal/wire",
		"github.com/parapet-shield/parapet/shield",
		"github.com/philhofer/fwd", // msgp's buffers
		"github.com/tinylib/msgp/msgp",
	}
	if !slices.Equal(got, want) {
		t.Errorf("shield links %q, want %q", got, want)
	}
}
