package main

import (
	"fmt"
	"path"
	"path/filepath"
	"slices"

	"github.com/parapet-shield/parapet/cmd/internal/example"
	"github.com/parapet-shield/parapet/offline/problem"
)

// A benchCase is a problem with its targets. A target of 0 is none.
type benchCase struct {
	name  string
	group string // which names it too, with its like
	example.Variant
	extra bool // measured only when named

	seconds, bytes float64 // the most that the whole command may take
	volume, cells  float64 // the least permitted volume and share of certified cells
	cellCount      int64   // the fewest certified cells
	pairCount      int64   // if set, exactly so many pairs are permitted, in exactly cellCount cells

	speedup float64 // the least gain on the release, in processor time

	filter *filterTargets // nil where Filter is not timed
	loop   *loopTargets   // nil where Loop.Step is not timed

	baseline *baseline
}

// released reports whether the case is compared with the release.
func (c benchCase) released() bool { return c.speedup > 0 || c.filter != nil }

const (
	megabyte = 1e6
	gibibyte = 1 << 30
)

// catalogue returns the cases, with their files under the repository's root.
func catalogue(root string) []benchCase {
	file := func(name string) example.Variant {
		return example.Variant{File: filepath.Join(root, "examples", name+".yaml")}
	}
	// sized has a log of the given rows, or with 0 the known model.
	sized := func(name string, rows int, cells ...int) example.Variant {
		v := file(name)
		v.Rows, v.Known, v.Cells = rows, rows == 0, cells
		return v
	}
	byPaper := sized("dubins", 1500, 10, 10, 20)
	byPaper.Method = problem.Paper
	contraction := example.Variant{File: filepath.Join(root, programDir, "baselines", "contraction.yaml")}

	return slices.Concat([]benchCase{
		{name: "lp", Variant: contraction, baseline: &highs},
		{name: "dubins-coarse", Variant: sized("dubins", 1500, 10, 10, 20), seconds: 1.5},
		{name: "dubins-paper", Variant: byPaper, seconds: 30},
		{name: "dubins-1500", Variant: sized("dubins", 1500, 50, 50, 100), volume: 0.60, seconds: 3, speedup: 2, filter: &filterTargets{speedup: 2}, baseline: &scikit},
		{name: "dubins-fine", Variant: sized("dubins", 1500, 108, 108, 215)},
		{name: "dubins-10000", Variant: sized("dubins", 10_000, 50, 50, 100)},
		{name: "dubins-100000", Variant: sized("dubins", 100_000, 50, 50, 100), seconds: 20, bytes: gibibyte},
		{name: "boost", Variant: file("boost"), cellCount: 593_000, speedup: 3, bytes: 30 * megabyte},
		{name: "rooms", Variant: file("rooms"), cells: 0.85, volume: 0.52, seconds: 5, bytes: 500 * megabyte, speedup: 2, filter: &filterTargets{speedup: 2}},
		{name: "two-carts", Variant: file("two-carts"), cells: 0.55, seconds: 120, bytes: 4 * gibibyte, speedup: 2},
		{name: "cartpole", Variant: file("cartpole"), speedup: 2},
		{name: "cart", Variant: file("cart"), cells: 0.83, volume: 0.69, filter: &filterTargets{bare: 2, rows: 1.5}},

		{extra: true, name: "dubins-known", Variant: sized("dubins", 0, 50, 50, 100), volume: 0.635},
		{extra: true, name: "dubins-500", Variant: sized("dubins", 500, 50, 50, 100), volume: 0.58},
		{extra: true, name: "dubins-1000", Variant: sized("dubins", 1000, 50, 50, 100), volume: 0.595},
		{extra: true, name: "dubins-auto", Variant: sized("dubins", 1500, 0, 0, 0)},
		{extra: true, name: "linear-known", Variant: sized("linear", 0, 50, 50, 50), volume: 0.975},
		{extra: true, name: "linear-500", Variant: sized("linear", 500, 50, 50, 50), volume: 0.95},
		{extra: true, name: "linear-2000", Variant: sized("linear", 2000, 50, 50, 50), volume: 0.96},
		{extra: true, name: "linear-auto", Variant: sized("linear", 2000, 0, 0, 0)},
		{extra: true, name: "cart-fine", Variant: sized("cart", 0, 216, 216, 43)},
		{extra: true, name: "pendulum", Variant: file("pendulum"), cells: 0.76, volume: 0.52},
		{extra: true, name: "vehicle", Variant: file("vehicle")},
		{extra: true, name: "five-states", Variant: own(root, "five-states"), seconds: 600, bytes: 8 * gibibyte},
	}, inGroup(root, "peers", peers), inGroup(root, "loops", loops))
}

// peers are the benchmarks of other tools. Where no share is given, the target is
// to certify the problem's initial set at its risk.
var peers = []benchCase{
	{name: "boost-ode", cellCount: 593_000, seconds: 1},
	{name: "maze", volume: 0.50, seconds: 3},
	{name: "cruise", cellCount: 40_160, pairCount: 114_039, seconds: 1},
	{name: "satellite", cellCount: 104_000, seconds: 1},
	{name: "random-walk", cellCount: 24_000, seconds: 1},
	{name: "ball", seconds: 60},
	{name: "air3d", cells: 0.35, seconds: 30},
	{name: "contraction", seconds: 3},
	{name: "drifting-tanks", seconds: 3},
	{name: "ring6", seconds: 30},
	{name: "integrator", cellCount: 1050, seconds: 1},
}

var (
	oneControl = loopTargets{passing: 2e-6, slowest: 30e-6, fileBytes: 64e3}
	drones     = loopTargets{passing: 20e-6, slowest: 300e-6, fileBytes: 512e3, restPasses: true}
)

// loops are fast loops, and machines of many states.
var loops = []benchCase{
	{name: "cart-1khz", cells: 0.80, seconds: 5, loop: &oneControl},
	{name: "cartpole-v1", cells: 0.25, seconds: 5, loop: &oneControl},
	{name: "planar-drone", cells: 0.45, seconds: 20, loop: &drones},
	{name: "drone", cells: 0.05, seconds: 60, loop: &drones},
	{name: "pendulum-200hz", cells: 0.72, seconds: 10, loop: &loopTargets{}},
	{name: "car-50hz", cells: 0.75, seconds: 30, loop: &loopTargets{}},
}

// inGroup gives cases their group, and their files in this program's folder.
func inGroup(root, group string, cases []benchCase) []benchCase {
	cases = slices.Clone(cases)
	for k, c := range cases {
		cases[k].group, cases[k].Variant = group, own(root, c.name)
	}
	return cases
}

// own returns a problem in this program's folder.
func own(root, name string) example.Variant {
	return example.Variant{File: filepath.Join(root, programDir, "problems", name+".yaml")}
}

// A comparison sets a case against an earlier one, where both were measured.
type comparison struct {
	this, that string
	note       func(this, that *result) note
}

var comparisons = []comparison{
	{"dubins-fine", "dubins-1500", growth("pairs", pairs)},
	{"dubins-fine", "dubins-1500", stageGrowth},
	{"dubins-100000", "dubins-1500", volumeWithin(0)},
	{"dubins-100000", "dubins-10000", growth("rows", func(r *result) int64 { return int64(r.Rows) })},
	{"dubins-auto", "dubins-1500", volumeWithin(0.02)},
	{"linear-auto", "linear-2000", volumeWithin(0.02)},
	{"cart-fine", "cart", growth("pairs", pairs)},
	{"cart-fine", "cart", stageGrowth},
}

func pairs(r *result) int64 { return r.stats.Pairs }

// choose returns, in their own order, the cases whose name or group matches a
// pattern. With no pattern it returns those that are not extra.
func choose(cases []benchCase, patterns []string) ([]benchCase, error) {
	wanted := map[string]bool{}
	for _, pattern := range patterns {
		found := false
		for _, c := range cases {
			if ok, _ := path.Match(pattern, c.name); ok || pattern == "all" || c.group != "" && pattern == c.group { // a malformed pattern matches nothing
				wanted[c.name], found = true, true
			}
		}
		if !found {
			return nil, fmt.Errorf("no case matches %q; -list names them", pattern)
		}
	}
	return slices.DeleteFunc(slices.Clone(cases), func(c benchCase) bool {
		return !wanted[c.name] && (c.extra || len(patterns) > 0)
	}), nil
}
