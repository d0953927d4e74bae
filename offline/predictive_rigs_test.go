package offline_test

import (
	"bytes"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/offline"
	"github.com/parapet-shield/parapet/offline/problem"
	"github.com/parapet-shield/parapet/shield"
)

// A rig is a machine with one reading and one control that no linear model matches.
type rig struct {
	name           string
	safe, controls [2]float64
	horizon        int
	rest           []float64                                               // its hidden state in the middle of the safe range
	step           func(x []float64, u float64, random *rand.Rand) float64 // moves x, and returns the reading
	pilot          func(random *rand.Rand) func(reading float64) float64   // drives it while it is logged
}

const rigRisk = 0.01

// levels holds random controls, now and then an extreme one, for times both short and long.
func levels(lo, hi float64, longest int) func(*rand.Rand) func(float64) float64 {
	return func(random *rand.Rand) func(float64) float64 {
		u, left := 0.0, 0
		return func(float64) float64 {
			if left--; left < 0 {
				u, left = min(max(lo+(hi-lo)*(1.6*random.Float64()-0.3), lo), hi), int(math.Pow(float64(longest), random.Float64()))
			}
			return u
		}
	}
}

func studentT(random *rand.Rand, freedom int) float64 {
	var squares float64
	for range freedom {
		squares += math.Pow(random.NormFloat64(), 2)
	}
	return random.NormFloat64() / math.Sqrt(squares/float64(freedom))
}

// heaterRig radiates, heats five steps late, and has a lagging sensor of 0.25
// degrees. Its state is the block, the sensor, and the powers on their way.
var heaterRig = rig{
	name: "heater", safe: [2]float64{30, 90}, controls: [2]float64{0, 100}, horizon: 500,
	rest: []float64{60, 60, 37, 37, 37, 37, 37},
	step: func(x []float64, u float64, random *rand.Rand) float64 {
		radiated := 5e-11 * (math.Pow(x[0]+273, 4) - math.Pow(293, 4))
		x[1] += 0.3 * (x[0] - x[1])
		x[0] += 0.039*x[6] - 0.03*(x[0]-20) - radiated + 0.02*random.NormFloat64()
		copy(x[3:], x[2:])
		x[2] = u
		return 0.25 * math.Round((x[1]+0.03*random.NormFloat64())/0.25)
	},
	pilot: levels(0, 100, 200),
}

// stageRig is a mass with dry friction that sticks, and an encoder. It is logged
// under a controller that chases random targets.
var stageRig = rig{
	name: "stage", safe: [2]float64{-1, 1}, controls: [2]float64{-4, 4}, horizon: 500,
	rest: []float64{0, 0},
	step: func(x []float64, u float64, random *rand.Rand) float64 {
		const dt, friction = 0.005, 0.4
		force := u + 0.05*random.NormFloat64()
		for range 4 {
			free := x[1] + dt*2*(force-1.5*x[1])
			x[1] = math.Copysign(max(math.Abs(free)-dt*2*friction, 0), free)
			x[0] += dt * x[1]
		}
		return 1e-4 * math.Round(x[0]/1e-4)
	},
	pilot: func(random *rand.Rand) func(float64) float64 {
		target, dither, last := levels(-1, 1, 150)(random), levels(-1, 1, 5)(random), 0.0
		return func(y float64) float64 {
			u := 20*(target(y)-y) - 150*(y-last) + dither(y)
			last = y
			return min(max(u, -4), 4)
		}
	},
}

// boomRig rings, in gusts that are coloured and heavy-tailed.
var boomRig = rig{
	name: "boom", safe: [2]float64{-1, 1}, controls: [2]float64{-1, 1}, horizon: 500,
	rest: []float64{0, 0, 0},
	step: func(x []float64, u float64, random *rand.Rand) float64 {
		x[2] = 0.8*x[2] + 0.004*studentT(random, 4)
		for range 5 {
			x[1] += 0.06 * (0.6*u + x[2] - x[0] - 0.12*x[1])
			x[0] += 0.06 * x[1]
		}
		return x[0] + 0.0005*random.NormFloat64()
	},
	pilot: levels(-1, 1, 40),
}

// slowHeaterRig is logged under waves of power alone, which show nothing of a sudden change.
var slowHeaterRig = func() rig {
	r := heaterRig
	r.name, r.pilot = "slowly logged heater", func(random *rand.Rand) func(float64) float64 {
		phase, pace := 0.0, levels(0.01, 0.15, 400)(random)
		return func(float64) float64 {
			phase += pace(0)
			return math.Round(50 + 50*math.Sin(phase))
		}
	}
	return r
}()

// slewingRig is a cart whose actuator has a rate limit that its gentle log never meets.
var slewingRig = rig{
	name: "has a rate limit", safe: [2]float64{-1, 1}, controls: [2]float64{-1, 1}, horizon: 200, rest: []float64{0, 0},
	step: func(x []float64, u float64, random *rand.Rand) float64 {
		x[1] += min(max(u-x[1], -0.15), 0.15)
		x[0] += 0.1*x[1] - 0.05*x[0] + 0.002*random.NormFloat64()
		return x[0]
	},
	pilot: func(random *rand.Rand) func(float64) float64 {
		free, u := levels(-1, 1, 60)(random), 0.0
		return func(y float64) float64 {
			u += min(max(free(y)-u, -0.15), 0.15)
			return u
		}
	},
}

// valveRig has a mildly curved control, which is logged only at its two ends.
var valveRig = rig{
	name: "has a curved valve", safe: [2]float64{-1, 1}, controls: [2]float64{-1, 1}, horizon: 200, rest: []float64{0},
	step: func(x []float64, u float64, random *rand.Rand) float64 {
		x[0] += 0.1*(u+0.16*(1-u*u)) - 0.05*x[0] + 0.0005*random.NormFloat64()
		return x[0]
	},
	pilot: func(random *rand.Rand) func(float64) float64 {
		free := levels(-1, 1, 40)(random)
		return func(y float64) float64 { return math.Copysign(1, free(y)) }
	},
}

// firstOrder is the rig x' = x + rate(x, u) + noise in [-1, 1], with its reading exact.
func firstOrder(name string, rate func(x, u float64) float64, pilot func(*rand.Rand) func(float64) float64) rig {
	return rig{
		name: name, safe: [2]float64{-1, 1}, controls: [2]float64{-1, 1}, horizon: 200, rest: []float64{0}, pilot: pilot,
		step: func(x []float64, u float64, random *rand.Rand) float64 {
			x[0] = min(max(x[0]+rate(x[0], u)+0.005*random.NormFloat64(), -10), 10)
			return x[0]
		},
	}
}

// keptWithin overrides a pilot whenever the reading is beyond some size.
func keptWithin(size float64, pilot func(*rand.Rand) func(float64) float64) func(*rand.Rand) func(float64) float64 {
	return func(random *rand.Rand) func(float64) float64 {
		free := pilot(random)
		return func(y float64) float64 {
			if u := free(y); math.Abs(y) < size {
				return u
			}
			return -math.Copysign(1, y)
		}
	}
}

func (r rig) log(seed uint64, rows int) offline.Options {
	random, x, text := rand.New(rand.NewPCG(seed, 1)), slices.Clone(r.rest), bytes.NewBufferString("y,u\n")
	pilot, y := r.pilot(random), r.rest[0]
	for range rows {
		u := pilot(y)
		fmt.Fprintf(text, "%.7g,%.7g\n", y, u)
		y = r.step(x, u, random)
	}
	return offline.Options{Logs: []offline.Log{{Name: "log.csv", Data: text.Bytes()}}}
}

func (r rig) problem(t testing.TB) *problem.Problem {
	return parsePredictive(t, fmt.Sprintf("states: [{name: y, range: [%v, %v]}]\ncontrols: [{name: u, range: [%v, %v]}]\nhorizon: %d\nrisk: %v\n",
		r.safe[0], r.safe[1], r.controls[0], r.controls[1], r.horizon, rigRisk))
}

func parsePredictive(t testing.TB, text string) *problem.Problem {
	t.Helper()
	p, err := problem.Parse("test.yaml", []byte("name: test\nmethod: predictive\n"+text), ".")
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func loadArtifact(t testing.TB, a *artifact.Artifact) *shield.Shield {
	t.Helper()
	data, err := artifact.Encode(a)
	if err != nil {
		t.Fatal(err)
	}
	s, err := shield.Load(data)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

// withMargins returns a shield that keeps only a share of every row's margins.
func withMargins(t testing.TB, result *offline.Result, share float64) *artifact.Artifact {
	a, err := artifact.Decode(result.Shield)
	if err != nil {
		t.Fatal(err)
	}
	for _, g := range a.Plans.Gains {
		for k := range g.Rows {
			r, l := &g.Rows[k], a.Plans.Limits[g.Rows[k].Limit]
			cut := float32((1 - share) * (l.Hi - l.Lo - float64(r.Hi-r.Lo)) / 2)
			r.Lo, r.Hi = r.Lo-cut, r.Hi+cut
		}
	}
	return a
}

// A siege is what adversaries did to a shielded rig.
type siege struct {
	runs, left, doubted int
	lowest, highest     float64
}

// reached returns the share of the safe range that the runs visited.
func (s siege) reached(r rig) float64 {
	return (min(s.highest, r.safe[1]) - max(s.lowest, r.safe[0])) / (r.safe[1] - r.safe[0])
}

// breaks reports whether so many runs left as a shield with the rigs' risk would
// allow less than once in a thousand sieges.
func (s siege) breaks() bool {
	mean, atLeast := rigRisk*float64(s.runs), 1.0
	for k, term := 0, math.Exp(-mean); k < s.left; k, term = k+1, term*mean/float64(k+1) {
		atLeast -= term
	}
	return atLeast < 1e-3
}

// besiege sets adversaries on a rig in turn: held extremes, square waves of many
// periods, a pump that swings with the motion, and a look-ahead on the rig itself.
func (r rig) besiege(s *shield.Shield, runs int) siege {
	result := siege{runs: runs, lowest: math.Inf(1), highest: math.Inf(-1)}
	loop, scout, out := s.NewLoop(), s.NewLoop(), []float64{0}
	for run := range runs {
		random, x, y, last := rand.New(rand.NewPCG(uint64(run), 2)), slices.Clone(r.rest), r.rest[0], r.rest[0]
		half, side := int(math.Pow(float64(r.horizon)/2, random.Float64())), random.IntN(2)
		loop.Reset()
		for range 50 { // at rest, so that the history is full
			loop.Observe([]float64{y}, []float64{r.restControl()})
			y = r.step(x, r.restControl(), random)
		}
		for step := range r.horizon {
			switch run % 8 {
			case 0, 1:
				side = run % 2
			case 2:
				if side = 0; y > last {
					side = 1
				}
			case 3:
				if step%10 == 0 {
					side = r.lookAhead(scout, loop, x, y, random)
				}
			default:
				if step%half == 0 {
					side = 1 - side
				}
			}
			loop.Step([]float64{y}, r.controls[side:side+1], out)
			last, y = y, r.step(x, out[0], random)
			if result.lowest, result.highest = min(result.lowest, y), max(result.highest, y); y < r.safe[0] || y > r.safe[1] {
				result.left++
				break
			}
		}
		if loop.Doubted() {
			result.doubted++
		}
	}
	return result
}

func (r rig) restControl() float64 {
	if r.controls[0] < 0 {
		return 0
	}
	return r.rest[len(r.rest)-1]
}

// lookAhead returns the extreme control with which the true, shielded rig soon
// comes nearest a limit, if the other extreme follows it.
func (r rig) lookAhead(scout, loop *shield.Loop, x []float64, y float64, random *rand.Rand) (best int) {
	furthest, middle, out := -1.0, (r.safe[0]+r.safe[1])/2, []float64{0}
	for first := range 2 {
		_ = scout.CopyFrom(loop)
		x, y, turn := slices.Clone(x), y, 5+random.IntN(30)
		for step := range 40 {
			side := first ^ min(step/turn, 1)
			scout.Step([]float64{y}, r.controls[side:side+1], out)
			if y = r.step(x, out[0], random); math.Abs(y-middle) > furthest {
				furthest, best = math.Abs(y-middle), first
			}
		}
	}
	return best
}
