package offline_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"runtime"
	"strings"
	"testing"

	"github.com/parapet-shield/parapet/offline"
	"github.com/parapet-shield/parapet/offline/internal/methods/tasktest"
	"github.com/parapet-shield/parapet/offline/problem"
	"github.com/parapet-shield/parapet/shield"
)

const brakingCart = `
states:
  - {name: x, range: [-1, 1], cells: 40, noise: 0.005}
  - {name: v, range: [-1, 1], cells: 40, noise: 0.01}
controls: [{name: u, range: [-1, 1], cells: 10}]
horizon: 100
risk: 1e-4
`

const cartDynamics = "dynamics: {x: x + 0.2*v + 0.02*u, v: v + 0.2*u}\n"

// cartLog returns transitions of the cart with the push drawn from [lo, hi].
func cartLog(rows int, lo, hi float64) []offline.Log {
	r := rand.New(rand.NewPCG(1, 0))
	text := []byte("x,v,u,x_next,v_next\n")
	for range rows {
		x, v, u := 2*r.Float64()-1, 2*r.Float64()-1, lo+(hi-lo)*r.Float64()
		text = fmt.Appendf(text, "%v,%v,%v,%v,%v\n", x, v, u, x+0.2*v+0.02*u+0.005*r.NormFloat64(), v+0.2*u+0.01*r.NormFloat64())
	}
	return []offline.Log{{Name: "cart.csv", Data: text}}
}

func compileText(t *testing.T, yaml string, opts offline.Options) *offline.Result {
	t.Helper()
	result, err := offline.Compile(t.Context(), tasktest.Problem(t, yaml), opts)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func TestBytesDoNotDependOnTheProcessors(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	opts := offline.Options{Logs: cartLog(300, -1, 1), Effort: 0.05}
	var first *offline.Result
	for _, processors := range []int{1, 2, 7} {
		runtime.GOMAXPROCS(processors)
		result := compileText(t, brakingCart, opts)
		if first == nil {
			first = result
		} else if !bytes.Equal(result.Shield, first.Shield) || !bytes.Equal(result.Certificate, first.Certificate) {
			t.Errorf("%d processors give other bytes than one", processors)
		}
	}
}

func TestCompileLeavesTheProblemAsItWas(t *testing.T) {
	const yaml = `
states: [{name: x, range: [-1, 1], noise: 0.05}]
controls: [{name: u, range: [-0.5, 0.5]}]
horizon: 10
risk: 0.01
dynamics: {x: x + u}`
	p := tasktest.Problem(t, yaml)
	var notes []string
	result, err := offline.Compile(t.Context(), p, offline.Options{Effort: 0.01, Note: func(s string) { notes = append(notes, s) }})
	if err != nil {
		t.Fatal(err)
	}
	if !reflect.DeepEqual(p, tasktest.Problem(t, yaml)) {
		t.Errorf("the problem became %+v", p)
	}
	if want := fmt.Sprintf("x: chose %d cells", result.Artifact.States[0].Cells); len(notes) != 2 || notes[0] != want {
		t.Errorf("the notes are %q, want %q first of two", notes, want)
	}
}

func TestACartAboutToCrashBrakes(t *testing.T) {
	s, err := shield.Load(compileText(t, brakingCart+cartDynamics, offline.Options{Effort: 0.01}).Shield)
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct {
		x, v float64
		want shield.Status
	}{{0.9, 0.9, shield.Recovering}, {0.99, 0.5, shield.Recovering}, {1.2, 0.7, shield.Outside}, {0.5, 1.1, shield.Outside}} {
		for _, side := range []float64{-1, 1} {
			out := []float64{side}
			if got := s.Filter([]float64{side * c.x, side * c.v}, out, out); got != c.want || side*out[0] > -0.79 {
				t.Errorf("at %v, %v: %v with the push %v", side*c.x, side*c.v, got, out[0])
			}
		}
	}
}

func TestEveryStageCanBeCancelled(t *testing.T) {
	p, logs := tasktest.Problem(t, brakingCart), cartLog(100, -1, 1)
	for _, stage := range []string{"learning", "bounding", "barrier", "restoring", "writing"} {
		ctx, cancel := context.WithCancel(t.Context())
		_, err := offline.Compile(ctx, p, offline.Options{Logs: logs, Effort: 0.02, Progress: func(now string, _ float64) {
			if now == stage {
				cancel()
			}
		}})
		cancel()
		if !errors.Is(err, context.Canceled) {
			t.Errorf("cancelled while %s: got %v", stage, err)
		}
	}
}

func TestWhatCannotFitIsTurnedDownBeforeAnyWork(t *testing.T) {
	p := tasktest.Problem(t, strings.ReplaceAll(brakingCart, "40", "2000")+cartDynamics)
	_, err := offline.Compile(t.Context(), p, offline.Options{MemoryLimit: 100e6, Progress: func(stage string, _ float64) {
		t.Errorf("%s began", stage)
	}})
	if err == nil || !strings.Contains(err.Error(), "the limit is 100 MB; use fewer cells") {
		t.Errorf("got %v", err)
	}
}

func TestAHugeGridIsTurnedDownBeforeItIsLaidOut(t *testing.T) {
	p := tasktest.Problem(t, strings.ReplaceAll(brakingCart, "40", "5000")+cartDynamics)
	_, err := offline.Compile(t.Context(), p, offline.Options{MemoryLimit: 100e6})
	if err == nil || !strings.Contains(err.Error(), "25000000 state cells need at least 800 MB") {
		t.Errorf("got %v", err)
	}
}

// regressor is an offline.Regressor made of a function.
type regressor func(state, control, next []problem.Interval) error

func (regressor) Assumption() string { return "the boxes are exact" }

func (r regressor) Image(state, control, next []problem.Interval) error {
	return r(state, control, next)
}

func TestARegressorsBoxesGiveWhatFormulasGive(t *testing.T) {
	exact := regressor(func(state, control, next []problem.Interval) error {
		x, v, u := state[0], state[1], control[0]
		next[0] = problem.Interval{Lo: x.Lo + 0.2*v.Lo + 0.02*u.Lo, Hi: x.Hi + 0.2*v.Hi + 0.02*u.Hi}
		next[1] = problem.Interval{Lo: v.Lo + 0.2*u.Lo, Hi: v.Hi + 0.2*u.Hi}
		return nil
	})
	got := compileText(t, brakingCart, offline.Options{Effort: 0.01, Regressor: exact}).Artifact.Stats()
	want := compileText(t, brakingCart+cartDynamics, offline.Options{Effort: 0.01}).Artifact.Stats()
	if got.CertifiedCells != want.CertifiedCells || math.Abs(got.PermittedVolume-want.PermittedVolume) > 1e-3 {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

func TestAFaultyRegressorIsNamedWithThePair(t *testing.T) {
	for want, r := range map[string]regressor{
		"the regressor failed at x in [-1, -0.95], v in [-1, -0.95], u in [-1, -0.8]: no model": func(_, _, _ []problem.Interval) error {
			return errors.New("no model")
		},
		"the regressor gave v the image [NaN, NaN] at x in": func(state, _, next []problem.Interval) error {
			next[0] = state[0]
			return nil
		},
	} {
		_, err := offline.Compile(t.Context(), tasktest.Problem(t, brakingCart), offline.Options{Regressor: r})
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
