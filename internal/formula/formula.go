// Package formula parses the formulas of a problem, evaluates them at points
// and encloses their values over boxes. docs/formulas.md describes the language.
//
// A number in a formula, pi included, stands for the float64 nearest to it.
// Enclosures hold the formula's value in exact arithmetic on those numbers.
package formula

import (
	"math/bits"

	"github.com/parapet-shield/parapet/artifact"
)

// MaxDisturbances is the most disturbances that a problem can have.
const MaxDisturbances = 8

// MaxVariables is the most variables that a formula can be given.
const MaxVariables = artifact.MaxPredictiveStates + artifact.MaxControls + MaxDisturbances

// A Set is a set of variables: bit v stands for variable v.
type Set uint32

// Range returns the variables from first up to, but not including, end.
func Range(first, end int) Set { return Set(1)<<end - Set(1)<<first }

// Has reports whether variable v is in the set.
func (s Set) Has(v int) bool { return s>>v&1 != 0 }

// List returns the variables in ascending order.
func (s Set) List() []int {
	list := make([]int, 0, bits.OnesCount32(uint32(s)))
	for ; s != 0; s &= s - 1 {
		list = append(list, bits.TrailingZeros32(uint32(s)))
	}
	return list
}

// A Formula is a real function of numbered variables. It is immutable.
type Formula struct {
	nodes []node // operands before their operations
	root  int
}

// Variables returns the variables that the formula uses.
func (f *Formula) Variables() Set { return f.nodes[f.root].uses }

// Curved returns the variables that enter the formula other than as a term with
// a constant factor.
func (f *Formula) Curved() Set { return f.nodes[f.root].curved }

// Branches reports whether the formula holds a condition.
func (f *Formula) Branches() bool { return f.nodes[f.root].branches }

// Size returns the number of distinct constants, variables and operations.
func (f *Formula) Size() int { return len(f.nodes) }

// Fix returns the formula with some variables held at the given values.
func (f *Formula) Fix(values map[int]float64) *Formula {
	b := newBuilder()
	return b.formula(b.copy(f, values))
}

// Minus returns the formula less a variable. Where it is that variable plus other
// terms, the variable cancels exactly, in every branch.
func (f *Formula) Minus(variable int) *Formula {
	b := newBuilder()
	v := b.variable(variable)
	done := map[int]int{}
	var subtract func(i int) int
	subtract = func(i int) int {
		result, ok := done[i]
		if ok {
			return result
		}
		if n := b.nodes[i]; n.op == opWhere {
			result = b.where(n.c, subtract(n.a), subtract(n.b))
		} else {
			result = b.sumOf(b.apply(opSub, i, v)).total()
		}
		done[i] = result
		return result
	}
	return b.formula(subtract(b.copy(f, nil)))
}
