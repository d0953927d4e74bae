package offline

import (
	"fmt"
	"math"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/offline/internal/grid"
	"github.com/parapet-shield/parapet/offline/problem"
)

// A feature is something that a problem may ask of a grid method.
type feature string

const (
	goalFeature         feature = "a goal"
	stopFeature         feature = "a stop"
	exitFeature         feature = "an exit"
	discreteFeature     feature = "a discrete state"
	sensorFeature       feature = "sensor"
	delayFeature        feature = "delay"
	maxStepFeature      feature = "max_step"
	holdFeature         feature = "hold"
	betweenStepsFeature feature = "between_steps"
	envelopeFeature     feature = "the noise envelope"
	paperFeature        feature = "method: paper"
	horizonFeature      feature = "method: horizon"
	logsFeature         feature = "a model that is learned from logs"
	regressorFeature    feature = "a regressor"
)

// conflicts lists every combination that the grid methods do not support.
var conflicts = []struct {
	asked []feature
	with  feature
	cure  string
}{
	{[]feature{betweenStepsFeature}, paperFeature, "use method: region, or set between_steps: false"},
	{[]feature{
		goalFeature, stopFeature, exitFeature, discreteFeature, sensorFeature, delayFeature, maxStepFeature, holdFeature, envelopeFeature,
	}, paperFeature, "use method: region"},
	{[]feature{sensorFeature, holdFeature}, horizonFeature, "use method: region"},
	{[]feature{goalFeature, exitFeature}, sensorFeature, "a false reading would release the machine too soon; leave one of them out"},
	{[]feature{sensorFeature, delayFeature, maxStepFeature}, holdFeature, "leave hold out and use a longer period, or use method: predictive"},
	{[]feature{holdFeature}, discreteFeature, "leave hold out and use a longer period"},
	{[]feature{holdFeature}, logsFeature, "leave hold out and use a longer period, or use method: predictive"},
	{[]feature{holdFeature}, regressorFeature, "leave hold out and use a longer period"},
	{[]feature{discreteFeature}, logsFeature, "give the model as dynamics"},
}

// checkSupport refuses, by its key, whatever a problem asks for that its grid
// method would otherwise ignore.
func checkSupport(p *problem.Problem, opts Options) error {
	keys := featuresOf(p, opts)
	for _, conflict := range conflicts {
		for _, asked := range conflict.asked {
			if keys[asked] != "" && keys[conflict.with] != "" {
				return p.Errorf(keys[asked], "%s is not supported together with %s: %s", asked, conflict.with, conflict.cure)
			}
		}
	}
	return nil
}

// featuresOf returns a key at which a problem asks for each of its features.
func featuresOf(p *problem.Problem, opts Options) map[feature]string {
	keys := map[feature]string{}
	note := func(f feature, asked bool, key string) {
		if asked && keys[f] == "" {
			keys[f] = key
		}
	}
	note(goalFeature, len(p.Goal) > 0, "goal")
	note(holdFeature, holds(p), "hold")
	note(betweenStepsFeature, p.SafeBetweenSteps() && p.BetweenSteps == nil, "ode")
	note(betweenStepsFeature, p.SafeBetweenSteps(), "between_steps")
	note(envelopeFeature, p.Learn.Noise == problem.EnvelopeNoise, "learn.noise")
	note(paperFeature, p.Method == problem.Paper, "method")
	note(horizonFeature, p.Method == problem.Horizon, "method")
	note(logsFeature, learns(p, opts), "data")
	note(regressorFeature, opts.Regressor != nil, "dynamics")
	for d, s := range p.States {
		key := fmt.Sprintf("states[%d].", d+1)
		note(stopFeature, s.Low == artifact.Stop, key+"low")
		note(stopFeature, s.High == artifact.Stop, key+"high")
		note(exitFeature, s.Low == artifact.Exit, key+"low")
		note(exitFeature, s.High == artifact.Exit, key+"high")
		note(discreteFeature, s.Values != nil, key+"values")
		note(sensorFeature, s.Sensor > 0, key+"sensor")
	}
	for d, c := range p.Controls {
		key := fmt.Sprintf("controls[%d].", d+1)
		note(delayFeature, c.Delay > 0, key+"delay")
		note(maxStepFeature, c.MaxStep > 0, key+"max_step")
	}
	return keys
}

// holds reports whether a problem lets the shield hold a control.
func holds(p *problem.Problem) bool { return p.Hold == problem.HoldAuto || p.Hold > 1 }

// checkSlots refuses a problem, with its cells, whose past outputs the grid
// cannot hold, or whose controls could never change.
func checkSlots(p *problem.Problem) error {
	slots, cells := 0, 1.0
	for _, s := range p.States {
		cells *= float64(s.Cells)
	}
	for d, c := range p.Controls {
		key := fmt.Sprintf("controls[%d].max_step", d+1)
		if first, last := c.Reachable(0); c.Values == nil && c.Cells > 1 && first == last {
			return p.Errorf(key, "%v is less than one of the %d cells of %s, which is %.4g wide: give %s at least %.0f cells",
				c.MaxStep, c.Cells, c.Name, grid.Width(c.Axis), c.Name, math.Ceil((c.Max-c.Min)/c.MaxStep-1e-9))
		}
		if c.Delay > 0 {
			key = fmt.Sprintf("controls[%d].delay", d+1)
		}
		slots, cells = slots+c.Slots(), cells*math.Pow(float64(c.Cells), float64(c.Slots()))
		switch {
		case slots > artifact.MaxSlots:
			return p.Errorf(key, "a grid remembers at most %d past outputs of all controls together: use a longer period, or method: predictive", artifact.MaxSlots)
		case cells > artifact.MaxCells:
			return p.Errorf(key, "each past output of %s multiplies the grid by its %d cells, which makes %.3g cells, and the limit is %d: use fewer cells, or method: predictive",
				c.Name, c.Cells, cells, artifact.MaxCells)
		}
	}
	return nil
}
