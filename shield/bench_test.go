package shield_test

import (
	"flag"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"testing"
	"time"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/shield"
)

var benchFiles = flag.String("shields", "examples/loop/cart.shield", "benchmark the shields that match this `glob`")

// benchInputs is too many for a branch predictor to learn.
const benchInputs = 1 << 16

// A bench is a shield with uniformly drawn states and proposals, end to end.
type bench struct {
	*artifact.Artifact
	data              []byte
	shield            *shield.Shield
	states, proposals []float64
}

func eachShield(b *testing.B, run func(b *testing.B, c *bench)) {
	paths, _ := filepath.Glob(*benchFiles)
	if len(paths) == 0 {
		b.Fatalf("no file matches %s", *benchFiles)
	}
	for _, path := range paths {
		data, err := os.ReadFile(path)
		if err != nil {
			b.Fatal(err)
		}
		a, err := artifact.Decode(data)
		if err != nil {
			b.Fatal(err)
		}
		c, g := &bench{Artifact: a, data: data, shield: load(b, a)}, generator{Rand: rand.New(rand.NewPCG(1, 1))}
		for range benchInputs {
			for _, x := range a.States {
				c.states = append(c.states, g.between(x.Min, x.Max))
			}
			for _, u := range a.Controls {
				c.proposals = append(c.proposals, g.between(u.Min, u.Max))
			}
		}
		b.Run(filepath.Base(path), func(b *testing.B) {
			b.ReportAllocs()
			run(b, c)
		})
	}
}

// A pass works through the inputs numbered from up to to.
type pass func(from, to int)

// measure returns the nanoseconds that each pass takes for an input, and reports
// the first as ns/op. It times slices of the inputs, and counts the fastest run
// of each slice, so that other programs disturb the figure little.
func measure(b *testing.B, passes ...pass) []float64 {
	const slice = 2048
	fastest := make([][benchInputs / slice]time.Duration, len(passes))
	for b.Loop() {
		for i, run := range passes {
			for k, best := range fastest[i] {
				start := time.Now()
				run(k*slice, (k+1)*slice)
				if took := time.Since(start); best == 0 || took < best {
					fastest[i][k] = took
				}
			}
		}
	}
	ns := make([]float64, len(passes))
	for i := range ns {
		for _, took := range fastest[i] {
			ns[i] += float64(took) / benchInputs
		}
	}
	b.ReportMetric(ns[0], "ns/op")
	return ns
}

// filter returns a pass of Filter over the proposals.
func (c *bench) filter(states []float64) pass {
	s, proposals, n, m := c.shield, c.proposals, len(c.States), len(c.Controls)
	out := make([]float64, m)
	return func(from, to int) {
		for i := from; i < to; i++ {
			s.Filter(states[i*n:i*n+n], proposals[i*m:i*m+m], out)
		}
	}
}

// measureAgainstBare also compares a pass with a bare look-up and clamp, where one fits.
func (c *bench) measureAgainstBare(b *testing.B, run pass) {
	if len(c.States) != 2 || len(c.Controls) != 1 {
		measure(b, run)
		return
	}
	ns := measure(b, run, c.bare(make([]float64, 1)))
	b.ReportMetric(ns[1], "bare-ns/op")
	b.ReportMetric(ns[0]/ns[1], "x-bare")
}

func BenchmarkFilter(b *testing.B) {
	eachShield(b, func(b *testing.B, c *bench) { c.measureAgainstBare(b, c.filter(c.states)) })
}

// BenchmarkFilterRows is BenchmarkFilter with one call for many rows.
func BenchmarkFilterRows(b *testing.B) {
	eachShield(b, func(b *testing.B, c *bench) {
		n, m := len(c.States), len(c.Controls)
		out, statuses := make([]float64, benchInputs*m), make([]shield.Status, benchInputs)
		c.measureAgainstBare(b, func(from, to int) {
			c.shield.FilterRows(c.states[from*n:to*n], c.proposals[from*m:to*m], out[from*m:to*m], statuses[from:to])
		})
	})
}

// BenchmarkStep compares Loop.Step with Filter on the same grid without its memory.
// A shield with none is given holds of 8 steps in every twentieth rule.
func BenchmarkStep(b *testing.B) {
	eachShield(b, func(b *testing.B, c *bench) {
		held, bare := *c.Artifact, *c.Artifact
		held.Rules, bare.Rules, bare.Controls, bare.Table = slices.Clone(c.Rules), slices.Clone(c.Rules), slices.Clone(c.Controls), nil
		for i := range c.Rules {
			if bare.Rules[i].Hold = 0; !c.NeedsLoop() && i%20 == 10 {
				held.Rules[i].Hold = 8
			}
		}
		for d := range bare.Controls {
			bare.Controls[d].Delay, bare.Controls[d].MaxStep = 0, 0
		}
		c.shield = load(b, &bare)
		loop, n, m := load(b, &held).NewLoop(), len(c.States), len(c.Controls)
		states, proposals, out := c.states, c.proposals, make([]float64, m)
		ns := measure(b, func(from, to int) {
			for i := from; i < to; i++ {
				loop.Step(states[i*n:i*n+n], proposals[i*m:i*m+m], out)
			}
		}, c.filter(c.states))
		b.ReportMetric(ns[0]/ns[1], "x-Filter")
	})
}

// BenchmarkSlowestCell filters in a cell whose set has the most boxes.
func BenchmarkSlowestCell(b *testing.B) {
	eachShield(b, func(b *testing.B, c *bench) {
		boxes := func(rule uint32) int { return len(c.Sets[c.Rules[rule].Set]) }
		rule := slices.MaxFunc(c.Cells, func(x, y uint32) int { return boxes(x) - boxes(y) })
		cell, centre := slices.Index(c.Cells, rule), make([]float64, len(c.States))
		for d, a := range slices.Backward(c.States) {
			lo, hi := a.Bounds(cell % a.Cells)
			centre[d], cell = (lo+hi)/2, cell/a.Cells
		}
		measure(b, c.filter(slices.Repeat(centre, benchInputs)))
		b.ReportMetric(float64(boxes(rule)), "boxes")
	})
}

// bare returns a pass over the inputs by what one would write by hand for two
// states and one control: an interval for each cell, and no check or status.
func (c *bench) bare(out []float64) pass {
	table := make([]struct{ lo, hi float64 }, len(c.Cells))
	for i, rule := range c.Cells {
		box := c.Sets[c.Rules[rule].Set][0]
		table[i].lo, _ = c.Controls[0].Bounds(box.First[0])
		_, table[i].hi = c.Controls[0].Bounds(box.Last[0])
	}
	x, y, states, proposals := c.States[0], c.States[1], c.states, c.proposals
	xScale, yScale := float64(x.Cells)/(x.Max-x.Min), float64(y.Cells)/(y.Max-y.Min)
	return func(from, to int) {
		for i := from; i < to; i++ {
			row, column := min(int((states[2*i]-x.Min)*xScale), x.Cells-1), min(int((states[2*i+1]-y.Min)*yScale), y.Cells-1)
			permitted := table[row*y.Cells+column]
			out[0] = min(max(proposals[i], permitted.lo), permitted.hi)
		}
	}
}

// BenchmarkFilterBox filters for boxes two cells wide: three cells on each axis.
func BenchmarkFilterBox(b *testing.B) {
	eachShield(b, func(b *testing.B, c *bench) {
		n, m := len(c.States), len(c.Controls)
		upper, out := slices.Clone(c.states), make([]float64, m)
		for i := range upper {
			a := c.States[i%n]
			upper[i] += 2 * (a.Max - a.Min) / float64(a.Cells)
		}
		measure(b, func(from, to int) {
			for i := from; i < to; i++ {
				c.shield.FilterBox(c.states[i*n:][:n], upper[i*n:][:n], c.proposals[i*m:][:m], out)
			}
		})
	})
}

// BenchmarkLoad also reports the file's size, and the memory that stays in use.
func BenchmarkLoad(b *testing.B) {
	inUse := func() float64 {
		var stats runtime.MemStats
		runtime.GC()
		runtime.GC()
		runtime.ReadMemStats(&stats)
		return float64(stats.HeapAlloc)
	}
	eachShield(b, func(b *testing.B, c *bench) {
		mustLoad := func() *shield.Shield {
			s, err := shield.Load(c.data)
			if err != nil {
				b.Fatal(err)
			}
			return s
		}
		for b.Loop() {
			mustLoad()
		}
		var kept [16]*shield.Shield
		before := inUse()
		for i := range kept {
			kept[i] = mustLoad()
		}
		b.ReportMetric((inUse()-before)/float64(len(kept)), "kept-B")
		runtime.KeepAlive(&kept)
		b.ReportMetric(float64(len(c.data)), "file-B")
	})
}
