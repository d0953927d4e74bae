package problem

// A Func writes to next the successor of a state under a control, without noise
// and with periodic states not wrapped. A formula that is undefined there gives
// NaN or an infinity. next may alias state. A Func does not allocate, and is
// safe from many goroutines.
type Func func(state, control, next []float64)

// PlantFunc returns the plant as a function, or nil if there is none. For a
// plant that uses a disturbance it gives an error; see [Problem.PlantMotion].
func (p *Problem) PlantFunc() (Func, error) { return p.function(p.PlantMotion()) }

// DynamicsFunc returns Dynamics or ODE as a function, or nil if there is neither.
// For formulas that use a disturbance it gives an error; see [Problem.ModelMotion].
func (p *Problem) DynamicsFunc() (Func, error) { return p.function(p.ModelMotion()) }

func (p *Problem) function(m *Motion, err error) (Func, error) {
	switch {
	case m == nil:
		return nil, err
	case m.disturbed:
		return nil, p.Errorf("disturbances", "the formulas use a disturbance, and a Func takes none; use a Motion")
	}
	return func(state, control, next []float64) { m.Step(state, control, nil, next) }, nil
}
