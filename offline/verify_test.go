package offline_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/parapet-shield/parapet/offline"
	"github.com/parapet-shield/parapet/offline/internal/methods/tasktest"
	"github.com/parapet-shield/parapet/shield"
)

func TestVerifyAcceptsEveryExample(t *testing.T) {
	paths, err := filepath.Glob("../examples/*.yaml")
	if err != nil || len(paths) == 0 {
		t.Fatalf("found no example: %v", err)
	}
	for _, path := range paths {
		t.Run(filepath.Base(path), func(t *testing.T) {
			p, opts := loadExample(t, filepath.Base(path)), exampleOptions()
			pairs := 1
			for _, a := range p.Inputs() {
				pairs *= a.Cells
			}
			if pairs > 2_000_000 && !*full {
				t.Skipf("%d pairs take too long; run with -full", pairs)
			}
			if len(p.Data.Files) > 0 {
				if shipped, _ := filepath.Glob(filepath.Join(p.Dir, p.Data.Files[0])); shipped == nil {
					opts.Logs = sampledLog(t, p, rowsAskedFor(t, path))
				}
			}
			compileAndVerify(t, p, opts)
		})
	}
}

// rowsAskedFor returns the size of the log that an example's comment says to sample.
func rowsAskedFor(t *testing.T, path string) (rows int) {
	t.Helper()
	text, err := os.ReadFile(path)
	if err == nil {
		_, rest, _ := strings.Cut(string(text), " -n ")
		_, err = fmt.Sscan(rest, &rows)
	}
	if err != nil {
		t.Fatalf("%s has no log, and no command that samples one: %v", path, err)
	}
	return rows
}

// The solver and the check bound the same thing in different ways, so whatever
// one certifies the other must confirm, on awkward ranges and laws too.
func TestVerifyAcceptsWhateverCompiles(t *testing.T) {
	problems, compiled := uint64(40), uint64(0)
	if *full {
		problems = 2000
	}
	for seed := range problems {
		yaml := awkwardProblem(rand.New(rand.NewPCG(seed, 7)))
		p := tasktest.Problem(t, yaml)
		ctx, cancel := context.WithCancel(t.Context())
		result, err := offline.Compile(ctx, p, offline.Options{Effort: 0.05, Progress: func(stage string, _ float64) {
			if stage == "explaining" { // a refusal, whose cause takes long to find
				cancel()
			}
		}})
		cancel()
		if _, refused := errors.AsType[*offline.Refusal](err); refused || errors.Is(err, context.Canceled) {
			continue
		}
		if compiled++; err == nil {
			_, err = offline.Verify(t.Context(), p, result.Shield, result.Certificate, offline.Options{})
		}
		if err != nil {
			t.Errorf("seed %d: %v\n%s", seed, err, yaml)
		}
	}
	if compiled < problems/3 {
		t.Errorf("only %d of %d problems compiled", compiled, problems)
	}
}

func awkwardProblem(rng *rand.Rand) string {
	pick := func(among ...float64) float64 { return among[rng.IntN(len(among))] }
	var states, formulas, initial []string
	count := int(pick(1, 1, 1, 2, 2, 2, 3))
	for d := range count {
		half := pick(1, 0.3, 1e-6, 1e5)
		middle := half * pick(0, 0, 1, -7.3, 1e7)
		size := half * pick(1e-12, 1e-4, 0.01, 0.03, 0.06)
		noise := []string{
			"0", fmt.Sprint(size), fmt.Sprintf("{uniform: %v}", 2*size), fmt.Sprintf("{gaussian: %v, bound: %v}", size, size*pick(0.1, 2, 20)),
		}[rng.IntN(4)]
		states = append(states, fmt.Sprintf("{name: x%d, range: [%v, %v], cells: %v, noise: %s, periodic: %t}",
			d, middle-half, middle+half, pick(5, 8, 10, 13), noise, d > 0 && rng.IntN(2) == 0))
		formulas = append(formulas, fmt.Sprintf("x%d: %v + %v*(x%[1]d - %[2]v) + %[4]v*u", d, middle, pick(0, 0.5, -0.5, 1, 1.1), half*pick(0.5, 0.8, 1)))
		initial = append(initial, fmt.Sprintf("x%d: [%v, %[2]v]", d, middle))
	}
	method := "region"
	if count < 3 && rng.IntN(4) == 0 {
		method = "paper\ninitial: {" + strings.Join(initial, ", ") + "}"
	}
	return fmt.Sprintf("states: [%s]\ncontrols: [{name: u, %s}]\ndynamics: {%s}\navoid: [{x0: [0.6, 0.7]}]\nmethod: %s\nhorizon: %v\nrisk: %v\n",
		strings.Join(states, ", "), []string{"range: [-1, 1], cells: 8", "values: [-1, -0.4, 0, 0.4, 1]"}[rng.IntN(2)],
		strings.Join(formulas, ", "), method, pick(1, 10, 1000), pick(0.3, 1e-3, 1e-9))
}

func TestVerifyAtTheLimitsOfRiskAndHorizon(t *testing.T) {
	for _, horizon := range []int{1, math.MaxInt32} {
		for _, risk := range []float64{1e-100, 0.999999} {
			compileAndVerify(t, tasktest.Problem(t, fmt.Sprintf(`
states: [{name: x, range: [-1, 1], cells: 50, noise: 0.01}]
controls: [{name: u, range: [-1, 1], cells: 10}]
horizon: %d
risk: %v
dynamics: {x: x + 0.5*u}`, horizon, risk)), offline.Options{Effort: 0.02})
		}
	}
}

func TestVerifyCountsThePairsThatFilterCanOutput(t *testing.T) {
	p := tasktest.Problem(t, drifter("0.03", "dynamics: "+drift))
	result := compileAndVerify(t, p, offline.Options{})
	verified, err := offline.Verify(t.Context(), p, result.Shield, result.Certificate, offline.Options{})
	s, loadErr := shield.Load(result.Shield)
	if err = errors.Join(err, loadErr); err != nil {
		t.Fatal(err)
	}
	var want int64
	for cell := range 60 {
		states := []float64{-1 + (float64(cell)+0.5)/30}
		if _, status := s.Permitted(states); status == shield.Outside {
			continue
		}
		if cell == 0 || cell == 59 {
			states = append(states, 2*states[0]) // beyond the range
		}
		for control := range 10 {
			u, out := -0.36+0.08*float64(control), []float64{0}
			if slices.ContainsFunc(states, func(x float64) bool { s.Filter([]float64{x}, []float64{u}, out); return out[0] == u }) {
				want++
			}
		}
	}
	if verified.Pairs != want {
		t.Errorf("checked %d pairs, and Filter outputs %d", verified.Pairs, want)
	}
}

func TestVerifyTakesChosenCellsFromTheShield(t *testing.T) {
	yaml := strings.Replace(drifter("0.003", "dynamics: "+drift), "cells: 10", "weight: 2", 1)
	p := tasktest.Problem(t, yaml)
	compileAndVerify(t, p, offline.Options{Effort: 0.05})
	if !reflect.DeepEqual(p, tasktest.Problem(t, yaml)) {
		t.Errorf("the problem became %+v", p)
	}
}

func TestVerifyWithEverythingEstimated(t *testing.T) {
	truth := tasktest.Problem(t, drifter("0.03", "plant: "+drift))
	p := truth.WithDefaults()
	p.States[0].Noise = nil
	result := compileAndVerify(t, p, offline.Options{Logs: sampledLog(t, truth, 200), Effort: 0.1})
	if excess := audit(t, truth, result.Shield).excess; excess != nil {
		t.Error(excess)
	}
}

func TestWhatStopsVerifyIsNoRejection(t *testing.T) {
	p := tasktest.Problem(t, drifter("0.03", "dynamics: "+drift))
	result := compileAndVerify(t, p, offline.Options{})
	good := result.Certificate
	newer := bytes.Replace(good, []byte("cert\x01"), []byte("cert\x7f"), 1)
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	for name, test := range map[string]struct {
		ctx         context.Context
		certificate []byte
		want        error
	}{
		"no certificate": {t.Context(), nil, offline.ErrNotCertificate},
		"truncated":      {t.Context(), good[:len(good)-1], offline.ErrCertificateCorrupt},
		"newer":          {t.Context(), newer, offline.ErrCertificateVersion},
		"cancelled":      {cancelled, good, context.Canceled},
	} {
		if _, err := offline.Verify(test.ctx, p, result.Shield, test.certificate, offline.Options{}); !errors.Is(err, test.want) {
			t.Errorf("%s: %v", name, err)
		}
	}
	_, err := offline.Verify(t.Context(), p, result.Shield, good, offline.Options{MemoryLimit: 1 << 20})
	if _, rejected := errors.AsType[*offline.Rejection](err); err == nil || rejected || !strings.Contains(err.Error(), "memory") {
		t.Errorf("with little memory: %v", err)
	}
}

func TestVerifyCountsWideNoiseInItsMemory(t *testing.T) {
	p := tasktest.Problem(t, `
states: [{name: x, range: [-1, 1], cells: 1000, noise: 0.1}]
controls: [{name: u, range: [-0.01, 0.01], cells: 2}]
horizon: 100
risk: 1e-4
dynamics: {x: 0.5*x + u}`)
	result, err := offline.Compile(t.Context(), p, offline.Options{Effort: 0.02})
	if err != nil {
		t.Fatal(err)
	}
	_, err = offline.Verify(t.Context(), p, result.Shield, result.Certificate, offline.Options{MemoryLimit: 25e6})
	if err == nil || !strings.Contains(err.Error(), "needs about") {
		t.Errorf("with room for little more than the program: %v", err)
	}
}

func TestBarrierComesFromTheShieldsOwnCertificate(t *testing.T) {
	result := compileAndVerify(t, tasktest.Problem(t, drifter("0.03", "dynamics: "+drift)), offline.Options{})
	values, err := offline.Barrier(result.Shield, result.Certificate, offline.Options{})
	if err != nil || len(values) != 60 || values[46] != 1 || math.Min(values[29], values[30]) > result.Artifact.Guarantee.Eta {
		t.Errorf("got %v, %v; want 1 in the gap and at most eta in the middle", values, err)
	}
	other := compileAndVerify(t, tasktest.Problem(t, drifter("0.02", "dynamics: "+drift)), offline.Options{})
	if _, err := offline.Barrier(result.Shield, other.Certificate, offline.Options{}); err == nil {
		t.Error("took another shield's certificate")
	}
}
