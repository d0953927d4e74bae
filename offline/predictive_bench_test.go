package offline_test

import (
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/parapet-shield/parapet/offline"
	"github.com/parapet-shield/parapet/offline/problem"
	"github.com/parapet-shield/parapet/shield"
	"github.com/parapet-shield/parapet/sim"
)

// BenchmarkPredictiveStep replays runs under the adversary. It reports the mean
// time of a step that passes, and the time of the slowest step. Each step counts
// at the least of its repeats, which leaves out interruptions.
//
// PROBLEMS, a pattern of problem files, takes the place of the rigs.
func BenchmarkPredictiveStep(b *testing.B) {
	problems, logs := map[string]*problem.Problem{}, map[string]offline.Options{}
	files, _ := filepath.Glob(os.Getenv("PROBLEMS"))
	for _, file := range files {
		if p, err := problem.Load(file); err == nil && p.Method == problem.Predictive {
			problems[p.Name] = p
		}
	}
	for _, r := range []rig{heaterRig, stageRig, boomRig} {
		if files == nil {
			problems[r.name], logs[r.name] = r.problem(b), r.log(0, 5000)
		}
	}
	for name, p := range problems {
		b.Run(name, func(b *testing.B) {
			result, err := offline.Compile(b.Context(), p, logs[name])
			if err != nil {
				b.Fatal(err)
			}
			s := loadArtifact(b, result.Artifact)
			runs := adversaryRuns(b, p, s, logs[name])
			loop, out := s.NewLoop(), make([]float64, len(p.Controls))
			var least []float64
			var passed []bool
			for b.Loop() {
				k := 0
				for _, run := range runs {
					loop.Reset()
					for step, proposed := range run.Proposed {
						start := time.Now()
						status := loop.Step(run.States[step], proposed, out)
						took := float64(time.Since(start))
						if k == len(least) {
							least, passed = append(least, took), append(passed, status == shield.Passed)
						}
						least[k], k = min(least[k], took), k+1
					}
				}
			}
			var sum, count float64
			for k, took := range least {
				if passed[k] {
					sum, count = sum+took, count+1
				}
			}
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(sum/count/1e3, "µs/pass")
			b.ReportMetric(slices.Max(least)/1e3, "µs/slowest")
			b.ReportMetric(float64(len(result.Shield))/1e3, "kB")
		})
	}
}

func adversaryRuns(b *testing.B, p *problem.Problem, s *shield.Shield, opts offline.Options) []sim.Trajectory {
	plant, _, err := (&sim.Setup{Problem: p, Options: opts}).Plant(b.Context())
	if err != nil {
		b.Fatal(err)
	}
	const runs = 8
	result, err := sim.Run(b.Context(), sim.Config{
		Problem: p, Shield: s, Plant: plant, Policy: sim.Adversary(p, plant, s), Runs: runs, Keep: runs, Steps: min(p.Horizon, 2000),
	})
	if err != nil {
		b.Fatal(err)
	}
	return result.Trajectories
}
