package problem

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/parapet-shield/parapet/internal/spell"
)

// Validate reports the first fault of a problem, as an [*Error]. Zero fields
// count as their defaults; see [Problem.WithDefaults].
//
// It does not look at the plant, and does not ask for a model or for the noise: the
// caller of the compiler may bring logs or a regressor of its own.
func (p *Problem) Validate() error {
	if err := p.checkNames(); err != nil {
		return err
	}
	q := p.WithDefaults()
	for i, c := range p.Controls {
		if key := item("controls", i) + ".fallback"; p.origin.lines[key] > 0 {
			q.Controls[i].Fallback = c.Fallback // a 0 in the file is not a default
		}
	}
	for _, check := range []func() error{
		q.checkStates, q.checkControls, q.checkDisturbances, q.checkGridSize, q.checkAvoid, q.checkInitial,
		q.checkGuarantee, q.checkTiming, q.checkModel, q.checkShapes, q.checkBeyondExits, q.checkData, q.checkLearn,
	} {
		if err := check(); err != nil {
			return err
		}
	}
	return nil
}

func (p *Problem) checkGuarantee() error {
	fail := p.Errorf
	switch {
	case p.Horizon < 1 || p.Horizon > math.MaxInt32:
		return fail("horizon", "%d is not a number of steps from 1 to %d", p.Horizon, math.MaxInt32)
	case !(p.Risk > 0 && p.Risk < 1):
		return fail("risk", "%v is not above 0 and below 1; give the accepted chance of leaving the safe set, such as 1e-4", p.Risk)
	case p.Risk < minMagnitude:
		return fail("risk", "%v is too small to compute with; raise it to %v or more", p.Risk, minMagnitude)
	case !(p.Confidence > 0 && p.Confidence < 1):
		return fail("confidence", "%v is not above 0 and below 1; write 99%% as 0.99", p.Confidence)
	case p.Method == Paper && p.Initial == nil:
		return fail("method", "paper protects the initial set alone, and there is none; add `initial`, or use region")
	}
	return nil
}

func (p *Problem) checkMethod() error {
	return p.oneOf("method", string(p.Method), string(Region), string(Paper), string(Horizon), string(Predictive))
}

// maxHold is the most steps for which a control may be held.
const maxHold = 4096

func (p *Problem) checkTiming() error {
	fail := p.Errorf
	switch {
	case p.Period != 0 && !moderate(p.Period):
		return fail("period", "%v is not a time above 0; give the seconds per step of the loop", p.Period)
	case p.Period != 0 && p.Data.Period != 0 && p.Period != p.Data.Period:
		return fail("data.period", "%v s is not the loop's period of %v s; keep `period` alone", p.Data.Period, p.Period)
	case p.Hold < HoldAuto || p.Hold > maxHold:
		return fail("hold", "%d is not a number of steps from 1 to %d", p.Hold, maxHold)
	case p.Hold != 0 && p.Hold != 1 && p.Method == Predictive:
		return fail("hold", "hold is for shields on a grid, and method predictive needs none; remove one of the two keys")
	}
	return nil
}

func (p *Problem) checkModel() error {
	switch {
	case p.Dynamics != nil && p.ODE != nil:
		return p.Errorf("ode", "ode and dynamics both give the model; keep one, or make the truer one the plant")
	case !p.Stated():
		_, err := p.scope()
		return err
	}
	_, err := p.ModelMotion()
	return err
}

func (p *Problem) checkData() error {
	d, fail := p.Data, p.Errorf
	switch {
	case d.Stride < 1:
		return fail("data.stride", "%d is not a number of rows; give 1 or more", d.Stride)
	case d.Period != 0 && !moderate(d.Period):
		return fail("data.period", "%v is not a time above 0; give the seconds per control step", d.Period)
	case d.Period > 0 && d.Stride > 1:
		return fail("data.period", "period and stride both set the length of a step; keep one")
	case d.Time.Position < 0:
		return fail("data.time", "positions count from 1, not %d", d.Time.Position)
	case d.Run.Position < 0:
		return fail("data.run", "positions count from 1, not %d", d.Run.Position)
	case d.Run != Column{} && d.Run == d.Time:
		return fail("data.run", "it is also the time column; name the column that numbers the runs")
	case slices.Contains(d.Files, ""):
		return fail("data.files", "a path is empty; remove it")
	case slices.Contains(d.ControlFiles, ""):
		return fail("data.control_files", "a path is empty; remove it")
	case len(d.ControlFiles) > 0 && len(d.Files) == 0:
		return fail("data.control_files", "there are no logs of the states to go with these; add data.files")
	}
	return cmp.Or(
		p.oneOf("data.time_unit", d.TimeUnit, "s", "ms", "us", "ns", "min", "h", "d"),
		p.oneOf("data.decimal", d.Decimal, ".", ","),
		p.checkColumns(),
	)
}

func (p *Problem) checkColumns() error {
	for _, name := range slices.Sorted(maps.Keys(p.Data.Columns)) {
		if err := p.oneOf("data.columns", name, p.names()...); err != nil {
			return err
		}
		if c := p.Data.Columns[name]; c.Name == "" && c.Position < 1 {
			return p.Errorf("data.columns."+name, "give the column's name, or its position from 1")
		}
	}
	return nil
}

func (p *Problem) checkLearn() error {
	if err := cmp.Or(
		p.oneOf("learn.kernel", string(p.Learn.Kernel), string(LinearSE), string(SE)),
		p.oneOf("learn.noise", string(p.Learn.Noise), string(AutoNoise), string(GaussianNoise), string(EnvelopeNoise)),
	); err != nil {
		return err
	}
	if p.Method == Paper && p.Learn.Kernel != SE {
		return p.Errorf("learn.kernel", "method paper uses the kernel se; remove this key, or use method region")
	}
	for _, name := range slices.Sorted(maps.Keys(p.Learn.States)) {
		err := cmp.Or(
			p.oneOf("learn.states", name, p.stateNames()...),
			p.checkPrior("learn.states."+name, p.Learn.States[name]),
		)
		if err != nil {
			return err
		}
	}
	return nil
}

func (p *Problem) checkPrior(key string, prior Prior) error {
	fail := p.Errorf
	for _, field := range []struct {
		name  string
		value *float64
	}{{"amplitude", prior.Amplitude}, {"linear", prior.Linear}, {"norm_bound", prior.NormBound}} {
		if x := field.value; x != nil && *x != 0 && !moderate(*x) {
			return fail(key+"."+field.name, "%v is out of range; give 0, or %s", *x, moderateRange)
		}
	}
	if prior.Linear != nil && p.Learn.Kernel == SE {
		return fail(key+".linear", "the kernel se has no linear part; remove this key, or use linear+se with method region")
	}
	for _, name := range slices.Sorted(maps.Keys(prior.Lengthscales)) {
		if err := p.oneOf(key+".lengthscales", name, p.names()...); err != nil {
			return err
		}
		if l := prior.Lengthscales[name]; !moderate(l) {
			return fail(key+".lengthscales."+name, "%v is out of range; give %s", l, moderateRange)
		}
	}
	if missing := p.unstated(prior); prior.NormBound != nil && missing != nil {
		return fail(key+".norm_bound", "a norm has a meaning only for a fixed kernel; also state %s", strings.Join(missing, ", "))
	}
	return nil
}

// unstated lists the keys of the kernel's parameters that a prior leaves open.
func (p *Problem) unstated(prior Prior) []string {
	var keys []string
	if prior.Amplitude == nil {
		keys = append(keys, "amplitude")
	}
	if prior.Linear == nil && p.Learn.Kernel == LinearSE {
		keys = append(keys, "linear")
	}
	for _, name := range p.names() {
		if _, ok := prior.Lengthscales[name]; !ok {
			keys = append(keys, "lengthscales."+name)
		}
	}
	return keys
}

// oneOf checks that a word, if given, is among the known ones.
func (p *Problem) oneOf(key, word string, known ...string) error {
	if word == "" || slices.Contains(known, word) {
		return nil
	}
	return p.Errorf(key, "%.60q is not known; %s", word, spell.Hint(word, known))
}
