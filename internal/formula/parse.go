package formula

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/parapet-shield/parapet/internal/spell"
)

// maxNesting is the most signs, powers and nots within one another.
const maxNesting = 10000

// A parser reads this grammar, by recursive descent:
//
//	either     = both {"or" both}
//	both       = negation {"and" negation}
//	negation   = "not" negation | comparison
//	comparison = sum {("<" | "<=" | ">" | ">=" | "==" | "!=") sum}
//	sum        = product {("+" | "-") product}
//	product    = signed {("*" | "/") signed}
//	signed     = ("+" | "-") signed | operand [("^" | "**") signed]
//	operand    = number | name | name "(" either {"," either} ")" | "(" either ")"
//
// It keeps the first error, and after one it sees the end of the text.
type parser struct {
	*builder
	scope    *Scope
	tokens   []token // those to come; the last is the end
	err      error
	nesting  int
	untaken  int         // how many branches around this place are never taken
	imported map[int]int // the nodes of the terms used so far, by their place in the scope
}

// A value is a part of a formula that has been read.
type value struct {
	node        int
	isCondition bool
	at          int // where it starts
}

func (s *Scope) parse(text string, b *builder) (term, error) {
	if strings.TrimSpace(text) == "" {
		return term{}, errors.New("the formula is empty; write one")
	}
	tokens, err := scan(text)
	if err != nil {
		return term{}, err
	}
	p := &parser{builder: b, scope: s, tokens: tokens, imported: map[int]int{}}
	v := p.either()
	p.expect("")
	if p.err != nil {
		return term{}, p.err
	}
	return term{p.formula(v.node), v.isCondition}, nil
}

// fail records an error, and returns a value with which reading can wind up.
func (p *parser) fail(err error) value {
	if p.err == nil {
		p.err, p.tokens = err, p.tokens[len(p.tokens)-1:]
	}
	return value{node: p.number(1)}
}

// take reads the next token if it is one of the given symbols or bare words.
func (p *parser) take(texts ...string) (token, bool) {
	t := p.tokens[0]
	if t.kind == quotedName || !slices.Contains(texts, t.text) {
		return t, false
	}
	if t.kind != end {
		p.tokens = p.tokens[1:]
	}
	return t, true
}

// expect reads the symbol that must follow a complete formula: ")", or "" at the end.
func (p *parser) expect(text string) {
	switch t, ok := p.take(text); {
	case ok:
	case t.kind != symbol:
		p.fail(errorAt(t.at, "an operator is missing before %q; write a product with *", t.text))
	case t.text == "(":
		p.fail(errorAt(t.at, "an operator is missing before (; write a product with *"))
	default:
		p.fail(errorAt(t.at, "a comma only separates the arguments of a function; write decimals with a point"))
	}
}

const (
	numberNeeded    = "this is a condition, and a number is needed; write where(condition, 1, 0)"
	conditionNeeded = "this is a number, and a condition is needed; compare it with < or >"
)

// numeric returns the node of a value that must be a number.
func (p *parser) numeric(v value) int {
	if v.isCondition {
		return p.fail(errorAt(v.at, numberNeeded)).node
	}
	return v.node
}

// condition returns the node of a value that must be a condition.
func (p *parser) condition(v value) int {
	if !v.isCondition {
		return p.fail(errorAt(v.at, conditionNeeded)).node
	}
	return v.node
}

// operation applies o to numbers, and checks a result that is constant.
func (p *parser) operation(o op, at, x, y int) int {
	result := p.apply(o, x, y)
	switch n, divisor := p.nodes[result], p.nodes[y]; {
	case p.untaken > 0:
	case (o == opDiv || o == opMod) && divisor.op == opConst && divisor.value == 0:
		p.fail(errorAt(at, "this divides by 0; check the divisor"))
	case n.op == opConst && (math.IsNaN(n.value) || math.IsInf(n.value, 0)):
		p.fail(errorAt(at, "this operation gives %v; check its numbers", n.value))
	}
	return result
}

func (p *parser) either() value { return p.junction("or", opOr, p.both) }
func (p *parser) both() value   { return p.junction("and", opAnd, p.negation) }

// junction reads conditions joined by a word. Each needs a value only where
// those before it leave the answer open.
func (p *parser) junction(word string, o op, next func() value) value {
	v := next()
	for {
		if _, ok := p.take(word); !ok {
			return v
		}
		left := p.condition(v)
		v.node = p.apply(o, left, p.given(left, o == opAnd, p.condition(next())))
		p.checkSize()
	}
}

func (p *parser) negation() value {
	t := p.tokens[0]
	if t.kind != name || t.text != "not" {
		return p.comparison()
	}
	// An axis may be named not. It is then never followed by an operand.
	if next := p.tokens[1]; slices.Contains(p.scope.names, t.text) && !next.startsOperand() {
		return p.comparison()
	}
	p.take("not")
	return value{p.unary(opNot, p.condition(p.nested(p.negation))), true, t.at}
}

// comparison reads a sum, or a chain such as 0 < x <= 1.
func (p *parser) comparison() value {
	left := p.sum()
	result := left
	for first := true; ; first = false {
		t, ok := p.take("<", "<=", ">", ">=", "==", "!=")
		if !ok {
			return result
		}
		right := p.sum()
		link := p.compare(t.text, p.numeric(left), p.numeric(right))
		if !first {
			link = p.apply(opAnd, result.node, link)
		}
		result, left = value{link, true, result.at}, right
	}
}

func (b *builder) compare(sign string, x, y int) int {
	switch sign {
	case "<":
		return b.apply(opLess, x, y)
	case "<=":
		return b.apply(opLessOrEqual, x, y)
	case ">":
		return b.apply(opLess, y, x)
	case ">=":
		return b.apply(opLessOrEqual, y, x)
	case "==":
		return b.apply(opEqual, x, y)
	}
	return b.unary(opNot, b.apply(opEqual, x, y))
}

func (p *parser) sum() value     { return p.chain(p.product, "+", "-") }
func (p *parser) product() value { return p.chain(p.signed, "*", "/") }

var operators = map[string]op{"+": opAdd, "-": opSub, "*": opMul, "/": opDiv}

// chain reads operands joined by operators that group from the left.
func (p *parser) chain(next func() value, symbols ...string) value {
	v := next()
	for {
		t, ok := p.take(symbols...)
		if !ok {
			return v
		}
		v.node = p.operation(operators[t.text], t.at, p.numeric(v), p.numeric(next()))
	}
}

func (p *parser) signed() value {
	if t, ok := p.take("+", "-"); ok {
		x := p.numeric(p.nested(p.signed))
		if t.text == "-" {
			x = p.operation(opNeg, t.at, x, x)
		}
		return value{node: x, at: t.at}
	}
	v := p.operand()
	if t, ok := p.take("^", "**"); ok {
		v.node = p.operation(opPow, t.at, p.numeric(v), p.numeric(p.nested(p.signed)))
	}
	return v
}

func (p *parser) nested(next func() value) value {
	if p.nesting == maxNesting {
		return p.fail(errorAt(p.tokens[0].at, "signs or powers are nested too deep; flatten the formula"))
	}
	p.nesting++
	v := next()
	p.nesting--
	return v
}

func (p *parser) operand() value {
	t := p.tokens[0]
	switch {
	case t.kind == end:
		return p.fail(errors.New("the formula ends too soon; add a number or a name after the last operator"))
	case !t.startsOperand():
		return p.fail(errorAt(t.at, "a number or a name is missing here"))
	}
	p.tokens = p.tokens[1:]
	if t.kind == symbol {
		v := p.either()
		p.expect(")")
		return value{v.node, v.isCondition, t.at}
	}
	if _, ok := p.take("("); ok {
		return p.call(t)
	}
	if t.kind == number {
		return value{node: p.number(t.number), at: t.at}
	}
	return p.lookUp(t)
}

// lookUp returns what a name stands for.
func (p *parser) lookUp(t token) value {
	s := p.scope
	switch at := slices.Index(s.names, t.text); {
	case at >= s.variables():
		defined := s.terms[at-s.variables()]
		if _, ok := p.imported[at]; !ok {
			p.imported[at] = p.copy(defined.Formula, nil)
			p.checkSize()
		}
		return value{p.imported[at], defined.isCondition, t.at}
	case at >= 0:
		return value{node: p.variable(at), at: t.at}
	case t.text == "pi":
		return value{node: p.number(math.Pi), at: t.at}
	}
	if _, ok := functions[t.text]; ok {
		return p.fail(errorAt(t.at, "%s is a function; write %[1]s(...)", t.text))
	}
	for _, name := range s.names {
		if strings.HasPrefix(name, t.text) && strings.TrimFunc(name, inName) != "" {
			return p.fail(errorAt(t.at, "unknown name %.60q; write the name %q in `backquotes`", t.text, name))
		}
	}
	return p.fail(errorAt(t.at, "unknown name %.60q; %s", t.text, spell.Hint(t.text, slices.Concat(s.names, []string{"pi"}))))
}

func (p *parser) checkSize() {
	if len(p.nodes) > MaxOperations {
		p.fail(fmt.Errorf("with its terms the formula has more than %d operations, which is the limit; simplify it", MaxOperations))
	}
}
