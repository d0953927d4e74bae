package formula

// A Func evaluates a formula in float64 arithmetic. Its variables are those of
// first and then those of second. It does not allocate, and is safe from many
// goroutines.
type Func func(first, second []float64) float64

// Func returns the formula as a function whose first argument holds split
// variables.
func (f *Formula) Func(split int) Func { return f.compile(f.root, split) }

func (f *Formula) compile(i, split int) Func {
	n := f.nodes[i]
	o, v, value := n.op, n.a, n.value
	switch {
	case o == opConst:
		return func(_, _ []float64) float64 { return value }
	case o == opVar && v < split:
		return func(x, _ []float64) float64 { return x[v] }
	case o == opVar:
		return func(_, u []float64) float64 { return u[v-split] }
	case o == opMul && f.nodes[n.a].op == opConst:
		return f.compileScaled(f.nodes[n.a].value, n.b, split)
	}
	a := f.compile(n.a, split)
	if !o.binary() {
		apply := unaries[o]
		return func(x, u []float64) float64 { return apply(a(x, u)) }
	}
	b := f.compile(n.b, split)
	switch o {
	case opAdd:
		return func(x, u []float64) float64 { return a(x, u) + b(x, u) }
	case opSub:
		return func(x, u []float64) float64 { return a(x, u) - b(x, u) }
	case opMul:
		return func(x, u []float64) float64 { return a(x, u) * b(x, u) }
	}
	return func(x, u []float64) float64 { return o.eval(a(x, u), b(x, u)) }
}

// compileScaled compiles c times node i, the commonest shape of a term.
func (f *Formula) compileScaled(c float64, i, split int) Func {
	switch o, v := f.nodes[i].op, f.nodes[i].a; {
	case o == opVar && v < split:
		return func(x, _ []float64) float64 { return c * x[v] }
	case o == opVar:
		return func(_, u []float64) float64 { return c * u[v-split] }
	}
	a := f.compile(i, split)
	return func(x, u []float64) float64 { return c * a(x, u) }
}
