package sim

import (
	"math"
	"testing"

	"github.com/parapet-shield/parapet/offline/problem"
)

// A fixedModel has a given mean, and one half-width for all states.
type fixedModel struct {
	mean      problem.Func
	halfWidth func(control float64) float64
	noise     []problem.Noise
}

func (m fixedModel) Predict(state, control, mean, halfWidth []float64) {
	m.mean(state, control, mean)
	for d := range halfWidth {
		halfWidth[d] = m.halfWidth(control[0])
	}
}

func (m fixedModel) Noise() []problem.Noise { return m.noise }

func modelOf(t *testing.T, p *problem.Problem, halfWidth float64) fixedModel {
	t.Helper()
	m := fixedModel{mean: must(formulaPlant(p))(t).f, halfWidth: func(float64) float64 { return halfWidth }}
	for _, s := range p.States {
		m.noise = append(m.noise, *s.Noise)
	}
	return m
}

func TestSketchFollowsTheMean(t *testing.T) {
	for name, tolerance := range map[string]float64{"cart": 1e-12, "dubins": 2e-3, "pendulum": 2e-4} {
		p := loadExample(t, name)
		m := modelOf(t, p, 0)
		quick, rng := must(newWorld(p, nil, nil))(t).sketch(m.mean), newRand(1, 0, moveStream)
		state, control, got, want := make([]float64, 2), make([]float64, 1), make([]float64, 2), make([]float64, 2)
		for i := range 1000 {
			state[0], state[1] = draw(rng, &p.States[0].Axis), draw(rng, &p.States[1].Axis)
			drawControl(rng, p.Controls, control)
			if i == 0 {
				state[0], state[1], control[0] = p.States[0].Max, p.States[1].Min, p.Controls[0].Max
			}
			quick(state, control, got)
			m.mean(state, control, want)
			if !(math.Abs(got[0]-want[0]) <= tolerance && math.Abs(got[1]-want[1]) <= tolerance) {
				t.Fatalf("%s at %v, %v: %v, want %v", p.Name, state, control, got, want)
			}
		}
	}
}

func TestCuriousSeeksTheWidestPermittedBand(t *testing.T) {
	p, s := parse(t, walk), walkShield(t, 10, 0, 9)
	m := modelOf(t, p, 0)
	m.halfWidth = func(u float64) float64 { return 1 + u }
	c := config(t, p, s, 100)
	c.Policy, c.Plant, c.Keep = Curious(p, m, s), ModelPlant(m), 100
	r := must(Run(t.Context(), c))(t)
	var shortfall float64
	for _, path := range r.Trajectories {
		for step, control := range path.Controls {
			set, _ := s.Permitted(path.States[step])
			_, greatest := set.Bounds(0, 0)
			shortfall += (greatest - control[0]) / float64(r.Steps)
		}
	}
	// Uniform proposals fall short by 0.2 where all controls are permitted.
	if r.Interventions != 0 || shortfall > 0.05 {
		t.Errorf("%d interventions, and %g short of the greatest permitted control", r.Interventions, shortfall)
	}
}

// A fog is a model whose error bound depends on the state alone.
type fog struct{ fixedModel }

func (f fog) Predict(state, control, mean, halfWidth []float64) {
	f.mean(state, control, mean)
	halfWidth[0] = state[0] * state[0]
}

func TestCuriousTravelsToWhereTheBandIsWide(t *testing.T) {
	p, s := parse(t, walk), walkShield(t, 10, 0, 9)
	c := config(t, p, s, 100)
	c.Policy, c.Keep = Curious(p, fog{modelOf(t, p, 0)}, s), 100
	var mean float64
	for _, path := range must(Run(t.Context(), c))(t).Trajectories {
		mean += path.States[len(path.States)-1][0] / 100
	}
	// Random runs end about 0.5, and the shield turns a run back at 0.7.
	if mean < 0.65 {
		t.Errorf("runs end at %g on average", mean)
	}
}
