package main

import (
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/parapet-shield/parapet/shield"
)

// stepTimes say how a shield runs in a Loop.
type stepTimes struct {
	passing, slowest float64 // seconds
	fileBytes        float64
	restPasses       bool // the fallback passes in the middle of the ranges
}

// loopTargets are the most that stepTimes may be. A zero field is no target.
type loopTargets stepTimes

func (want *loopTargets) notes(got stepTimes) []note {
	passing := "a passing step %.1f µs"
	if got.passing < 1e-6 {
		passing = "a passing step %.2f µs"
	}
	notes := []note{
		atMost(passing, got.passing/1e-6, want.passing/1e-6),
		atMost("the slowest %.1f µs", got.slowest/1e-6, want.slowest/1e-6),
		atMost("file %.1f KB", got.fileBytes/1e3, want.fileBytes/1e3),
	}
	if want.restPasses {
		notes = append(notes, check(got.restPasses, "rest is certified"))
	}
	return notes
}

// timeSteps times Loop.Step on seeded states and proposals, drawn from boxes of
// every size about the middle of the ranges. The passing time is the median of
// the steps that pass. The slowest is that of a run's first step, for which the
// loop can use nothing that it has found before.
func timeSteps(file []byte) (stepTimes, error) {
	const samples, repeats = 2000, 16
	s, err := shield.Load(file)
	if err != nil {
		return stepTimes{}, err
	}
	var (
		times            = stepTimes{fileBytes: float64(len(file))}
		rng, loop        = rand.New(rand.NewPCG(1, 2)), s.NewLoop()
		states, controls = s.States(), s.Controls()
		state            = make([]float64, len(states))
		proposed, out    = make([]float64, len(controls)), make([]float64, len(controls))
		passing          []float64
	)
	for sample := range samples {
		size := float64(sample) / samples
		for d, a := range states {
			state[d] = (a.Min + a.Max + size*(2*rng.Float64()-1)*(a.Max-a.Min)) / 2
		}
		for d, u := range controls {
			proposed[d] = min(max(u.Fallback+size*(2*rng.Float64()-1)*(u.Max-u.Min), u.Min), u.Max)
			if u.Values != nil {
				proposed[d] = u.Values[rng.IntN(u.Cells)]
			}
		}
		var status shield.Status
		first := quickestOf(func() { loop.Reset(); status = loop.Step(state, proposed, out) })
		times.slowest = max(times.slowest, first)
		if status != shield.Passed {
			continue
		}
		times.restPasses = times.restPasses || sample == 0
		passing = append(passing, quickestOf(func() {
			for range repeats {
				loop.Step(state, proposed, out)
			}
		})/repeats)
	}
	times.passing = math.NaN() // which meets no target
	if slices.Sort(passing); len(passing) > 0 {
		times.passing = passing[len(passing)/2]
	}
	return times, nil
}

// quickestOf returns the seconds of the quickest of a few calls.
func quickestOf(f func()) float64 {
	least := math.Inf(1)
	for range 5 {
		start := time.Now()
		f()
		least = min(least, time.Since(start).Seconds())
	}
	return least
}
