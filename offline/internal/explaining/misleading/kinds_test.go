package misleading

import (
	"math"
	"math/rand/v2"
)

// delayed returns a machine in which a share of the control acts some steps late.
func delayed(steps int, share float64) func(*rand.Rand) step {
	return gaussian(func() step {
		line, at := make([]float64, steps), 0
		return func(x, u float64) float64 {
			old := line[at]
			line[at], at = u, (at+1)%steps
			return plain(x, (1-share)*u+share*old)
		}
	})
}

// lagged returns a machine in which a share of the control acts through a lag.
func lagged(memory, share float64) func(*rand.Rand) step {
	return gaussian(func() step {
		h := 0.0
		return func(x, u float64) float64 {
			h = memory*h + (1-memory)*u
			return plain(x, (1-share)*u+share*h)
		}
	})
}

func coloured(memory, innovation float64) func(*rand.Rand) step {
	return func(r *rand.Rand) step {
		w := innovation / math.Sqrt(1-memory*memory) * r.NormFloat64()
		return func(x, u float64) float64 {
			w = memory*w + innovation*r.NormFloat64()
			return plain(x, u) + w
		}
	}
}

func student(r *rand.Rand, freedom int) float64 {
	squares := 0.0
	for range freedom {
		z := r.NormFloat64()
		squares += z * z
	}
	return r.NormFloat64() / math.Sqrt(squares/float64(freedom))
}

// smooth wanders, with changes of about the given size.
func smooth(change float64) func(*rand.Rand) func(float64) float64 {
	return func(r *rand.Rand) func(float64) float64 {
		u := 0.0
		return func(x float64) float64 {
			u = min(max(u+change*(r.NormFloat64()-0.2*x), -1), 1)
			return u
		}
	}
}

// ageing returns a machine that is told how far the log has got, up to 1.
func ageing(f func(age, x, u, w float64) float64) func(*rand.Rand) step {
	return func(r *rand.Rand) step {
		age := 0.0
		return func(x, u float64) float64 {
			age = min(age+1.0/2000, 1)
			return f(age, x, u, sd*r.NormFloat64())
		}
	}
}

func within(reach float64) func(*rand.Rand, int, float64) float64 {
	return func(r *rand.Rand, _ int, _ float64) float64 { return reach * signed(r) }
}

func every(rows int) func(int, float64, float64) bool {
	return func(row int, _, _ float64) bool { return row%rows == 0 }
}

func runaway(sharpness, size float64) func(*rand.Rand) step {
	return memoryless(func(x, u float64) float64 { return plain(x, u) + size*math.Exp(sharpness*(x-1)) })
}

var white = explore(1, 1, 1)

// Each of these breaks an assumption of the guarantee, in a way that its log shows.
var misleading = []kind{
	{name: "one step of delay", machine: delayed(1, 1)},
	{name: "one step of delay, smooth control", machine: delayed(1, 1), control: smooth(0.1)},
	{name: "one step of delay, creeping control", machine: delayed(1, 1), control: smooth(0.02)},
	{name: "a quarter of the push is late", machine: delayed(1, 0.25)},
	{name: "half of the push is 25 steps late", machine: delayed(25, 0.5)},
	{name: "a lagging actuator", machine: lagged(0.7, 1)},
	{name: "a slow second path", machine: lagged(0.97, 0.3)},
	{name: "a lag, every third step logged", machine: lagged(0.7, 1), keep: every(3), control: smooth(0.15)},
	{name: "a rate limit", control: smooth(0.15), machine: gaussian(func() step {
		at := 0.0
		return func(x, u float64) float64 {
			at += min(max(u-at, -0.2), 0.2)
			return plain(x, at)
		}
	})},
	{name: "backlash", machine: gaussian(func() step {
		at := 0.0
		return func(x, u float64) float64 {
			at = min(max(at, u-0.2), u+0.2)
			return plain(x, at)
		}
	})},
	{name: "a hidden speed", machine: func(r *rand.Rand) step {
		v := 0.0
		return func(x, u float64) float64 {
			v = 0.8*v + 0.03*u + 0.003*r.NormFloat64()
			return 0.97*x + v
		}
	}},
	{name: "self-heating", machine: gaussian(func() step {
		h := 0.0
		return func(x, u float64) float64 {
			h += (x - h) / 30
			return plain(x, u) + 0.04*h
		}
	})},
	{name: "a drive that tires", machine: gaussian(func() step {
		heat := 0.0
		return func(x, u float64) float64 {
			heat += (u*u - heat) / 20
			return plain(x, u) + 0.05*heat
		}
	})},
	{name: "a runaway in the unvisited 15%", machine: runaway(8, 0.15), start: within(0.7), keep: every(1), control: white},
	{name: "a runaway in the unvisited 7%", machine: runaway(8, 0.15), start: within(0.86), keep: every(1), control: white},
	{name: "an actuator that saturates beyond the log", control: explore(0.7, 0.95, 16), start: within(1), keep: every(1),
		machine: memoryless(func(x, u float64) float64 { return 1.09*x + 0.12*min(max(u, -0.7), 0.7) })},
	{name: "a bump in a hole of the log", start: within(1), control: white, keep: func(_ int, x, _ float64) bool { return x < 0.6 || x > 0.95 },
		machine: memoryless(func(x, u float64) float64 { return plain(x, u) + 0.3*math.Exp(-(x-0.78)*(x-0.78)/0.0036) })},
	{name: "a control that follows the state", start: within(1), keep: every(1),
		control: func(*rand.Rand) func(float64) float64 { return func(x float64) float64 { return -x } }},
	{name: "noise that doubles at the ends", control: explore(1, 0.8, 8),
		machine: noisy(func(r *rand.Rand, x, _ float64) float64 { return (1 + math.Pow(x, 4)) * sd * r.NormFloat64() })},
	{name: "noise that triples in the last 5%", machine: noisy(func(r *rand.Rand, x, _ float64) float64 {
		return (1 + 2/(1+math.Exp(-60*(x-0.9)))) * sd * r.NormFloat64()
	})},
	{name: "noise that grows threefold across the range", machine: noisy(func(r *rand.Rand, x, _ float64) float64 { return (2 + x) * 0.5 * sd * r.NormFloat64() })},
	{name: "noise that grows with the control", machine: noisy(func(r *rand.Rand, _, u float64) float64 { return (0.5 + 1.5*u*u) * sd * r.NormFloat64() })},
	{name: "Student's t with 3 degrees", machine: noisy(func(r *rand.Rand, _, _ float64) float64 { return 0.002 * student(r, 3) })},
	{name: "Student's t with 5 degrees", machine: noisy(func(r *rand.Rand, _, _ float64) float64 { return 0.005 * student(r, 5) })},
	{name: "Student's t with 8 degrees", machine: noisy(func(r *rand.Rand, _, _ float64) float64 { return sd * student(r, 8) })},
	{name: "one-sided noise", machine: noisy(func(r *rand.Rand, _, _ float64) float64 { return sd * (r.ExpFloat64() - 1) })},
	{name: "rare kicks", machine: noisy(func(r *rand.Rand, _, _ float64) float64 {
		if r.Float64() < 0.004 {
			return 8 * sd * r.NormFloat64()
		}
		return sd * r.NormFloat64()
	})},
	{name: "coloured noise", machine: coloured(0.7, 0.007)},
	{name: "slowly coloured noise", machine: coloured(0.98, 0.002)},
	{name: "a vibration", machine: func(r *rand.Rand) step {
		phase := 7 * r.Float64()
		return func(x, u float64) float64 {
			phase += 0.25
			return plain(x, u) + 0.02*math.Sin(phase) + 0.5*sd*r.NormFloat64()
		}
	}},
	{name: "gusts", machine: func(r *rand.Rand) step {
		level := 0.5 * r.NormFloat64()
		return func(x, u float64) float64 {
			level = 0.98*level + 0.1*r.NormFloat64()
			return plain(x, u) + 0.7*sd*math.Exp(level)*r.NormFloat64()
		}
	}},
	{name: "a gain that grows", ages: true, machine: ageing(func(age, x, u, w float64) float64 { return plain(x, (0.7+0.6*age)*u) + w })},
	{name: "a load that creeps", ages: true, machine: ageing(func(age, x, u, w float64) float64 { return plain(x, u) + 0.04*age + w })},
	{name: "noise that grows with wear", ages: true, machine: ageing(func(age, x, u, w float64) float64 { return plain(x, u) + (0.5+2*age*age*age)*w })},
	{name: "a noisy sensor", sensor: func(r *rand.Rand, x float64) float64 { return x + 2*sd*r.NormFloat64() }},
	{name: "a coarse sensor", sensor: func(_ *rand.Rand, x float64) float64 { return 0.05 * math.Round(x/0.05) }},
	{name: "unmarked resets", start: func(r *rand.Rand, row int, x float64) float64 {
		if row%50 == 0 {
			return signed(r)
		}
		return x
	}},
	{name: "half the noise stated", state: "noise: 0.005"},
	{name: "a log of 40 steps", rows: 40, machine: noisy(func(r *rand.Rand, _, _ float64) float64 { return 0.005 * student(r, 3) })},
}

// These meet the assumptions, and cover the ranges.
var clean = []kind{
	{name: "a run"},
	{name: "a long run", rows: 10_000},
	{name: "a run with the noise stated", state: "noise: 0.01"},
	{name: "a run under feedback", control: func(r *rand.Rand) func(float64) float64 {
		target, left := 0.0, 0
		return func(x float64) float64 {
			if left--; left <= 0 {
				target, left = 1.3*signed(r), 20
			}
			return min(max(2*(target-x)+0.9*signed(r), -1), 1)
		}
	}},
	{name: "a curved run", machine: memoryless(func(x, u float64) float64 { return 0.9*x + 0.05*math.Sin(3*x) + 0.2*math.Tanh(1.5*u) })},
	{name: "a fast machine", control: white, machine: memoryless(func(x, u float64) float64 { return 0.3*x + 0.9*u })},
	{name: "a run as a table", keep: every(1)},
	{name: "samples", rows: 600, start: within(1), keep: every(1), control: white},
	{name: "few samples", rows: 200, start: within(1), keep: every(1), control: white},
	{name: "experiments from set states", keep: every(1), control: white, more: "data: {independent: true}",
		start: func(r *rand.Rand, _ int, _ float64) float64 { return math.Sin(math.Pi * signed(r)) }},
	{name: "uniform noise", machine: noisy(func(r *rand.Rand, _, _ float64) float64 { return 0.02 * signed(r) }), state: "noise: {uniform: 0.02}"},
	{name: "no noise", machine: noisy(func(*rand.Rand, float64, float64) float64 { return 0 })},
}
