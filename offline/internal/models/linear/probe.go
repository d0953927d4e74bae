package linear

import (
	"math"
	"math/cmplx"

	"github.com/parapet-shield/parapet/offline/internal/thresholds"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"
)

// Probes are spaced by this ratio, from two steps a period down to the length of the logs.
const probeRatio = 1.2

// probe bounds what the error of the fitted weights adds to a miss.
//
// That error is the same in every step, so it acts as a filter on the control.
// Its gain at one frequency is a pair of normal numbers whose deviations the
// regression gives. A log that never moved the control fast leaves them large at
// high frequencies, and the margins then pay for it.
func (f *fit) probe(confidence float64) {
	m, e := f.machine, f.machine.Log
	states := len(m.States)
	doubt := (1 - confidence) / float64(2*states) // half at rest, half in motion
	reach := func(dimensions int) float64 {
		return math.Sqrt(distuv.ChiSquared{K: float64(dimensions)}.Quantile(1 - doubt))
	}

	e.RestError = make([]float64, states)
	for _, point := range m.restPoints() {
		features := f.features(m.History(point), 1)
		for d := range states {
			e.RestError[d] = max(e.RestError[d], reach(len(m.Controls)+1)*f.standardError(d, features)*f.width[d])
		}
	}

	var frequencies []float64
	for w := math.Pi; w > math.Pi/float64(len(f.steps)); w /= probeRatio {
		frequencies = append(frequencies, w)
	}
	// Either every direction at once, or the probes one by one with room for mixtures.
	deviations := min(reach(len(f.lags)), thresholds.MixedProbes*math.Sqrt(2*math.Log(float64(len(frequencies)*len(m.Controls))/doubt)))
	for _, w := range frequencies {
		p := Probe{Frequency: w}
		for control := range m.Controls {
			inPhase, across := m.swing(control, w)
			x, y := f.features(inPhase, 0), f.features(across, 0)
			errs, swings := make([]float64, states), make([]float64, states)
			for d := range states {
				errs[d] = deviations * math.Hypot(f.standardError(d, x), f.standardError(d, y)) * f.width[d]
				swings[d] = math.Hypot(inPhase[d], across[d])
			}
			p.Error, p.Swing = append(p.Error, errs), append(p.Swing, swings)
		}
		e.Probes = append(e.Probes, p)
	}
}

// restPoints returns the corners of the usual points of rest.
func (m *Machine) restPoints() [][]float64 {
	rests, ok := m.RestSet()
	if !ok {
		return nil
	}
	bounds := m.UsualBounds()
	if corners := rests.Corners(bounds); corners != nil {
		return corners
	}
	for i, l := range m.Limits {
		bounds[i] = [2]float64{l.Lo, l.Hi}
	}
	return rests.Corners(bounds)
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
