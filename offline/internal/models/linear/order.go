package linear

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/parapet-shield/parapet/internal/numfmt"
	"github.com/parapet-shield/parapet/offline/internal/logs"
	"github.com/parapet-shield/parapet/offline/internal/models/leastsq"
	"github.com/parapet-shield/parapet/offline/internal/thresholds"
)

// Limits on a fitted history. The longest covers a dead time of some 30 steps.
const (
	mostReadings = 16
	mostControls = 40
	mostEntries  = 72

	// rowsPerWeight is how many logged steps each fitted weight needs.
	rowsPerWeight = 10

	// fewestSteps is how many it takes to see anything of the residuals' tail.
	fewestSteps = 100

	// orderRows is how many steps are enough to choose an order from.
	orderRows = 20_000
)

// A lag is one input of a step, so many steps back. Inputs are the states, the
// controls and the disturbances.
type lag struct{ input, steps int }

// A record is the logs, with each input centred and in usual widths.
type record struct {
	machine       *Machine
	data          *logs.Transitions
	centre, width []float64 // by input
	depth         []int     // by step, how many before it are of the same run
}

func newRecord(m *Machine, data *logs.Transitions) *record {
	r := &record{machine: m, data: data, centre: slices.Clone(m.Model.Centre)}
	r.depth = leastsq.Runs(data.Len(), func(step int) bool { return data.Origins[step].Follows })
	for k := range r.centre {
		r.width = append(r.width, m.Limits[k].Width())
	}
	for _, d := range m.Disturbances {
		r.centre, r.width = append(r.centre, d.Min/2+d.Max/2), append(r.width, max(d.Max-d.Min, math.SmallestNonzeroFloat32))
	}
	return r
}

// lagsOf lists the features of a model with so many readings and past controls. A
// control has no effect before its delay is over.
func (r *record) lagsOf(order, memory int) (lags []lag) {
	states, controls := len(r.machine.States), r.machine.Controls
	for input := range r.centre {
		first, last := 0, order-1
		if k := input - states; 0 <= k && k < len(controls) {
			first, last = controls[k].Delay, memory
		}
		for steps := first; steps <= last; steps++ {
			lags = append(lags, lag{input, steps})
		}
	}
	return lags
}

// stepsAfter lists those with at least so many before them in their run.
func (r *record) stepsAfter(depth int) (steps []int) {
	for step, d := range r.depth {
		if d >= depth {
			steps = append(steps, step)
		}
	}
	return steps
}

func (r *record) value(l lag, step int) float64 {
	return (r.data.Inputs[l.input][step-l.steps] - r.centre[l.input]) / r.width[l.input]
}

// tableOf has the lags and a constant as its features, and the next readings as its targets.
func (r *record) tableOf(lags []lag, steps []int) *table {
	return &table{rows: len(steps), features: len(lags) + 1, targets: len(r.data.Next), fill: func(row int, into []float64) {
		for k, l := range lags {
			into[k] = r.value(l, steps[row])
		}
		into[len(lags)] = 1
		for d, next := range r.data.Next {
			into[len(lags)+1+d] = (next[steps[row]] - r.centre[d]) / r.width[d]
		}
	}}
}

// longest returns the longest history that the logs can support: one that leaves
// two thirds of the steps, and enough of them for its weights.
func (r *record) longest() (order, memory int, err error) {
	m, least := r.machine, leastMemory(r.machine.Controls)
	fits := func(order, memory int) bool {
		rows := len(r.stepsAfter(max(order-1, memory)))
		return rows >= rowsPerWeight*(len(r.lagsOf(order, memory))+1) &&
			(order == 1 && memory == least || 3*rows >= 2*r.data.Len() && order*len(m.States)+memory*len(m.Controls) <= mostEntries)
	}
	if order, memory = 1, least; !fits(order, memory) || len(r.stepsAfter(memory)) < fewestSteps {
		return 0, 0, tooFewSteps(len(r.stepsAfter(memory)), max(fewestSteps, rowsPerWeight*(len(r.lagsOf(order, memory))+1)))
	}
	for order < mostReadings && fits(order+1, memory+2) {
		order, memory = order+1, memory+2
	}
	for memory < least+mostControls && fits(order, memory+1) {
		memory++
	}
	return order, memory, nil
}

func tooFewSteps(has, needs int) error {
	return fmt.Errorf("the logs have %s with a full history, and a linear model of this machine needs %s; record a longer run",
		numfmt.Plural(has, "step"), numfmt.Count(needs))
}

// A structure is the form of a model.
type structure struct {
	order, memory int

	// prior is the residuals' deviation over that of the controls' weights. A log
	// whose controls move smoothly cannot tell one lag's weight from the next. The
	// prior then keeps each weight, and its error, to the size that the log shows
	// them to have on the whole.
	prior float64
}

// priors are those that a model is tried with.
var priors = [...]float64{1e-6, 1e-5, 1e-4, 1e-3, 3e-3, 1e-2, 3e-2, 0.1, 0.3, 1, 3, 10}

func (r *record) isControl(l lag) bool {
	k := l.input - len(r.machine.States)
	return 0 <= k && k < len(r.machine.Controls)
}

// chooseStructure returns the one that makes the logs likeliest: with the
// controls' weights integrated out over their prior, and the other weights
// charged for by the Bayesian information criterion.
func (r *record) chooseStructure(ctx context.Context) (chosen structure, err error) {
	longestOrder, longestMemory, err := r.longest()
	if err != nil {
		return chosen, err
	}
	all, steps := r.lagsOf(longestOrder, longestMemory), r.stepsAfter(max(longestOrder-1, longestMemory))
	if skip := (len(steps) + orderRows - 1) / orderRows; skip > 1 {
		steps = slices.DeleteFunc(steps, func(step int) bool { return step/64%skip != 0 })
	}
	t := r.tableOf(all, steps)
	whole, rows := t.triangle(0, t.rows), float64(t.rows)
	type scored struct {
		structure
		criterion float64
	}
	var tried []scored
	for order := 1; order <= longestOrder && ctx.Err() == nil; order++ {
		// With the controls last and by age, one factorisation serves every memory.
		lags := slices.DeleteFunc(r.lagsOf(order, longestMemory), r.isControl)
		others := len(lags) + 1
		controls := slices.DeleteFunc(slices.Clone(all), func(l lag) bool { return !r.isControl(l) })
		slices.SortStableFunc(controls, func(a, b lag) int { return a.steps - b.steps })
		columns := []int{len(all)}
		for _, l := range append(lags, controls...) {
			columns = append(columns, slices.Index(all, l))
		}
		for d := range t.targets {
			columns = append(columns, t.features+d)
		}
		size := len(columns) - others
		left := mat.DenseCopyOf(columnsOf(whole, columns).Slice(others, len(columns), others, len(columns)))
		for _, prior := range priors {
			damping := mat.NewDense(len(controls), size, nil)
			for k := range controls {
				damping.Set(k, k, prior)
			}
			part := merge(left, damping)
			for memory := leastMemory(r.machine.Controls); memory <= longestMemory; memory++ {
				weights, charge := len(r.lagsOf(order, memory))+1-others, float64(others)*math.Log(rows)
				for k := range weights {
					charge += 2 * math.Log(math.Abs(part.At(k, k))/prior)
				}
				criterion := float64(t.targets) * charge
				for d := range t.targets {
					sum := rows * finestMiss * finestMiss
					for i := weights; i < size; i++ {
						sum += part.At(i, len(controls)+d) * part.At(i, len(controls)+d)
					}
					criterion += rows * math.Log(sum)
				}
				tried = append(tried, scored{structure{order, memory, prior}, criterion})
			}
		}
	}
	if err := ctx.Err(); err != nil {
		return chosen, err
	}
	// A short history makes a quick step, so it wins wherever it does about as well.
	entries := func(s scored) float64 { return float64(s.order*t.targets + s.memory*len(r.machine.Controls)) }
	charge := func(s scored) float64 {
		return s.criterion + thresholds.WorthAnEntry*rows*float64(t.targets)*entries(s)
	}
	return slices.MinFunc(tried, func(a, b scored) int { return cmp.Compare(charge(a), charge(b)) }).structure, nil
}
