package problem

import (
	"cmp"
	"math"

	"github.com/parapet-shield/parapet/artifact"
)

func (p *Problem) checkStates() error {
	for d, s := range p.States {
		key := item("states", d)
		if err := cmp.Or(p.checkStateRange(key, s.Axis), p.checkEnds(key, s.Axis), p.checkSensor(key, s.Axis), p.checkNoise(key, s)); err != nil {
			return err
		}
	}
	return nil
}

// checkStateRange is checkAxis, but knows that a method without a grid needs no ends.
func (p *Problem) checkStateRange(key string, a artifact.Axis) error {
	fail := p.Errorf
	switch {
	case a.Values != nil || !(a.Min < a.Max) || !math.IsInf(a.Min, 0) && !math.IsInf(a.Max, 0):
		return p.checkAxis(key, a)
	case p.Method != Predictive:
		return fail(key+".range", "[%v, %v] cannot be cut into cells; give finite ends, which may be a stop or an exit, or use `method: predictive`", a.Min, a.Max)
	case a.Periodic:
		return fail(key+".range", "a periodic state needs finite ends; give one turn, such as [-pi, pi]")
	}
	for _, end := range []float64{a.Min, a.Max} {
		if !math.IsInf(end, 0) && math.Abs(end) > maxMagnitude {
			return fail(key+".range", "%v is out of range; give an end within ±%v, or inf", end, maxMagnitude)
		}
	}
	return nil
}

func (p *Problem) checkEnds(key string, a artifact.Axis) error {
	for _, end := range []struct {
		key  string
		kind artifact.End
		at   float64
	}{{key + ".low", a.Low, a.Min}, {key + ".high", a.High, a.Max}} {
		switch {
		case end.kind == artifact.Unsafe:
		case end.kind > artifact.Exit:
			return p.Errorf(end.key, "%v is not known; give unsafe, stop or exit", end.kind)
		case a.Periodic:
			return p.Errorf(end.key, "a periodic state has no ends; remove this key, or periodic")
		case math.IsInf(end.at, 0):
			return p.Errorf(end.key, "the range has no end on that side; remove this key, or give it one")
		}
	}
	return nil
}

func (p *Problem) checkSensor(key string, a artifact.Axis) error {
	switch key += ".sensor"; {
	case a.Sensor == 0:
	case !moderate(a.Sensor):
		return p.Errorf(key, "%v is out of range; give 0 for an exact reading, or %s", a.Sensor, moderateRange)
	case a.Values != nil:
		return p.Errorf(key, "a sensor error is not supported on a state with values; give the state a range with cells, or remove this key")
	case 2*a.Sensor >= a.Max-a.Min:
		return p.Errorf(key, "with an error of %v, a reading says nothing of where %q is in [%v, %v]; check its unit", a.Sensor, a.Name, a.Min, a.Max)
	}
	return nil
}

func (p *Problem) checkNoise(key string, s State) error {
	if s.Noise == nil {
		return nil
	}
	for _, size := range []float64{s.Noise.SD, s.Noise.Bound} {
		if size != 0 && !moderate(size) {
			return p.Errorf(key+".noise", "%v is out of range; give 0 for no noise, or %s", size, moderateRange)
		}
	}
	if s.Values != nil && *s.Noise != (Noise{}) {
		return p.Errorf(key+".noise", "noise is not supported on a state with values; remove it, and let a disturbance with values move the state")
	}
	return nil
}
