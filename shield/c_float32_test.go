package shield_test

import (
	"errors"
	"fmt"
	"slices"
	"testing"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/shield"
)

// A float32Judge holds the answers of a float32 header to the shield in double precision.
type float32Judge struct {
	full   *shield.Shield
	narrow *goDriver // follows the C loop
}

func (j float32Judge) judge(c cCall, got cAnswer) error {
	status, again := shield.Status(got.status), make([]float64, len(c.u))
	switch c.op {
	case cFilter, cFilterInPlace:
		set, want := j.full.Permitted(c.lo)
		if class(status) != want || want != shield.Invalid && !set.Contains(meant(j.full, got.u)) {
			return fmt.Errorf("the output is not permitted, or the status not %v", want)
		}
		if j.full.Filter(c.lo, c.u, again) == shield.Passed && sameBits(again, c.u) && (status != shield.Passed || !sameBits(got.u, c.u)) {
			return errors.New("a permitted proposal did not pass")
		}
	case cBox:
		want := j.full.FilterBox(c.lo, c.hi, meant(j.full, got.u), again)
		if class(status) != class(want) || (class(want) == shield.Passed || want == shield.Recovering) && !slices.Equal(again, meant(j.full, got.u)) {
			return fmt.Errorf("of this output the full shield makes %v %v", want, again)
		}
	case cPermitted:
		if want := j.narrow.answer(c); !slices.Equal(got.numbers(), want.numbers()) {
			return fmt.Errorf("want %+v", want)
		}
	case cRisk:
		if want := j.full.Risk(c.lo, c.number); got.number < want || got.number > want*(1+1e-6) {
			return fmt.Errorf("want %v, rounded up", want)
		}
	case cStep, cBadStep:
		if c.op == cBadStep {
			c.lo = nil
		}
		want := j.narrow.loop.Preview(c.lo, got.u, again)
		if class(status) != class(want) || class(want) == shield.Passed && !slices.Equal(again, got.u) {
			return fmt.Errorf("of this output Go makes %v %v", want, again)
		}
		if c.op == cBadStep {
			j.narrow.loop.Step(nil, c.u, again)
		} else {
			j.narrow.loop.Observe(c.lo, got.u)
		}
		if c.op == cStep && !j.full.NeedsLoop() {
			if set, _ := j.full.Permitted(c.lo); want != shield.Invalid && !set.Contains(meant(j.full, got.u)) {
				return errors.New("the output is not permitted")
			}
		}
	case cReset:
		j.narrow.loop.Reset()
	case cObserve:
		j.narrow.answer(c)
	}
	return nil
}

func TestCFloat32AgainstGo(t *testing.T) {
	for _, k := range gridKinds {
		t.Run(k.name, func(t *testing.T) {
			var artifacts []*artifact.Artifact
			var judges []float32Judge
			for seed := range *cShields {
				a, s, narrow := fitsFloat32(t, newGenerator(seed), k)
				artifacts, judges = append(artifacts, a), append(judges, float32Judge{s, newGoDriver(narrow)})
			}
			driver, total := newCDriver(t, artifacts, true), 0
			for i, a := range artifacts {
				g := newGenerator(i)
				calls := g.calls(a, len(artifacts))
				for n := range calls {
					c := &calls[n]
					c.lo, c.hi, c.u, c.v = g.toFloat32(c.lo), g.toFloat32(c.hi), g.toFloat32(c.u), g.toFloat32(c.v)
					for d := 0; d < len(c.u) && c.op == cObserve; d++ { // the two would wrap it differently
						if x := a.Controls[d]; x.Periodic && !(x.Min <= c.u[d] && c.u[d] <= x.Max) {
							c.op = cPreview
						}
					}
				}
				for n, got := range driver.run(t, i, calls) {
					if err := judges[i].judge(calls[n], got); err != nil {
						t.Fatalf("shield %d, call %d: %+v\ngave %+v: %v\n%+v\n%+v", i, n, calls[n], got, err, a.States, a.Controls)
					}
				}
				total += len(calls)
			}
			t.Logf("C agrees with Go in float32 on %d calls, at least %d of them steps, to %d shields (%s)", total, *cInputs, len(artifacts), k.name)
		})
	}
}

// Observing ends any plan. So in the step after it, an output that carries the
// guarantee must be one that the shield in double precision lets through.
func TestCFloat32PlansAgainstGo(t *testing.T) {
	var artifacts []*artifact.Artifact
	for seed := range *cShields {
		a, _, _ := fitsFloat32(t, newGenerator(seed), kinds[len(gridKinds)])
		artifacts = append(artifacts, a)
	}
	driver, total, covered, coveredInGo := newCDriver(t, artifacts, true), 0, 0, 0
	for i, a := range artifacts {
		g := newGenerator(i)
		var calls []cCall
		for len(calls)*len(artifacts) < 2**cInputs || len(calls)%cBatch != 0 {
			state, u := g.inside(a)
			op := oneOf(g, cObserve, cStep)
			if len(calls) == 0 {
				op = cObserve
			} else if op == cStep && g.IntN(8) == 0 {
				state, u = g.state(a), g.proposal(a)
			}
			state, u = cast(state), cast(u)
			calls = append(calls, cCall{op: op, lo: state, hi: state, u: u, v: u})
		}
		loop, again := load(t, a).NewLoop(), make([]float64, len(a.Controls))
		w := newLoopTwin(&artifact.Artifact{Controls: a.Controls}, false, nil)
		for n, got := range driver.run(t, i, calls) {
			c, status := calls[n], shield.Status(got.status)
			if c.op == cObserve {
				loop.Observe(c.lo, c.u)
				for d, x := range a.Controls {
					w.last[d] = min(max(c.u[d], x.Min), x.Max)
				}
				continue
			}
			if !w.mayFollow(got.u) {
				t.Fatalf("shield %d, call %d: %v %v cannot follow %v", i, n, status, got.u, w.last)
			}
			if calls[n-1].op == cObserve && class(loop.Preview(c.lo, c.u, again)) == shield.Passed {
				coveredInGo++
			}
			if calls[n-1].op == cObserve && class(status) == shield.Passed {
				covered++
				if want := loop.Preview(c.lo, got.u, again); want != shield.Passed {
					t.Fatalf("shield %d, call %d: of %v %v, Go makes %v %v", i, n, status, got.u, want, again)
				}
			}
			loop.Observe(c.lo, got.u)
			w.last = got.u
		}
		total += len(calls)
	}
	if covered < total/50 || float64(covered) < 0.99*float64(coveredInGo) {
		t.Errorf("of %d calls, %d were covered in C and %d in Go", total, covered, coveredInGo)
	}
	t.Logf("C agrees with Go in float32 on %d calls, half of them steps, to %d shields (predictive)", total, len(artifacts))
}
