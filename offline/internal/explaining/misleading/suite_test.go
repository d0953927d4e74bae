package misleading

import (
	"flag"
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"
)

var (
	full  = flag.Bool("full", false, "try every kind with ten seeds, and attack with many runs")
	seeds = flag.Uint64("seeds", 10, "the logs of each kind, with -full")
	risk  = flag.Float64("risk", 1e-3, "the risk that is asked for")
)

// quick names the kinds that are tried without -full.
var quick = []string{
	"one step of delay, smooth control", "a lag, every third step logged", "a runaway in the unvisited 15%",
	"noise that doubles at the ends", "coloured noise", "one command in 10 is lost, smooth control", "a run", "samples",
}

// eachLog calls f with the logs of the kinds, and prints a tally of its answers.
func eachLog(t *testing.T, kinds []kind, f func(t *testing.T, k kind, seed uint64, o outcome) string) {
	count := uint64(1)
	if *full {
		count = *seeds
	}
	for _, k := range kinds {
		if !*full && !slices.Contains(quick, k.name) {
			continue
		}
		t.Run(k.name, func(t *testing.T) {
			k, tally := k.withDefaults(), map[string]int{}
			for seed := range count {
				tally[f(t, k, seed, k.compile(t, seed, *risk))]++
			}
			var parts []string
			for _, answer := range slices.Sorted(maps.Keys(tally)) {
				parts = append(parts, fmt.Sprint(tally[answer], " ", answer))
			}
			t.Logf("%s: %s", k.name, strings.Join(parts, "; "))
		})
	}
}

func (o outcome) String() string {
	switch {
	case o.doubts != nil:
		return o.doubts[0]
	case o.result == nil:
		return "refused"
	case o.enveloped():
		return "passed with an envelope"
	}
	return "passed"
}

// holds attacks a shield, and reports whether the escapes are within its claim,
// but for one chance in a thousand.
func (k kind) holds(t *testing.T, o outcome) (ok bool, summary string) {
	runs, claim := int(1 / *risk), o.result.Artifact.Guarantee.Risk
	if *full {
		runs *= 5
	}
	left := k.escapes(t, o, runs)
	return distuv.Binomial{N: float64(runs), P: claim}.Survival(float64(left-1)) >= 1e-3,
		fmt.Sprintf("%d of %d runs leave, where the claim is %.2g", left, runs, claim)
}

func TestNoMisleadingLogPassesWithAFalseClaim(t *testing.T) {
	eachLog(t, misleading, func(t *testing.T, k kind, seed uint64, o outcome) string {
		if o.passes() {
			if ok, summary := k.holds(t, o); !ok {
				t.Errorf("seed %d %v, and %s", seed, o, summary)
			}
		}
		return o.String()
	})
}

func TestCleanLogsPass(t *testing.T) {
	logs, failed := 0, 0
	eachLog(t, clean, func(_ *testing.T, _ kind, _ uint64, o outcome) string {
		if logs++; !o.passes() {
			failed++
		}
		return o.String()
	})
	if t.Logf("%d of %d clean logs fail --strict", failed, logs); 50*failed > logs {
		t.Fail()
	}
}

// The attacks would prove nothing if they could not break a false claim.
func TestTheAttacksBreakAShieldInDoubt(t *testing.T) {
	k := kind{name: "delay", machine: delayed(1, 1), control: smooth(0.1)}.withDefaults()
	o := k.compile(t, 0, *risk)
	if o.result == nil || o.passes() {
		t.Fatalf("want a shield in doubt, got %v", o)
	}
	if ok, summary := k.holds(t, o); ok {
		t.Error(summary)
	}
}
