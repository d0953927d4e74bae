package predictive

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/internal/numfmt"
	"github.com/parapet-shield/parapet/offline/internal/models/linear"
	"github.com/parapet-shield/parapet/offline/internal/thresholds"
	"gonum.org/v1/gonum/floats"
)

// NoRoom is the error of Solve when no plan keeps the machine within its limits.
type NoRoom struct {
	Reason   string
	Cause    string // "noise", "data", "curvature" or "authority"
	Evidence string
	Advice   string

	// Excess is how many times their room the margins are; 0 if they are not to blame.
	Excess float64
}

func (e *NoRoom) Error() string { return e.Reason + ": " + e.Evidence }

const noPlan = "no feedback law was found that keeps the machine within its limits"

// causes has, for each cause of a margin, its words, the cause of a refusal, and
// what shrinks it.
var causes = [linear.Causes]struct{ words, refusal, cure string }{
	linear.Noise:       {"noise", "noise", "widen that range if it is safe to, with -inf or inf for an end that is no hazard; if something that you can measure disturbs the machine, log it and name it under disturbances"},
	linear.Parameters:  {"the uncertainty of the fitted model", "data", "record a longer run, in which each control jumps at random between its extremes and is held for times both short and long"},
	linear.ShortLog:    {"the uncertainty of the noise in so short a log", "data", "record a run several times as long"},
	linear.Curvature:   {"curvature", "curvature", "narrow the ranges over which the machine is curved, or use method: region, which follows curves"},
	linear.Disturbance: {"disturbances", "noise", "narrow the ranges of the disturbances"},
	linear.Sensor:      {"the sensors' error", "noise", "use better sensors"},
	linear.Path:        {"the path between steps", "authority", "shorten period, give finite and narrower ranges to the speeds, or set between_steps: false"},
	linear.Rounding:    {"rounding a control to its values", "authority", "give the control more values, or shorten the step"},
}

func unsteerable() error {
	return &NoRoom{
		Reason: noPlan, Cause: "authority",
		Evidence: "the control's reach: in the linear model some state drifts or grows whatever is applied, or takes over 20,000 steps to settle",
		Advice:   "leave out a state that no control can bring to rest; for a slow machine lengthen period; or use method: region (untried)",
	}
}

// noRest explains limits within which the model cannot rest even with no margins.
func noRest(m *linear.Machine, rests *linear.RestSet) error {
	e := &NoRoom{
		Reason: noPlan, Cause: "authority",
		Evidence: "the control's range: no control within it keeps the model at rest in the safe set",
		Advice:   "widen the range of a control, or move the states' ranges to where the machine can rest (untried)",
	}
	bounds := m.Bounds()
	for i, l := range m.Limits {
		if l.Kind == artifact.StateLimit || l.Kind == artifact.HalfSpaceLimit {
			bounds[i] = [2]float64{l.Lo - 1e3*l.Width(), l.Hi + 1e3*l.Width()}
		}
	}
	if c := (candidate{corners: rests.Corners(bounds)}); c.corners != nil {
		var ranges []string
		for d, s := range m.States {
			lo, hi := c.holds(d)
			ranges = append(ranges, numfmt.Range(s.Name, lo+m.Model.Centre[d], hi+m.Model.Centre[d], 3))
		}
		e.Evidence += "; it can rest only with " + strings.Join(ranges, ", ")
	}
	return e
}

func initialUncovered(m *linear.Machine, plans *artifact.Plans) error {
	var ranges []string
	for d, s := range m.States {
		ranges = append(ranges, numfmt.Range(s.Name, plans.Figures.Holdable[d][0], plans.Figures.Holdable[d][1], 3))
	}
	return &NoRoom{
		Reason: "the machine cannot be kept safe from all of the initial set", Cause: "authority",
		Evidence: "the control's range: from a corner of the initial set, the controls cannot stop it in time; the machine can be held with " + strings.Join(ranges, ", "),
		Advice:   "shrink initial towards those values; the problem compiles without it",
	}
}

// explain says what takes the room of the candidate that comes nearest to having some.
func explain(m *linear.Machine, rests *linear.RestSet, trials []*trial) error {
	if len(trials) == 0 && m.Log != nil && m.Log.Probes != nil {
		return &NoRoom{
			Reason: noPlan, Cause: "data",
			Evidence: fmt.Sprintf("too little data: the fitted model settles so slowly that %s are too few to measure its noise", numfmt.Plural(len(m.Log.Steps), "step")),
			Advice:   causes[linear.Parameters].cure + " (untried)",
		}
	}
	if len(trials) == 0 {
		return unsteerable()
	}
	best := nearest(m, rests, trials)
	// The tightest limit is the one whose margins take most of its width.
	tightest, parts, most := 0, make([]float64, linear.Causes), -1.0
	for i, l := range m.Limits {
		needs := make([]float64, linear.Causes)
		for side, far := range l.Far {
			if !far {
				floats.Add(needs, best.needs[i][side][:])
				var sensor float64
				for d, s := range m.States {
					if l.Kind == artifact.HalfSpaceLimit {
						sensor += math.Abs(l.Normal[d]) * s.Sensor
					} else if i == d {
						sensor = s.Sensor
					}
				}
				needs[linear.Sensor] += sensor
				needs[linear.Path] += l.Inset - sensor
			}
		}
		if share := floats.Sum(needs) / l.Width(); share > most {
			tightest, parts, most = i, needs, share
		}
	}
	l, main, excess := &m.Limits[tightest], floats.MaxIdx(parts), 1/max(best.fits(m, rests), 1e-3)
	if main == int(linear.Noise) && parts[linear.Parameters]+parts[linear.ShortLog] > parts[main] {
		main = int(linear.ShortLog) // a longer log shrinks both
	}
	e := &NoRoom{
		Reason: noPlan, Cause: causes[main].refusal, Excess: excess,
		Evidence: fmt.Sprintf("%s: the safety margins are %s times as wide as there is room for. Those of %s add up to %.3g, %s: %s",
			causes[main].words, numfmt.Bound(excess), l.Name, floats.Sum(parts), roomInWords(l), partsInWords(parts)),
		Advice: causes[main].cure + " (untried)",
	}
	if m.Log != nil {
		suggestFewerStates(m, e)
		nameLogFault(m, e)
	}
	return e
}

func roomInWords(l *linear.Limit) string {
	if l.Far[0] || l.Far[1] {
		return fmt.Sprintf("where its usual values run from %.3g to %.3g", l.Usual[0], l.Usual[1])
	}
	return fmt.Sprintf("in a range that is %.3g wide", l.Width())
}

// suggestFewerStates leads with a logged state that has no limits. The model can do
// without it, and its noise widens the margins of the others.
func suggestFewerStates(m *linear.Machine, e *NoRoom) {
	for d, s := range m.States {
		if m.Limits[d].Far == [2]bool{true, true} {
			e.Advice = fmt.Sprintf("leave %s out of states, since it has no limits and its noise adds to the margins; otherwise %s", s.Name, e.Advice)
			return
		}
	}
}

// nearest returns the candidate whose whole margins come nearest to fitting.
func nearest(m *linear.Machine, rests *linear.RestSet, trials []*trial) *candidate {
	fits := make([]float64, len(trials))
	for i, tr := range trials {
		fits[i] = tr.fits(m, rests)
	}
	for {
		i := floats.MaxIdx(fits)
		if trials[i].whole == nil {
			return trials[i].candidate
		}
		trials[i].candidate = trials[i].whole()
		fits[i] = trials[i].fits(m, rests)
	}
}

// nameLogFault leads with a fault in the logs, or in how they are described, that
// would pass for noise.
func nameLogFault(m *linear.Machine, e *NoRoom) {
	for _, c := range m.Controls {
		if c.Delay > 0 {
			e.Advice = fmt.Sprintf("if the logs hold %s as it acts, not as it is output, leave out its delay; otherwise %s", c.Name, e.Advice)
		}
	}
	for d := range m.States {
		// A glitch bends the fit itself, so it is sought in the readings' own steps.
		jumps := floats.SubTo(make([]float64, m.Log.Data.Len()), m.Log.Data.Next[d], m.Log.Data.Inputs[d])
		for step, jump := range jumps {
			jumps[step] = math.Abs(jump)
		}
		worst, usual := floats.MaxIdx(jumps), slices.Sorted(slices.Values(jumps))[len(jumps)*99/100]
		if origin := m.Log.Data.Origins[worst]; jumps[worst] > thresholds.GlitchJump*usual && usual > 0 {
			e.Evidence += fmt.Sprintf("; %s jumps by %.3g at %s, where it seldom moves by over %.3g",
				m.States[d].Name, jumps[worst], m.Log.Data.Place(origin.File, origin.NextLine), usual)
			e.Advice = "if that reading is false, blank it in the log; otherwise " + e.Advice
			return
		}
	}
}

// fits returns the share of its margins that would leave a candidate a point of rest.
func (c *candidate) fits(m *linear.Machine, rests *linear.RestSet) float64 {
	lo, hi, whole := 0.0, 1.0, c.bounds(m)
	for range 12 {
		share, bounds := (lo+hi)/2, make([][2]float64, len(whole))
		for i, l := range m.Limits {
			bounds[i] = [2]float64{l.Lo + share*(whole[i][0]-l.Lo), l.Hi + share*(whole[i][1]-l.Hi)}
		}
		if rests.Corners(bounds) != nil {
			lo = share
		} else {
			hi = share
		}
	}
	return lo
}

// partsInWords lists the parts of a margin that matter, the largest first.
func partsInWords(parts []float64) string {
	order, sizes := make([]int, len(parts)), slices.Clone(parts)
	floats.Argsort(sizes, order)
	var words []string
	for _, cause := range slices.Backward(order) {
		if parts[cause] > 0.005*math.Abs(floats.Sum(parts)) {
			words = append(words, fmt.Sprintf("%.3g for %s", parts[cause], causes[cause].words))
		}
	}
	return strings.Join(words, ", ")
}
