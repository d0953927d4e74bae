package formula

import "sync"

// A Program evaluates some formulas in float64 arithmetic, and computes what
// they share once. It does not allocate, and is safe from many goroutines.
type Program struct {
	constants []float64 // the first registers
	variables []int     // the numbers of those in the next registers
	steps     []step    // each fills the next register
	results   []int32   // the register of each formula

	spare sync.Pool // of registers, where they are too many for the stack
}

// A step is an operation on registers.
type step struct {
	op      op
	a, b, c int32
}

// NewProgram returns the program for the formulas.
func NewProgram(formulas ...*Formula) *Program {
	nodes, roots := merge(formulas)
	order, p := needed(nodes, roots), new(Program)
	register, size := make([]int32, len(nodes)), int32(0)
	for _, kind := range []op{opConst, opVar, opNeg} {
		for _, i := range order {
			switch n := &nodes[i]; {
			case min(n.op, opNeg) != kind:
				continue
			case kind == opConst:
				p.constants = append(p.constants, n.value)
			case kind == opVar:
				p.variables = append(p.variables, n.a)
			default:
				p.steps = append(p.steps, step{n.op, register[n.a], register[n.b], register[n.c]})
			}
			register[i], size = size, size+1
		}
	}
	for _, root := range roots {
		p.results = append(p.results, register[root])
	}
	p.spare.New = func() any { return new(make([]float64, size)) }
	return p
}

// Eval writes the value of each formula to results, which may alias variables. A
// formula that is undefined there gives NaN or an infinity.
func (p *Program) Eval(variables, results []float64) {
	switch size := len(p.constants) + len(p.variables) + len(p.steps); {
	case size <= 32:
		var registers [32]float64
		p.run(registers[:], variables, results)
	case size <= 256:
		var registers [256]float64
		p.run(registers[:], variables, results)
	default:
		registers := p.spare.Get().(*[]float64)
		p.run(*registers, variables, results)
		p.spare.Put(registers)
	}
}

func (p *Program) run(r, variables, results []float64) {
	next := copy(r, p.constants)
	for _, v := range p.variables {
		r[next] = variables[v]
		next++
	}
	for _, s := range p.steps {
		switch x, y := r[s.a], r[s.b]; s.op {
		case opAdd:
			r[next] = x + y
		case opSub:
			r[next] = x - y
		case opMul:
			r[next] = x * y
		case opWhere:
			r[next] = pick(r[s.c], x, y)
		default:
			r[next] = s.op.eval(x, y)
		}
		next++
	}
	for k, register := range p.results {
		results[k] = r[register]
	}
}

// pick is where(condition, x, y) for a condition that may be NaN.
func pick(condition, x, y float64) float64 {
	switch condition {
	case 1:
		return x
	case 0:
		return y
	}
	return condition
}

// At evaluates the formula at one point. For many, a [Program] is far quicker.
func (f *Formula) At(variables ...float64) float64 {
	var result [1]float64
	NewProgram(f).Eval(variables, result[:])
	return result[0]
}
