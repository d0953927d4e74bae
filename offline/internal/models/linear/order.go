package linear

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/parapet-shield/parapet/internal/numfmt"
	"github.com/parapet-shield/parapet/offline/internal/logs"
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

func newRecord(m *Machine, data *logs.Transitions, disturbances [][2]float64) *record {
	r := &record{machine: m, data: data, centre: slices.Clone(m.Model.Centre), depth: make([]int, data.Len())}
	for k := range r.centre {
		r.width = append(r.width, m.Limits[k].Width())
	}
	for _, d := range disturbances {
		r.centre, r.width = append(r.centre, d[0]/2+d[1]/2), append(r.width, max(d[1]-d[0], math.SmallestNonzeroFloat32))
	}
	for step, o := range data.Origins {
		if o.Follows && step > 0 {
			r.depth[step] = r.depth[step-1] + 1
		}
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

// chooseOrder returns the history with the best Bayesian information criterion.
func (r *record) chooseOrder(ctx context.Context) (order, memory int, err error) {
	longestOrder, longestMemory, err := r.longest()
	if err != nil {
		return 0, 0, err
	}
	all, steps := r.lagsOf(longestOrder, longestMemory), r.stepsAfter(max(longestOrder-1, longestMemory))
	if skip := (len(steps) + orderRows - 1) / orderRows; skip > 1 {
		steps = slices.DeleteFunc(steps, func(step int) bool { return step/64%skip != 0 })
	}
	t := r.tableOf(all, steps)
	whole, rows, best := t.triangle(0, t.rows), float64(t.rows), math.Inf(1)
	least := leastMemory(r.machine.Controls)
	for readings := 1; readings <= longestOrder; readings++ {
		// With the controls last and by age, one factorisation serves every memory.
		lags := r.lagsOf(readings, longestMemory)
		age := func(l lag) int {
			if k := l.input - t.targets; k < 0 || k >= len(r.machine.Controls) {
				return -1
			}
			return l.steps
		}
		slices.SortStableFunc(lags, func(a, b lag) int { return age(a) - age(b) })
		columns := []int{len(all)}
		for _, l := range lags {
			columns = append(columns, slices.Index(all, l))
		}
		for d := range t.targets {
			columns = append(columns, t.features+d)
		}
		part := columnsOf(whole, columns)
		for controls := least; controls <= longestMemory; controls++ {
			features, criterion := len(r.lagsOf(readings, controls))+1, 0.0
			for d := range t.targets {
				sum := rows * finestMiss * finestMiss
				for i := features; i < len(columns); i++ {
					sum += math.Pow(part.At(i, len(lags)+1+d), 2)
				}
				criterion += rows*math.Log(sum) + float64(features)*math.Log(rows)
			}
			if criterion < best {
				best, order, memory = criterion, readings, controls
			}
		}
	}
	return order, memory, ctx.Err()
}
