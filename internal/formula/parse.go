package formula

import (
	"errors"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/expr-lang/expr/ast"
	"github.com/expr-lang/expr/conf"
	"github.com/expr-lang/expr/file"
	"github.com/expr-lang/expr/parser"

	"github.com/parapet-shield/parapet/internal/spell"
)

var (
	operators = map[string]op{"+": opAdd, "-": opSub, "*": opMul, "/": opDiv, "^": opPow, "**": opPow}
	functions = map[string]op{
		"sin": opSin, "cos": opCos, "tan": opTan, "tanh": opTanh, "atan": opAtan,
		"exp": opExp, "log": opLog, "sqrt": opSqrt, "abs": opAbs, "min": opMin, "max": opMax,
	}
)

// Parse reads a formula in which names[v] is variable v. There are at most
// MaxVariables names.
func Parse(text string, names []string) (*Formula, error) {
	if strings.TrimSpace(text) == "" {
		return nil, errors.New("the formula is empty; write one")
	}
	masked, words, err := mask(text)
	if err != nil {
		return nil, err
	}
	tree, err := parser.ParseWithConfig(masked, &conf.Config{})
	if err != nil {
		return nil, syntaxError(err)
	}
	t := translator{newBuilder(), words, names}
	root, err := t.translate(tree.Node)
	if err != nil {
		return nil, err
	}
	return t.formula(root), nil
}

// Constant returns the value of a formula without variables, such as "-pi/2".
func Constant(text string) (float64, error) {
	f, err := Parse(text, nil)
	if err != nil {
		return 0, err
	}
	return f.nodes[f.root].value, nil
}

func syntaxError(err error) error {
	var e *file.Error
	switch {
	case !errors.As(err, &e):
		return err
	case strings.Contains(e.Message, "nesting"):
		return errorAt(e.From, "signs or powers are nested too deep; flatten the formula")
	case strings.Contains(e.Message, "EOF"):
		return errors.New("the formula ends too soon; add a number or a name after the last operator")
	case strings.Contains(e.Message, `","`):
		return errorAt(e.From, "a comma only separates the arguments of min and max; write decimals with a point")
	case strings.Contains(e.Message, `"("`):
		return errorAt(e.From, "an operator is missing before (; write a product with *")
	}
	return errorAt(e.From, "a number or a name is missing here")
}

// A translator turns the parser's tree into nodes.
type translator struct {
	*builder
	words map[int]word
	names []string
}

func (t translator) translate(tree ast.Node) (int, error) {
	switch n := tree.(type) {
	case *ast.IdentifierNode:
		return t.leaf(n.Location().From)
	case *ast.UnaryNode:
		if n.Operator == "+" {
			return t.translate(n.Node)
		}
		return t.operation(opNeg, n.Location().From, n.Node)
	case *ast.BinaryNode:
		return t.operation(operators[n.Operator], n.Location().From, n.Left, n.Right)
	case *ast.CallNode:
		return t.call(n.Callee.Location().From, n.Arguments)
	}
	return 0, errorAt(tree.Location().From, "this is not arithmetic")
}

func (t translator) leaf(at int) (int, error) {
	w := t.words[at]
	if w.isNumber {
		return t.number(w.number), nil
	}
	if v := slices.Index(t.names, w.text); v >= 0 {
		return t.variable(v), nil
	}
	if w.text == "pi" {
		return t.number(math.Pi), nil
	}
	if _, ok := functions[w.text]; ok {
		return 0, errorAt(at, "%s is a function; write %[1]s(...)", w.text)
	}
	for _, name := range t.names {
		if strings.HasPrefix(name, w.text) && strings.TrimFunc(name, inName) != "" {
			return 0, errorAt(at, "unknown name %.60q; write the name %q in `backquotes`", w.text, name)
		}
	}
	return 0, errorAt(at, "unknown name %.60q; %s", w.text, spell.Hint(w.text, slices.Concat(t.names, []string{"pi"})))
}

func (t translator) call(at int, args []ast.Node) (int, error) {
	w := t.words[at]
	o, ok := functions[w.text]
	switch {
	case !ok && (w.isNumber || w.text == "pi" || slices.Contains(t.names, w.text)):
		return 0, errorAt(at, "an operator is missing after %q; write a product with *", w.text)
	case !ok:
		return 0, errorAt(at, "unknown function %.60q; the functions are %s", w.text, strings.Join(slices.Sorted(maps.Keys(functions)), ", "))
	case o.binary() && len(args) < 2:
		return 0, errorAt(at, "%s takes two or more arguments, not %d", w.text, len(args))
	case !o.binary() && len(args) != 1:
		return 0, errorAt(at, "%s takes one argument, not %d", w.text, len(args))
	}
	return t.operation(o, at, args...)
}

// operation applies o to its operands, from the left where there are several.
func (t translator) operation(o op, at int, operands ...ast.Node) (int, error) {
	result, err := t.translate(operands[0])
	if err != nil {
		return 0, err
	}
	if !o.binary() {
		result = t.unary(o, result)
	}
	for _, operand := range operands[1:] {
		next, err := t.translate(operand)
		if err != nil {
			return 0, err
		}
		if o == opDiv && t.nodes[next].op == opConst && t.nodes[next].value == 0 {
			return 0, errorAt(at, "this divides by 0; check the divisor")
		}
		result = t.apply(o, result, next)
	}
	if n := t.nodes[result]; n.op == opConst && (math.IsNaN(n.value) || math.IsInf(n.value, 0)) {
		return 0, errorAt(at, "this operation gives %v; check its numbers", n.value)
	}
	return result, nil
}
