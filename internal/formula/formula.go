// Package formula parses the formulas of a problem, evaluates them at points
// and encloses their values over boxes. docs/reference/formulas.md describes the language.
//
// A number in a formula, pi included, stands for the float64 nearest to it.
// Enclosures hold the formula's value in exact arithmetic on those numbers.
package formula

import (
	"math"
	"math/bits"
	"slices"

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

// Compared returns the variables that decide which branches the formula takes.
func (f *Formula) Compared() Set { return f.nodes[f.root].compared }

// Size returns the number of distinct constants, variables and operations.
func (f *Formula) Size() int { return len(f.nodes) }

// Repeats reports whether the formula is seen to have a period in a variable:
// that is, the variable enters only through sines, cosines and tangents of sums
// that the period moves by whole turns, to within a relative 2^-50.
func (f *Formula) Repeats(variable int, period float64) bool {
	b := newBuilder()
	v, root := b.variable(variable), b.copy(f, nil)
	repeats := map[int]bool{}
	for _, i := range needed(b.nodes, []int{root}) {
		n := b.nodes[i]
		repeats[i] = !n.uses.Has(variable) || !n.op.leaf() && repeats[n.a] && repeats[n.b] && repeats[n.c]
		if !repeats[i] && (n.op == opSin || n.op == opCos || n.op == opTan) {
			s := b.sumOf(n.a)
			repeats[i] = !slices.ContainsFunc(s.terms, func(term int) bool {
				turns := b.nodes[s.factors[term]].value * period / (2 * math.Pi)
				return !repeats[term] && (term != v || math.Abs(turns-math.Round(turns)) > 0x1p-50*math.Abs(turns))
			})
		}
	}
	return repeats[root]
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
