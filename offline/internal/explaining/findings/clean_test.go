package findings

import (
	"flag"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/internal/noise"
	"github.com/parapet-shield/parapet/offline/internal/logs"
	"github.com/parapet-shield/parapet/offline/internal/thresholds"
)

var seeds = flag.Uint64("seeds", 1, "learn from this many logs of each kind, with the kernel estimated if above 1")

func TestCleanLogsRaiseNoFinding(t *testing.T) {
	feedback := func(r *rand.Rand, _ int, x float64) float64 { return min(max(-0.3*x+signed(r), -1), 1) }
	slow := func(x, y, u float64) (float64, float64) { return 0.95*x + 0.15*u, 0.9*y + 0.03*math.Sin(x) }
	stirred := func(x, y, u float64) (float64, float64) { return 0.2*math.Sin(2*y) + 0.8*u, 0.3*y + 0.7*math.Sin(2*x) }
	linear := func(x, y, u float64) (float64, float64) { return 0.5*x + 0.1*y + 0.3*u, 0.8 * y }
	for name, g := range map[string]rig{
		"short":           {rows: 50, noise: gaussian(0.02)},
		"stated":          {rows: 300, noise: gaussian(0.01), stated: "0.01"},
		"small":           {rows: 300, noise: gaussian(3e-4)},
		"large":           {rows: 3000, noise: gaussian(0.3)},
		"none":            {rows: 250, noise: gaussian(0), stated: "0"},
		"none, estimated": {rows: 200, noise: gaussian(0), step: linear},
		"uniform":         {rows: 300, noise: uniform(0.05), stated: "{uniform: 0.05}"},
		"loop":            {rows: 1000, noise: gaussian(0.08), series: true, control: feedback},
		"loop, truncated": {rows: 600, noise: truncated(0.1, 0.15), series: true, control: feedback, stated: "{gaussian: 0.1, bound: 0.15}"},
		"loop, none":      {rows: 600, noise: gaussian(0), series: true, step: stirred, stated: "0"},
		"loop, slow":      {rows: 1500, noise: gaussian(0.12), series: true, step: slow, stated: "0.12"},
		"none, short":     {rows: 70, noise: gaussian(0), stated: "0"},
		"loop, small":     {rows: 200, noise: uniform(1e-3), series: true, step: stirred, stated: "{uniform: 1e-3}"},
	} {
		t.Run(name, func(t *testing.T) {
			if *seeds == 1 && g.step == nil {
				g.more = kernel
			}
			alarms := uint64(0)
			for seed := range *seeds {
				// These logs are clean in their noise; some are too short or too calm to reach every end.
				findings := slices.DeleteFunc(g.check(t, seed), func(f artifact.Finding) bool { return f.Check == "unvisited_end" })
				if len(findings) > 0 {
					alarms++
					t.Logf("seed %d: %s: %s", seed, names(findings), findings[0].Message)
				}
			}
			if 20*alarms > *seeds {
				t.Errorf("%d of %d logs raise a finding", alarms, *seeds)
			}
		})
	}
}

// With the true dynamics for a model, many more logs can be afforded.
func TestFalseAlarmsStayWithinTheirBudget(t *testing.T) {
	const logCount = 600
	p := parse(t, "states: [{name: x, range: [-1, 1]}, {name: y, range: [-1, 1]}]\ncontrols: [{name: u, range: [-1, 1]}]")
	r := rand.New(rand.NewPCG(1, 2))
	column := func(n int, f func() float64) []float64 {
		values := make([]float64, n)
		for i := range values {
			values[i] = f()
		}
		return values
	}
	alarms := 0
	for k := range logCount {
		n := []int{40, 150, 600}[k%3]
		e := evidence{problem: p, data: &logs.Transitions{Origins: slices.Repeat([]logs.Origin{{Follows: true}}, n)}}
		e.data.Files = append(e.data.Files, p.Source)
		for range 3 {
			e.data.Inputs = append(e.data.Inputs, column(n, func() float64 { return signed(r) }))
		}
		for range 2 {
			e.fits = append(e.fits, fit{residual: column(n, r.NormFloat64), sd: make([]float64, n), law: noise.New(1, 0), scale: 1})
		}
		e.data.Next = e.data.Inputs[:2]
		if slices.ContainsFunc(e.examine(t.Context()).Findings, func(f artifact.Finding) bool { return f.Check != "unvisited_end" && f.Check != "unchecked" }) {
			alarms++
		}
	}
	if t.Logf("%d of %d logs raise a finding", alarms, logCount); float64(alarms) > thresholds.FalseAlarms*logCount {
		t.Fail()
	}
}
