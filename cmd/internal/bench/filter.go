package main

import (
	"context"
	"fmt"
	"math"
	"strconv"
	"strings"
)

// filterTimes say how fast Filter is on a case's shield. A zero field is unknown.
type filterTimes struct {
	nanoseconds float64
	speedup     float64 // on the release
	bare, rows  float64 // a call, and a row of FilterRows, in times a bare look-up
}

// filterTargets are the least speedup, and the most for the other ratios. A zero field is no target.
type filterTargets filterTimes

func (want *filterTargets) notes(got filterTimes) []note {
	notes := []note{notef("Filter %.1f ns", got.nanoseconds)}
	if got.speedup > 0 {
		notes = append(notes, atLeast("Filter is %.1f times as fast as the release's", got.speedup, want.speedup))
	}
	if want.bare > 0 {
		notes = append(notes, atMost("Filter takes %.1f bare look-ups", got.bare, want.bare), atMost("a row of FilterRows %.1f", got.rows, want.rows))
	}
	return notes
}

// timeFilter runs the runtime's own benchmarks on a shield, which the release must
// be able to read if it is there. The versions take turns, and each counts at its quickest.
func (b *bench) timeFilter(ctx context.Context, file string) (times filterTimes, err error) {
	const turns = 3
	rows, err := b.present.benchmark(ctx, "BenchmarkFilterRows", file)
	times.rows, times.nanoseconds = rows["x-bare"], math.Inf(1)
	released := math.Inf(1)
	for turn := 0; turn < turns && err == nil; turn++ {
		var metrics map[string]float64
		if metrics, err = b.present.benchmark(ctx, "BenchmarkFilter", file); metrics["ns/op"] < times.nanoseconds {
			times.nanoseconds, times.bare = metrics["ns/op"], metrics["x-bare"]
		}
		if b.release != nil && err == nil {
			metrics, err = b.release.benchmark(ctx, "BenchmarkFilter", file)
			released = min(released, metrics["ns/op"])
			times.speedup = released / times.nanoseconds
		}
	}
	return times, err
}

// benchmark runs one of the runtime's benchmarks on a shield, and returns its metrics.
func (b *build) benchmark(ctx context.Context, name, file string) (map[string]float64, error) {
	output, _, err := execute(ctx, b.shieldTests, "-test.run", "^$", "-test.bench", "^"+name+"$", "-test.benchtime", "200ms", "-shields", file)
	metrics := readMetrics(string(output))
	if err == nil && metrics["ns/op"] == 0 {
		err = fmt.Errorf("%s gave no time:\n%s", name, output)
	}
	return metrics, err
}

// readMetrics returns, by unit, those of the last benchmark in a test program's output.
func readMetrics(output string) map[string]float64 {
	metrics := map[string]float64{}
	for line := range strings.Lines(output) {
		fields := strings.Fields(line)
		for k := 2; k+1 < len(fields) && strings.HasPrefix(line, "Benchmark"); k += 2 {
			metrics[fields[k+1]], _ = strconv.ParseFloat(fields[k], 64)
		}
	}
	return metrics
}
