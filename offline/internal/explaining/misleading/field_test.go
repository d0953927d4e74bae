package misleading

import (
	"math"
	"math/rand/v2"
)

func init() { misleading = append(misleading, fieldFaults...) }

// switching returns a machine with a second mode, which it enters and leaves with the given chances a step.
func switching(enter, leave float64, second func(r *rand.Rand, x, u float64) float64) func(*rand.Rand) step {
	return func(r *rand.Rand) step {
		on := r.Float64() < enter/(enter+leave)
		return func(x, u float64) float64 {
			if chance := r.Float64(); on && chance < leave || !on && chance < enter {
				on = !on
			}
			if on {
				return second(r, x, u) + sd*r.NormFloat64()
			}
			return plain(x, u) + sd*r.NormFloat64()
		}
	}
}

func loaded(load float64) func(*rand.Rand, float64, float64) float64 {
	return func(_ *rand.Rand, x, u float64) float64 { return plain(x, u) + load }
}

// actuated returns a machine whose actuator moves from where it is to move(r, at, u).
func actuated(move func(r *rand.Rand, at, u float64) float64) func(*rand.Rand) step {
	return func(r *rand.Rand) step {
		at := 0.0
		return func(x, u float64) float64 {
			at = move(r, at, u)
			return plain(x, at) + sd*r.NormFloat64()
		}
	}
}

func lossy(chance float64) func(*rand.Rand) step {
	return actuated(func(r *rand.Rand, at, u float64) float64 {
		if r.Float64() < chance {
			return at
		}
		return u
	})
}

// jolted returns a machine whose noise grows with the change in its control.
func jolted(size float64) func(*rand.Rand) step {
	return func(r *rand.Rand) step {
		last := 0.0
		return func(x, u float64) float64 {
			change := math.Abs(u - last)
			last = u
			return plain(x, u) + (1+size*change)*sd*r.NormFloat64()
		}
	}
}

// relay is explore with every control at an end of its range.
func relay(r *rand.Rand) func(float64) float64 {
	control := explore(1, 0.95, 10)(r)
	return func(x float64) float64 { return math.Copysign(1, control(x)) }
}

// sensed returns a kind whose reading moves from the last one to read(r, last, x).
func sensed(name string, read func(r *rand.Rand, last, x float64) float64) kind {
	last := 0.0
	return kind{name: name,
		machine: func(r *rand.Rand) step { last = 0; return memoryless(plain)(r) },
		sensor:  func(r *rand.Rand, x float64) float64 { last = read(r, last, x); return last }}
}

// These are faults of real actuators, sensors and loggers.
var fieldFaults = []kind{
	{name: "a relay log, a tenth of the push late", machine: delayed(1, 0.1), control: relay},
	{name: "a relay log, noise largest at half throttle", control: relay, machine: noisy(func(r *rand.Rand, _, u float64) float64 { return (2 - u*u) * sd * r.NormFloat64() })},
	{name: "a sticking valve", machine: actuated(func(_ *rand.Rand, at, u float64) float64 {
		if math.Abs(u-at) < 0.35 {
			return at
		}
		return u
	})},
	{name: "slight backlash, smooth control", control: smooth(0.15), machine: actuated(func(_ *rand.Rand, at, u float64) float64 { return min(max(at, u-0.07), u+0.07) })},
	{name: "a pause at each reversal", control: smooth(0.15), machine: actuated(func(_ *rand.Rand, at, u float64) float64 {
		if at*u < 0 {
			return 0
		}
		return u
	})},
	{name: "a rate limit that few changes reach", machine: actuated(func(_ *rand.Rand, at, u float64) float64 { return at + min(max(u-at, -1.3), 1.3) })},
	{name: "one command in 30 is lost", machine: lossy(1.0 / 30)},
	{name: "hysteresis in the state", machine: gaussian(func() step {
		side := 0.0
		return func(x, u float64) float64 {
			if math.Abs(x) > 0.7 {
				side = math.Copysign(1, x)
			}
			return plain(x, u) + 0.012*side
		}
	})},
	{name: "a load that comes and goes", machine: switching(0.005, 0.005, loaded(0.03))},
	{name: "a brief, rare load", machine: switching(0.002, 0.15, loaded(0.04))},
	{name: "a drive that cuts out", machine: switching(0.003, 0.1, func(_ *rand.Rand, x, _ float64) float64 { return plain(x, 0) })},
	{name: "short bursts of noise", machine: switching(0.003, 0.2, func(r *rand.Rand, x, u float64) float64 { return plain(x, u) + 4*sd*r.NormFloat64() })},
	{name: "noise that follows the control's change", machine: jolted(2)},
	{name: "lognormal noise", machine: noisy(func(r *rand.Rand, _, _ float64) float64 { return 0.5 * sd * (math.Exp(0.7*r.NormFloat64()) - 1.28) })},
	{name: "noise in one corner", machine: noisy(func(r *rand.Rand, x, u float64) float64 {
		return (1 + 3/(1+math.Exp(-20*(x-0.7)))/(1+math.Exp(-10*(u-0.3)))) * sd * r.NormFloat64()
	})},
	{name: "kicks near one end", machine: noisy(func(r *rand.Rand, x, _ float64) float64 {
		if x > 0.8 && r.Float64() < 0.03 {
			return 0.07 + sd*r.NormFloat64()
		}
		return sd * r.NormFloat64()
	})},
	{name: "a slightly noisy sensor", sensor: func(r *rand.Rand, x float64) float64 { return x + 0.4*sd*r.NormFloat64() }},
	{name: "a sensor that clips within the range", control: explore(1, 0.9, 16), sensor: func(_ *rand.Rand, x float64) float64 { return min(max(x, -0.97), 0.97) }},
	sensed("a filtered sensor", func(_ *rand.Rand, last, x float64) float64 { return 0.15*last + 0.85*x }),
	sensed("a sensor with play", func(_ *rand.Rand, last, x float64) float64 { return min(max(last, x-0.02), x+0.02) }),
	sensed("a reading that is sometimes stale", func(r *rand.Rand, last, x float64) float64 {
		if r.Float64() < 0.01 {
			return last
		}
		return x
	}),
	{name: "one command in 10 is lost, smooth control", machine: lossy(0.1), control: smooth(0.1)},
	{name: "noise that follows the change, smooth control", machine: jolted(4), control: smooth(0.15)},
	{name: "a delay of 2 stated as 1", machine: delayed(2, 1), control: smooth(0.1), input: "delay: 1"},
	{name: "a delay stated where there is none", control: smooth(0.1), input: "delay: 1"},
	{name: "a stop that bounces", state: "low: stop", control: explore(1, 1, 30), machine: func(r *rand.Rand) step {
		return func(x, u float64) float64 { return math.Abs(plain(x, u)+sd*r.NormFloat64()+1) - 1 }
	}},
}
