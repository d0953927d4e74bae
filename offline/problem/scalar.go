package problem

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/parapet-shield/parapet/internal/formula"
	"github.com/parapet-shield/parapet/internal/lazy"
)

// scalar returns the text of a single value, and whether there is one.
func (r *reader) scalar(v value, want string) (string, bool) {
	switch {
	case !v.given() || r.err != nil:
		return "", false
	case !v.is(yaml.ScalarNode) || v.node.Value == "":
		r.expected(v, want)
		return "", false
	case v.node.Style&yaml.TaggedStyle != 0 && !strings.HasPrefix(v.node.Tag, "!!"):
		r.fail(v, "%.60q is a YAML tag; put text that starts with ! in 'single quotes'", v.node.Tag)
		return "", false
	}
	return v.node.Value, true
}

func (r *reader) text(v value) string {
	s, _ := r.scalar(v, "text")
	return s
}

// word reads one of a fixed set of words, in any case.
func (r *reader) word(v value) string { return strings.ToLower(r.text(v)) }

// number reads a number or a constant formula. It may be infinite, never NaN.
func (r *reader) number(v value) float64 {
	s, ok := r.scalar(v, "a number")
	if !ok {
		return 0
	}
	x, ok := r.parseNumber(s)
	if !ok {
		r.expected(v, "a number such as 0.5, 1e-4 or -pi/2")
	}
	return x
}

var (
	digitGroups    = lazy.Regexp(`^[-+]?\d+(_\d+)+(\.\d*)?$`)
	thousandsPoint = lazy.Regexp(`^\d{1,3}\.000$`)

	// spanOrDate matches what is arithmetic only by accident, such as 10-20.
	spanOrDate = lazy.Regexp(`^[\d.]+(-[\d.]+)+$`)
)

func (r *reader) parseNumber(s string) (float64, bool) {
	s = strings.Map(formula.PlainSign, strings.TrimSpace(s))
	switch strings.ToLower(s) {
	case ".inf", "+.inf", "inf", "+inf":
		return math.Inf(1), true
	case "-.inf", "-inf":
		return math.Inf(-1), true
	}
	if digitGroups().MatchString(s) {
		s = strings.ReplaceAll(s, "_", "")
	}
	x, err := strconv.ParseFloat(s, 64)
	if err != nil && !spanOrDate().MatchString(s) {
		x, err = r.constant(s)
	}
	return x + 0, err == nil && !math.IsNaN(x) // adding 0 turns -0 into +0
}

// constant evaluates a formula of numbers and of the constants of define.
func (r *reader) constant(text string) (float64, error) {
	if r.constants == nil {
		return formula.Constant(text)
	}
	f, err := r.constants.Parse(text)
	if err != nil {
		return 0, err
	}
	return f.At(), nil
}

// positive reads a number above 0. It gives 0 only for an absent key.
func (r *reader) positive(v value) float64 {
	x := r.number(v)
	if v.given() && x <= 0 {
		r.expected(v, "a number above 0")
	}
	return x
}

// optional reads a number, or gives nil for an absent key.
func (r *reader) optional(v value) *float64 {
	if !v.given() {
		return nil
	}
	return new(r.number(v))
}

// count reads a whole number from 1. It gives 0 only for an absent key.
func (r *reader) count(v value) int { return r.countTo(v, math.MaxInt32) }

// countTo is count for a key with a limit of its own.
func (r *reader) countTo(v value, limit int) int { return r.whole(v, 1, limit) }

// whole reads a whole number from least to limit, or gives 0 for an absent key.
func (r *reader) whole(v value, least, limit int) int {
	s, ok := r.scalar(v, "a whole number")
	if !ok {
		return 0
	}
	if thousandsPoint().MatchString(s) {
		r.fail(v, "%s can be read in two ways; write the whole number without a point", s)
	}
	x, ok := r.parseNumber(s)
	if !ok || x < float64(least) || x > float64(limit) || x != math.Trunc(x) {
		r.expected(v, fmt.Sprintf("a whole number from %d to %d", least, limit))
		return 0
	}
	return int(x)
}

func (r *reader) flag(v value) bool {
	s, ok := r.scalar(v, "true or false")
	switch strings.ToLower(s) {
	case "true", "yes", "on":
		return true
	case "false", "no", "off":
		return false
	}
	if ok {
		r.expected(v, "true or false")
	}
	return false
}

// interval reads [LOW, HIGH].
func (r *reader) interval(v value) Interval {
	if !v.given() {
		return Interval{}
	}
	if !v.is(yaml.SequenceNode) || len(v.node.Content) != 2 {
		r.expected(v, "two numbers [LOW, HIGH] with decimal points")
		return Interval{}
	}
	return Interval{r.number(value{resolve(v.node.Content[0]), v.key}), r.number(value{resolve(v.node.Content[1]), v.key})}
}
