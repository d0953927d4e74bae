package formula

import "slices"

// Separate holds some variables at fixed values, and writes what is left as a
// sum of formulas that share no variable. The first is a constant.
//
// The range of such a sum over a box is the sum of its parts' ranges, so the
// parts can be enclosed apart at no loss, and each over far fewer boxes.
func (f *Formula) Separate(fixed map[int]float64) []*Formula {
	b := newBuilder()
	s := b.sumOf(b.copy(f, fixed))
	var roots []int
	for _, term := range s.scaledTerms() {
		// The term joins every part with which it shares a variable.
		roots = slices.DeleteFunc(roots, func(root int) bool {
			shares := b.nodes[root].uses&b.nodes[term].uses != 0
			if shares {
				term = b.apply(opAdd, root, term)
			}
			return shares
		})
		roots = append(roots, term)
	}
	parts := []*Formula{b.formula(s.offset)}
	for _, root := range roots {
		parts = append(parts, b.formula(root))
	}
	return parts
}

// A sum is a constant plus constant factors times terms. Being nodes, the
// constants keep an enclosure of their rounding.
type sum struct {
	*builder
	offset  int
	terms   []int       // in order of appearance
	factors map[int]int // by term
}

// sumOf writes node i as a sum.
func (b *builder) sumOf(i int) *sum {
	s := &sum{builder: b, offset: b.number(0), factors: map[int]int{}}
	s.collect(i, b.number(1))
	return s
}

// collect adds factor times node i to the sum.
func (s *sum) collect(i, factor int) {
	n := s.nodes[i]
	constant := func(i int) bool { return s.nodes[i].op == opConst }
	switch {
	case n.op == opConst:
		s.offset = s.apply(opAdd, s.offset, s.apply(opMul, factor, i))
	case n.spelled == manyOperations: // named terms that double at every level
		s.addTerm(i, factor)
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
		s.addTerm(i, factor)
	}
}

func (s *sum) addTerm(i, factor int) {
	if earlier, ok := s.factors[i]; ok {
		factor = s.apply(opAdd, earlier, factor)
	} else {
		s.terms = append(s.terms, i)
	}
	s.factors[i] = factor
}

// scaledTerms returns each term times its factor, without those that cancel.
func (s *sum) scaledTerms() (scaled []int) {
	for _, term := range s.terms {
		switch factor := s.factors[term]; {
		case s.isNumber(factor, 0) && !s.nodes[term].partial:
		case s.isNumber(factor, 1):
			scaled = append(scaled, term)
		default:
			scaled = append(scaled, s.apply(opMul, factor, term))
		}
	}
	return scaled
}

// total returns the sum as one node.
func (s *sum) total() int {
	result := s.offset
	for _, term := range s.scaledTerms() {
		result = s.apply(opAdd, result, term)
	}
	return result
}
