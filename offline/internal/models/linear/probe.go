package linear

import (
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"
)

// Probes are spaced by this ratio, from two steps a period down to the length of the logs.
// Each is looked at in so many phases of a half period.
const probeRatio, probePhases = 1.2, 8

// probe bounds what the error of the fitted weights adds to a miss.
//
// That error is the same in every step, so it acts as a filter on the control.
// Its gain at one frequency is a pair of normal numbers whose deviations the
// regression gives. A log that never moved the control fast leaves them large at
// high frequencies, and the margins then pay for it.
func (f *fit) probe(m *Machine, confidence float64) {
	e, states := m.Log, len(m.States)
	e.Probes, e.Correlation = nil, nil
	// The errors that matter at once are a mean, and two parts of a swing for each control.
	deviations := math.Sqrt(distuv.ChiSquared{K: float64(1 + 2*len(m.Controls))}.Quantile(1 - (1-confidence)/float64(states)))
	bound := func(history []float64, constant float64, atLeast []float64) {
		features := f.features(history, constant)
		for d := range atLeast {
			size := deviations * f.standardError(d, features)
			if f.ofMisses {
				size += math.Abs(floats.Dot(f.weights[d], features))
			}
			atLeast[d] = max(atLeast[d], size*f.width[d])
		}
	}
	for _, x := range e.Residuals {
		row := make([]float64, states)
		for k, y := range e.Residuals {
			row[k] = floats.Dot(x, y) / max(floats.Norm(x, 2)*floats.Norm(y, 2), math.SmallestNonzeroFloat32)
		}
		row[len(e.Correlation)] = 1
		e.Correlation = append(e.Correlation, row)
	}
	e.CornerError, e.MiddleError = make([]float64, states), make([]float64, states)
	if corners := m.restPoints(); corners != nil {
		for _, corner := range corners {
			bound(m.History(corner), 1, e.CornerError)
		}
		bound(m.History(Mean(corners)), 1, e.MiddleError)
	}
	for w := math.Pi; w > math.Pi/float64(len(f.steps)); w /= probeRatio {
		p := Probe{Frequency: w}
		for control := range m.Controls {
			inPhase, across := m.swing(control, w)
			errs, swings := make([]float64, states), make([]float64, states)
			for phase := range probePhases {
				sin, cos := math.Sincos(math.Pi * float64(phase) / probePhases)
				history := floats.ScaleTo(make([]float64, len(across)), sin, across)
				floats.AddScaled(history, cos, inPhase)
				bound(history, 0, errs)
			}
			for d := range swings {
				swings[d] = math.Hypot(inPhase[d], across[d])
			}
			p.Error, p.Swing = append(p.Error, errs), append(p.Swing, swings)
		}
		e.Probes = append(e.Probes, p)
	}
}

// allowForDisturbanceWeights adds the error in the weights of each disturbance, at the end
// of its range, as a bounded miss.
func (f *fit) allowForDisturbanceWeights(confidence float64) {
	m := f.machine
	deviations := -distuv.UnitNormal.Quantile((1 - confidence) / float64(2*len(m.States)))
	for k := range m.Disturbances {
		features := make([]float64, len(f.lags)+1)
		for i, l := range f.lags {
			if l.input == len(m.Model.Centre)+k {
				features[i] = 0.5
			}
		}
		for d := range m.States {
			m.push(Parameters, d, deviations*f.standardError(d, features)*f.width[d])
		}
	}
}

// jumpRoom is how many times the largest likely step a reading may take. The
// guarantee does not rest on it: after a larger one the shield follows its plan.
const jumpRoom = 2

// setJumps bounds the steps of each reading, from the logs and from the probes.
// The smoother a history is known to be, the fewer rows it takes.
func (m *Machine) setJumps() {
	e := m.Log
	for d := range m.States {
		logged, probed := floats.Distance(e.Data.Next[d], e.Data.Inputs[d], math.Inf(1)), 0.0
		for _, p := range e.Probes {
			var swing float64
			for _, swings := range p.Swing {
				swing += swings[d]
			}
			probed = max(probed, 2*swing*math.Sin(p.Frequency/2))
		}
		m.Model.Jump[d] = min(m.Model.Jump[d], jumpRoom*(logged+probed))
	}
}

// restPoints returns the corners of the usual points of rest.
func (m *Machine) restPoints() [][]float64 {
	rests, ok := m.RestSet()
	if !ok {
		return nil
	}
	if corners := rests.Corners(m.usualBounds()); corners != nil {
		return corners
	}
	return rests.Corners(m.Bounds())
}

// swing returns the two parts of the history, and the controls after it, when one
// control swings at a frequency. It swings as far as the first harmonic of a
// square wave that just keeps to the limits.
func (m *Machine) swing(control int, frequency float64) (inPhase, across []float64) {
	states, size := len(m.States), m.Size()
	ago := func(steps int) complex128 { return cmplx.Rect(1, -frequency*float64(steps)) }
	phasors := make([]complex128, size+len(m.Controls))
	phasors[size+control] = 1
	for steps := 1; steps <= m.Model.Memory; steps++ {
		phasors[m.Applied(control, steps)] = ago(steps)
	}
	// The readings y solve ago(-1) y = Next·phasors, in real and imaginary parts.
	balance, drive := mat.NewDense(2*states, 2*states, nil), mat.NewVecDense(2*states, nil)
	for d, weights := range m.Model.Next {
		var pushed complex128
		for entry, z := range phasors {
			pushed += complex(weights[entry], 0) * z
		}
		drive.SetVec(d, real(pushed))
		drive.SetVec(states+d, imag(pushed))
		for k := range states {
			var z complex128
			if k == d {
				z = ago(-1)
			}
			for steps := range m.Model.Order {
				z -= complex(weights[m.Reading(k, steps)], 0) * ago(steps)
			}
			balance.Set(d, k, real(z))
			balance.Set(d, states+k, -imag(z))
			balance.Set(states+d, k, imag(z))
			balance.Set(states+d, states+k, real(z))
		}
	}
	var y mat.VecDense
	_ = y.SolveVec(balance, drive) // near a resonance y is large, and the limits cut the swing
	c := m.Controls[control]
	amplitude := (c.Max - c.Min) / 2
	if c.MaxStep > 0 {
		amplitude = min(amplitude, c.MaxStep/cmplx.Abs(1-ago(1)))
	}
	for d := range states {
		reading := complex(y.AtVec(d), y.AtVec(states+d))
		for steps := range m.Model.Order {
			phasors[m.Reading(d, steps)] = reading * ago(steps)
		}
		amplitude = min(amplitude, m.Limits[d].Width()/2/cmplx.Abs(reading))
	}
	amplitude *= 4 / math.Pi
	for _, z := range phasors {
		inPhase, across = append(inPhase, amplitude*real(z)), append(across, amplitude*imag(z))
	}
	return inPhase, across
}
