package formula

import (
	"maps"
	"slices"
	"strings"
)

// A function is a name that can be called. To add one that is not made of
// others, give it an op, with its rules in op.go, derivative.go and linear_rules.go.
type function struct {
	arguments int
	orMore    bool
	build     func(p *parser, at int, args []int) int
}

var functions = map[string]function{
	"sin": ofOne(opSin), "cos": ofOne(opCos), "tan": ofOne(opTan), "tanh": ofOne(opTanh),
	"asin": ofOne(opAsin), "acos": ofOne(opAcos), "atan": ofOne(opAtan),
	"exp": ofOne(opExp), "log": ofOne(opLog), "sqrt": ofOne(opSqrt), "abs": ofOne(opAbs), "floor": ofOne(opFloor),
	"atan2": {2, false, fromTheLeft(opAtan2)}, "mod": {2, false, fromTheLeft(opMod)},
	"min": {2, true, fromTheLeft(opMin)}, "max": {2, true, fromTheLeft(opMax)},
	"hypot": {2, true, buildHypot}, "clamp": {3, false, buildClamp}, "sign": {1, false, buildSign},
	"where": {3, false, func(p *parser, _ int, args []int) int { return p.branch(args[0], args[1], args[2]) }},
}

func ofOne(o op) function {
	return function{1, false, func(p *parser, at int, args []int) int { return p.operation(o, at, args[0], args[0]) }}
}

func fromTheLeft(o op) func(*parser, int, []int) int {
	return func(p *parser, at int, args []int) int {
		result := args[0]
		for _, next := range args[1:] {
			result = p.operation(o, at, result, next)
		}
		return result
	}
}

func buildHypot(p *parser, at int, args []int) int {
	for k, x := range args {
		args[k] = p.operation(opMul, at, x, x)
	}
	squares := fromTheLeft(opAdd)(p, at, args)
	return p.operation(opSqrt, at, squares, squares)
}

func buildClamp(p *parser, at int, args []int) int {
	if low, high := p.nodes[args[1]], p.nodes[args[2]]; low.op == opConst && high.op == opConst && low.value > high.value {
		p.fail(errorAt(at, "the low end of this clamp is above its high end; write clamp(value, low, high)"))
	}
	return p.apply(opMin, p.apply(opMax, args[0], args[1]), args[2])
}

func buildSign(p *parser, _ int, args []int) int {
	x, zero := args[0], p.number(0)
	return p.where(p.compare(">", x, zero), p.number(1), p.where(p.compare("<", x, zero), p.number(-1), zero))
}

// call reads the arguments of a function, after its "(", and applies it.
func (p *parser) call(t token) value {
	f, ok := functions[t.text]
	switch {
	case !ok && (t.kind == number || t.text == "pi" || slices.Contains(p.scope.names, t.text)):
		return p.fail(errorAt(t.at, "an operator is missing after %q; write a product with *", t.text))
	case !ok:
		return p.fail(errorAt(t.at, "unknown function %.60q; the functions are %s", t.text, strings.Join(slices.Sorted(maps.Keys(functions)), ", ")))
	}
	args := p.arguments(t.text == "where")
	switch {
	case p.err != nil:
		return p.fail(p.err)
	case len(args) < f.arguments || len(args) > f.arguments && !f.orMore:
		return p.fail(errorAt(t.at, "%s takes %s, not %d", t.text, f.takes(), len(args)))
	}
	result := f.build(p, t.at, args)
	p.checkSize()
	return value{node: result, at: t.at}
}

// arguments reads up to the closing ")". Those of where start with a condition.
func (p *parser) arguments(isWhere bool) (args []int) {
	for {
		if _, ok := p.take(")"); ok {
			return args
		}
		switch k := len(args); {
		case isWhere && k == 0:
			args = append(args, p.condition(p.either()))
		case isWhere && p.isNumber(args[0], float64(k-1)): // a constant condition rules this branch out
			p.untaken++
			args = append(args, p.numeric(p.either()))
			p.untaken--
		default:
			args = append(args, p.numeric(p.either()))
		}
		if _, ok := p.take(","); !ok {
			p.expect(")")
			return args
		}
	}
}

func (f function) takes() string {
	if f.orMore {
		return "two or more arguments"
	}
	return [...]string{1: "one argument", "two arguments", "three arguments"}[f.arguments]
}
