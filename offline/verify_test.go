package offline_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/parapet-shield/parapet/artifact"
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
	result.Artifact.FullRecovery = false // as the first release's runtime reads it
	file, encodeErr := artifact.Encode(result.Artifact)
	s, loadErr := shield.Load(file)
	if err = errors.Join(err, encodeErr, loadErr); err != nil {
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
