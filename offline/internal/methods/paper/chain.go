package paper

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// tiny is a probability that the elimination treats as 0, which keeps it clear
// of slow subnormal numbers.
const tiny = 1e-100

// A chain is the Markov chain that a policy induces, factorised.
//
// A cell can leak 1e-18 of its mass in a step, which 1 - P[i][i] would lose. So
// the elimination never subtracts: each pivot is the sum of what leaves its row
// (the method of Grassmann, Taksar and Heyman).
type chain struct {
	exit  []float64 // by cell: the chance of leaving the safe set before stopping
	steps []float64 // by cell: the expected steps until either

	cells  []int     // of the rows: those where the policy moves
	matrix []float64 // [row][row]: multipliers, pivots on the diagonal, then chances
	ends   []int     // by row: the columns from here on are 0
}

func (c *chain) row(i int) []float64 { return c.matrix[i*len(c.cells) : (i+1)*len(c.cells)] }

// solve sets exit and steps. Where the policy would circle for ever, it is
// changed to stop, which wins no less.
func (c *chain) solve(ctx context.Context, policy []choice, avoided []bool) error {
	c.cells = c.cells[:0]
	rowOf := make([]int, len(policy))
	for cell := range policy {
		if policy[cell].moving {
			rowOf[cell] = len(c.cells)
			c.cells = append(c.cells, cell)
		}
	}
	n := len(c.cells)
	c.matrix, c.ends = slices.Grow(c.matrix[:0], n*n)[:n*n], make([]int, n)
	clear(c.matrix)
	exit, steps, leak := make([]float64, n), make([]float64, n), make([]float64, n)

	for i, cell := range c.cells {
		if err := ctx.Err(); err != nil {
			return err
		}
		row, first, end := c.row(i), i, i+1
		exit[i], steps[i] = policy[cell].exit, 1
		for _, m := range policy[cell].moves {
			switch j := rowOf[m.cell]; {
			case avoided[m.cell]:
				exit[i] += m.chance
			case j < n && c.cells[j] == m.cell:
				row[j], first, end = m.chance, min(first, j), max(end, j+1)
			default:
				leak[i] += m.chance
			}
		}
		for k := first; k < i; k++ {
			if row[k] < tiny {
				row[k] = 0
				continue
			}
			above := c.row(k)
			row[k] /= above[k]
			floats.AddScaled(row[k+1:c.ends[k]], row[k], above[k+1:c.ends[k]])
			exit[i] += row[k] * exit[k]
			steps[i] += row[k] * steps[k]
			leak[i] += row[k] * leak[k]
			end = max(end, c.ends[k])
		}
		row[i], c.ends[i] = exit[i]+leak[i]+sum(row[i+1:end]), end
		if row[i] < tiny {
			policy[cell].moving = false
			clear(row)
			row[i], exit[i], steps[i], leak[i] = 1, 0, 0, 1
		}
	}

	c.exit, c.steps = make([]float64, len(policy)), make([]float64, len(policy))
	for i := n - 1; i >= 0; i-- {
		row := c.row(i)
		for j := i + 1; j < c.ends[i]; j++ {
			exit[i] += row[j] * exit[j]
			steps[i] += row[j] * steps[j]
		}
		exit[i], steps[i] = exit[i]/row[i], steps[i]/row[i]
		c.exit[c.cells[i]], c.steps[c.cells[i]] = exit[i], steps[i]
	}
	for cell := range policy {
		if avoided[cell] {
			c.exit[cell] = 1
		}
	}
	return nil
}

// sum adds in order; floats.Sum's order depends on the slice's alignment.
func sum(xs []float64) (total float64) {
	for _, x := range xs {
		total += x
	}
	return total
}

// visits returns how many steps a run from start takes in each cell, on average.
func (c *chain) visits(start int) []float64 {
	byCell := make([]float64, len(c.exit))
	from, moving := slices.BinarySearch(c.cells, start)
	if !moving {
		return byCell
	}
	x := make([]float64, len(c.cells))
	x[from] = 1
	for i := from; i < len(x); i++ {
		row := c.row(i)
		x[i] /= row[i]
		floats.AddScaled(x[i+1:c.ends[i]], x[i], row[i+1:c.ends[i]])
	}
	for i := len(x) - 1; i >= 0; i-- {
		floats.AddScaled(x[:i], x[i], c.row(i)[:i])
		byCell[c.cells[i]] = x[i]
	}
	return byCell
}
