package main

import (
	"context"
	"fmt"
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
// be able to read if it is there.
func (b *bench) timeFilter(ctx context.Context, file string) (times filterTimes, err error) {
	run := func(version *build, name string) (metrics map[string]float64) {
		if err != nil {
			return nil
		}
		var output []byte
		output, _, err = execute(ctx, version.shieldTests, "-test.run", "^$", "-test.bench", "^"+name+"$", "-test.benchtime", "200ms", "-shields", file)
		if metrics = readMetrics(string(output)); err == nil && metrics["ns/op"] == 0 {
			err = fmt.Errorf("%s gave no time:\n%s", name, output)
		}
		return metrics
	}
	single, rows := run(b.present, "BenchmarkFilter"), run(b.present, "BenchmarkFilterRows")
	times = filterTimes{nanoseconds: single["ns/op"], bare: single["x-bare"], rows: rows["x-bare"]}
	if b.release != nil {
		times.speedup = run(b.release, "BenchmarkFilter")["ns/op"] / times.nanoseconds
	}
	return times, err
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
