package logs

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/internal/axes"
)

// A reset puts the machine at a new start between two rows. It shows as a jump that
// no linear fit comes near, that the next step does not take back as it does a
// spike, that lands at a place that owes nothing to the place before, and that most
// states share.
const (
	jumpInNoise  = 8    // the least jump, in the fit's usual misses
	jumpInSpread = 0.25 // and in the state's standard deviation

	// Fewer jumps than this cannot show where they land, and must be far larger.
	fewestResets       = 3
	loneJumpInNoise    = 20
	loneJumpInSpread   = 1
	mostResetsPerStep  = 0.2
	mostStepsToFitUpon = 1 << 14
)

// Resets returns the steps that seem to span a reset of the machine, as between
// the episodes of a file that is read as one run. Inputs are the problem's axes.
func (t *Transitions) Resets(inputs []artifact.Axis) []int {
	if t.Len() < 10*(len(t.Inputs)+1) {
		return nil
	}
	fits := make([]jumpFit, len(t.Next))
	for d := range fits {
		fits[d] = t.fitJumps(d, inputs[d])
	}
	var steps []int
	for i := range t.Len() {
		if slices.ContainsFunc(fits, func(f jumpFit) bool { return f.jumps(i, jumpInNoise, jumpInSpread) && f.lasts(t, i) }) {
			steps = append(steps, i)
		}
	}
	if len(steps) < fewestResets {
		steps = slices.DeleteFunc(steps, func(i int) bool {
			return !slices.ContainsFunc(fits, func(f jumpFit) bool { return f.jumps(i, loneJumpInNoise, loneJumpInSpread) })
		})
	} else if float64(len(steps)) > mostResetsPerStep*float64(t.Len()) || !t.landAfresh(steps, fits, inputs) {
		return nil
	}
	if !moveMostStates(steps, fits) {
		return nil
	}
	return steps
}

// moveMostStates tells resets from a part of the machine that switches, which leaves
// the other states to go on as they were.
func moveMostStates(steps []int, fits []jumpFit) bool {
	const unusual = 3 // times the fit's usual miss
	moved := 0
	for _, f := range fits {
		squares := 0.0
		for _, i := range steps {
			squares += f.misses[i] * f.misses[i]
		}
		if math.Sqrt(squares/float64(len(steps))) > unusual*f.noise {
			moved++
		}
	}
	return 2*moved > len(fits)
}

// A jumpFit holds by how much a linear fit misses one state.
type jumpFit struct {
	misses        []float64 // by step
	noise, spread float64
}

func (f jumpFit) jumps(step int, inNoise, inSpread float64) bool {
	return math.Abs(f.misses[step]) > max(inNoise*f.noise, inSpread*f.spread)
}

// lasts reports whether the steps round a jump are ordinary. A step with none
// after it is one of a table of samples, or a run's last, and shows nothing.
func (f jumpFit) lasts(t *Transitions, step int) bool {
	ordinary := func(i int) bool { return 3*math.Abs(f.misses[i]) < math.Abs(f.misses[step]) }
	return step+1 < t.Len() && t.Origins[step+1].Follows && ordinary(step+1) && (!t.Origins[step].Follows || ordinary(step-1))
}

// fitJumps fits the move of a state to the inputs, by least squares that leave out
// what the last round missed most.
func (t *Transitions) fitJumps(d int, axis artifact.Axis) jumpFit {
	const rounds, trimmed = 4, 4
	moves := make([]float64, t.Len())
	for i := range moves {
		moves[i] = axes.Difference(&axis, t.Next[d][i], t.Inputs[d][i])
	}
	means, scales := make([]float64, len(t.Inputs)), make([]float64, len(t.Inputs))
	for k, column := range t.Inputs {
		means[k], scales[k] = stat.MeanStdDev(column, nil)
	}
	row := mat.NewVecDense(len(t.Inputs)+1, nil)
	load := func(i int) *mat.VecDense {
		row.SetVec(len(t.Inputs), 1)
		for k, column := range t.Inputs {
			row.SetVec(k, (column[i]-means[k])/max(scales[k], math.SmallestNonzeroFloat64))
		}
		return row
	}
	f := jumpFit{misses: slices.Clone(moves), noise: usualSize(moves), spread: scales[d]}
	for range rounds {
		normal, moment := mat.NewSymDense(row.Len(), nil), mat.NewVecDense(row.Len(), nil)
		for i := 0; i < t.Len(); i += 1 + t.Len()/mostStepsToFitUpon {
			if math.Abs(f.misses[i]) <= trimmed*f.noise {
				normal.SymRankOne(normal, 1, load(i))
				moment.AddScaledVec(moment, moves[i], row)
			}
		}
		for k := range row.Len() {
			normal.SetSym(k, k, normal.At(k, k)+1e-6) // an input may be constant
		}
		var factors mat.Cholesky
		var weights mat.VecDense
		if !factors.Factorize(normal) || factors.SolveVecTo(&weights, moment) != nil {
			break
		}
		for i := range f.misses {
			f.misses[i] = moves[i] - mat.Dot(&weights, load(i))
		}
		f.noise = usualSize(f.misses)
	}
	return f
}

// usualSize estimates the standard deviation of values about 0 from the size that
// three in four stay within, which a coarse sensor seldom makes 0.
func usualSize(values []float64) float64 {
	const normalQuantile = 1.15
	var sizes []float64
	for i := 0; i < len(values); i += 1 + len(values)/mostStepsToFitUpon {
		sizes = append(sizes, math.Abs(values[i]))
	}
	slices.Sort(sizes)
	return sizes[3*len(sizes)/4] / normalQuantile
}

// landAfresh tells resets from kicks. After a reset the state is independent of the
// one before, so the jumps vary more than the places where they land. A kick is
// independent of the state, and then it is the other way round.
func (t *Transitions) landAfresh(steps []int, fits []jumpFit, inputs []artifact.Axis) bool {
	var landings, jumps float64
	offsets := make([]float64, len(steps))
	for d, f := range fits {
		if f.spread == 0 {
			continue
		}
		for n, i := range steps {
			offsets[n] = axes.Difference(&inputs[d], t.Next[d][i], t.Next[d][steps[0]]) / f.spread
			jump := f.misses[i] / f.spread
			jumps += jump * jump / float64(len(steps))
		}
		landings += stat.Variance(offsets, nil)
	}
	return landings < 0.8*jumps
}
