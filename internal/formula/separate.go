package formula

import "slices"

// Separate holds some variables at fixed values, and writes what is left as a
// sum of formulas that share no variable. The first is a constant.
//
// The range of such a sum over a box is the sum of its parts' ranges, so the
// parts can be enclosed apart at no loss, and each over far fewer boxes.
func (f *Formula) Separate(fixed map[int]float64) []*Formula {
	s := sum{builder: newBuilder(), factors: map[int]int{}}
	s.constant = s.number(0)
	s.collect(s.copy(f, fixed), s.number(1))

	var roots []int
	for _, term := range s.terms {
		switch factor := s.factors[term]; {
		case s.isNumber(factor, 0) && !s.nodes[term].partial:
			continue
		case !s.isNumber(factor, 1):
			term = s.apply(opMul, factor, term)
		}
		// The term joins every part with which it shares a variable.
		roots = slices.DeleteFunc(roots, func(root int) bool {
			shares := s.nodes[root].uses&s.nodes[term].uses != 0
			if shares {
				term = s.apply(opAdd, root, term)
			}
			return shares
		})
		roots = append(roots, term)
	}
	parts := []*Formula{s.formula(s.constant)}
	for _, root := range roots {
		parts = append(parts, s.formula(root))
	}
	return parts
}

// A sum is a constant plus constant factors times terms. Being nodes, the
// constants keep an enclosure of their rounding.
type sum struct {
	*builder
	constant int
	terms    []int       // in order of appearance
	factors  map[int]int // by term
}

// collect adds factor times node i to the sum.
func (s *sum) collect(i, factor int) {
	n := s.nodes[i]
	constant := func(i int) bool { return s.nodes[i].op == opConst }
	switch {
	case n.op == opConst:
		s.constant = s.apply(opAdd, s.constant, s.apply(opMul, factor, i))
	case n.op == opAdd:
		s.collect(n.a, factor)
		s.collect(n.b, factor)
	case n.op == opSub:
		s.collect(n.a, factor)
		s.collect(n.b, s.unary(opNeg, factor))
	case n.op == opNeg:
		s.collect(n.a, s.unary(opNeg, factor))
	case n.op == opMul && constant(n.a):
		s.collect(n.b, s.apply(opMul, factor, n.a))
	case (n.op == opMul || n.op == opDiv) && constant(n.b):
		s.collect(n.a, s.apply(n.op, factor, n.b))
	default:
		if earlier, ok := s.factors[i]; ok {
			factor = s.apply(opAdd, earlier, factor)
		} else {
			s.terms = append(s.terms, i)
		}
		s.factors[i] = factor
	}
}
