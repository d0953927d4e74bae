package problem

import (
	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/internal/formula"
)

// A Func writes to next the successor of a state under a control, without noise
// and with periodic states not wrapped. A formula that is undefined there gives
// NaN or an infinity. next may alias state. A Func does not allocate, and is
// safe from many goroutines.
type Func func(state, control, next []float64)

// PlantFunc returns the Plant formulas as a function, or nil if there are none.
// It is the only place where a fault in them is reported.
func (p *Problem) PlantFunc() (Func, error) {
	if p.origin.plant != nil && len(p.Plant) > 0 && p.Plant[0] == "" {
		return nil, p.origin.plant
	}
	return p.function("plant", p.Plant)
}

// DynamicsFunc returns the Dynamics formulas as a function, or nil if there are none.
func (p *Problem) DynamicsFunc() (Func, error) { return p.function("dynamics", p.Dynamics) }

func (p *Problem) function(key string, texts []string) (Func, error) {
	if texts == nil {
		return nil, nil
	}
	if err := p.checkNames(); err != nil {
		return nil, err
	}
	if len(texts) != len(p.States) {
		return nil, p.Errorf(key, "there are %d formulas for %d states; give one for each", len(texts), len(p.States))
	}
	names := p.names()
	funcs := make([]formula.Func, len(texts))
	for d, text := range texts {
		f, err := formula.Parse(text, names)
		if err != nil {
			return nil, p.Errorf(key+"."+names[d], "%v", err)
		}
		funcs[d] = f.Func(len(p.States))
	}
	return func(state, control, next []float64) {
		var result [artifact.MaxStates]float64
		for d, f := range funcs {
			result[d] = f(state, control)
		}
		copy(next[:len(funcs)], result[:])
	}, nil
}
