package problem

import (
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"
)

// checkError checks the start of an error, and a phrase further on.
func checkError(t *testing.T, err error, start, phrase string) {
	t.Helper()
	if _, ok := errors.AsType[*Error](err); !ok || !strings.HasPrefix(err.Error(), start) || !strings.Contains(err.Error(), phrase) {
		t.Errorf("got error %v\n\twant %s ... %s", err, start, phrase)
	}
}

func checkRefused(t *testing.T, text, place, phrase string) {
	t.Helper()
	_, err := Parse("p.yaml", []byte(text), ".")
	checkError(t, err, "p.yaml:"+place, phrase)
}

func TestErrorsInAChangedLine(t *testing.T) {
	const control = "range: [-1, 1], cells: 4"
	for _, c := range []struct{ old, new, place, phrase string }{
		{"horizon", "horizen", "5: unknown key", `did you mean "horizon"?`},
		{"noise", "Noise", "2: states[1]: unknown key", `did you mean "noise"?`},
		{"cells: 4", "cells:4", "4: controls[1]", "space after the colon"},
		{"0.01", "0,01", "2: states[1]", "decimals with a point"},
		{"1e-4", "0,001", "6: risk", "decimals with a point"},
		{"1e-4", "1", "6: risk", "below 1"},
		{"1e-4", ".nan", "6: risk", "expected a number"},
		{"1e-4", "1e-200", "6: risk", "too small"},
		{"risk: 1e-4", "", ` the key "risk" is missing`, "add it"},
		{"100", "1.000", "5: horizon", "two ways"},
		{"100", "200-100", "5: horizon", "whole number"},
		{"100", "2.5", "5: horizon", "whole number"},
		{"cells: 10", "cells: 0", "2: states[1].cells", "whole number from 1"},
		{"[0, 1]", "[1, 0]", "2: states[1].range", "[LOW, HIGH]"},
		{"[0, 1]", "[0,5, 1,5]", "2: states[1].range", "decimal points"},
		{"[0, 1]", "[0, .inf]", "2: states[1].range", "cannot be cut"},
		{"[0, 1]", "[1e12, 1e12 + 1]", "2: states[1].range", "nearer origin"},
		{"range: [0, 1], ", "", "2: states[1]", `"range" is missing`},
		{"0.01", "-1", "2: states[1].noise", "0 for no noise"},
		{"0.01", "{bound: 1}", "2: states[1].noise", "write one of"},
		{"0.01", "{uniform: 1, gaussian: 1}", "2: states[1].noise", "write one of"},
		{", noise: 0.01}", "}\ndynamics: {x: x}", "2: states[1]", "`noise: 0` for none"},
		{"name: u", "name: x", "4: controls[1].name", "also the name of states[1]"},
		{"name: u", `name: "\e[2J"`, "4: controls[1].name", "does not print"},
		{"cells: 4", "periodic: maybe", "4: controls[1].periodic", "true or false"},
		{"cells: 4", "weight: 0", "4: controls[1].weight", "above 0"},
		{"cells: 4", "values: [0]", "4: controls[1].values", "keep one or the other"},
		{control, "range: [1, 2], fallback: 0", "4: controls[1].fallback", "from 1 to 2"},
		{control, "values: [0, 2], fallback: 1", "4: controls[1].fallback", "not among"},
		{control, "values: [1, 0, 1]", "4: controls[1].values", "twice"},
		{control, "values: []", "4: controls[1].values", "there are 0"},
		{control, "values: [1], periodic: true", "4: controls[1].periodic", "no period"},
		{"  - {name: u, " + control + "}", "", "3: controls", "there is none"},
		{"  - {name: u", "\t- {name: u", "4:", "indent with spaces"},
		{"cells: 4}", "cells: 4", "4:", "close each bracket"},
		{"risk", " risk", "6:", "check the indentation"},
		{"states:", "```yaml\nstates:", "1:", "Markdown fence"},
		{small, "# nothing\n", " the file is empty", "parapet init"},
		{small, "t,x,u\n0,1,2\n", "1: expected the keys", "parapet init"},
	} {
		checkRefused(t, strings.Replace(small, c.old, c.new, 1), c.place, c.phrase)
	}
}

func TestErrorsInAnAddedLine(t *testing.T) {
	for _, c := range []struct{ line, key, phrase string }{
		{"risk: 0.1", "", "also on line 6"},
		{"---\nname: b", "", "second YAML document"},
		{"name: !x y", "name", "YAML tag"},
		{"confidence: 99", "confidence", "as 0.99"},
		{"method: papr", "method", `did you mean "paper"?`},
		{"method: paper", "method", "add `initial`"},
		{"avoid: [{u: [0, 1]}]", "avoid[1]", `unknown key "u"`},
		{"avoid: [{x: [0.5, 0.5]}]", "avoid[1].x", "give it a width"},
		{"avoid: [{x: [0.6, 0.5]}]", "avoid[1].x", "holds no number"},
		{"avoid: [{}]", "avoid[1]", "whole safe set"},
		{"initial: {x: [0.5, 2]}", "initial.x", "outside the safe set"},
		{"initial: {x: 0.5}\navoid: {x: [0.4, 0.6]}", "initial", "overlaps avoid[1]"},
		{"dynamics: {x: x + v}", "dynamics.x", `character 5: unknown name "v"`},
		{"dynamics: {x: min(x, u)}", "dynamics", "'single quotes'"},
		{"dynamics: {}", "dynamics", `"x" has no formula`},
		{"data: a.csv", "data", "keys among files"},
		{"data: {file: a.csv}", "data", `did you mean "files"?`},
		{"data: {files: *.csv}", "", "'single quotes'"},
		{`data: {files: "C:\Users\a.csv"}`, "", "write a path with /"},
		{"data: {columns: {x: 0}}", "data.columns.x", "from 1"},
		{"data: {period: 1, stride: 2}", "data.period", "keep one"},
		{"data: {period: fast}", "data.period", "such as 50ms"},
		{"data: {time_unit: weeks}", "data.time_unit", "s, ms, us, ns"},
		{"data: {decimal: ;}", "data.decimal", "not known"},
		{"data: {control_files: u.csv}", "data.control_files", "add data.files"},
		{"learn: {kernel: rbf}", "learn.kernel", "linear+se, se"},
		{"learn: {kernel: se, states: {x: {linear: 1}}}", "learn.states.x.linear", "no linear part"},
		{"learn: {states: {x: {amplitude: -1}}}", "learn.states.x.amplitude", "out of range"},
		{"learn: {states: {x: {lengthscales: {u: 0}}}}", "learn.states.x.lengthscales.u", "out of range"},
		{"learn: {states: {x: {norm_bound: 1, lengthscales: {x: 1}}}}", "learn.states.x.norm_bound", "amplitude, linear, lengthscales.u"},
	} {
		checkRefused(t, small+c.line, "7: "+c.key, c.phrase)
	}
}

func TestBoxesOnAPeriodicState(t *testing.T) {
	ring := strings.Replace(small, "cells: 10", "periodic: true", 1)
	mustParse(t, ring+"avoid: {x: [0.9, 1.1]}\ninitial: {x: [0.25, 0.9]}")
	checkRefused(t, ring+"avoid: {x: [0.9, 1.1]}\ninitial: {x: 0.05}", "8: initial", "overlaps")
	checkRefused(t, ring+"avoid: {x: [0.75, 0.25]}", "7: avoid[1].x", "as in [0.75, 1.25]")
	checkRefused(t, ring+"avoid: {x: [30, 60]}", "7: avoid[1].x", "check its unit")
}

func TestLimits(t *testing.T) {
	grid := func(states, stateCells, controls, controlCells int) string {
		axes := func(prefix string, n, cells int) (list string) {
			for i := range n {
				list += fmt.Sprintf("{name: %s%d, range: [0, 1], cells: %d},", prefix, i, cells)
			}
			return list
		}
		return fmt.Sprintf("states: [%s]\ncontrols: [%s]\nhorizon: 1\nrisk: 0.1", axes("x", states, stateCells), axes("u", controls, controlCells))
	}
	mustParse(t, grid(8, 5, 4, 5))
	checkRefused(t, grid(9, 1, 1, 1), "1: states", "the limit is 8")
	checkRefused(t, grid(1, 1, 5, 1), "2: controls", "the limit is 4")
	checkRefused(t, grid(1, 20000, 1, 1), "1: states[1].cells", "1 to 16384")
	checkRefused(t, strings.Replace(small, "cells: 10", "cells: 1e12", 1), "2: states[1].cells", "1 to 16384")
	checkRefused(t, grid(8, 16384, 1, 1), "1: states", "state cells, and the limit") // 2^112 is 0 in an int
	checkRefused(t, grid(1, 1, 2, 300), "2: controls", "control cells, and the limit")
	checkRefused(t, grid(2, 8000, 1, 100), "1: states", "pairs, and the limit")

	laughs := "a0: &a0 [x]\n"
	for i := range 12 {
		laughs += fmt.Sprintf("a%d: &a%[1]d [%s]\n", i+1, strings.Repeat(fmt.Sprintf("*a%d, ", i), 9))
	}
	checkRefused(t, laughs, "", "aliases expand")
	checkRefused(t, small+"avoid: &a [*a]", "7:", "nested more than 32")
	checkRefused(t, small+"avoid: "+strings.Repeat("[", 40)+strings.Repeat("]", 40), "7:", "nested more than 32")
	checkRefused(t, small+"avoid: "+strings.Repeat("[", 20000), "7:", "flatten")
	checkRefused(t, small+"dynamics:\n  x: "+strings.Repeat("(", 20000), "8: dynamics.x", "nested more than 200")
	checkRefused(t, small+"name: "+strings.Repeat("n", 201), "7: name", "the limit is 200")
}

func TestProblemsBuiltInGo(t *testing.T) {
	for key, spoil := range map[string]func(*Problem){
		"states[1].range":      func(p *Problem) { p.States[0].Max = math.NaN() },
		"states[1].noise":      func(p *Problem) { p.States[0].Noise.SD = math.NaN() },
		"controls[1].fallback": func(p *Problem) { p.Controls[0].Fallback = math.NaN() },
		"avoid[1]":             func(p *Problem) { p.Avoid = []Box{{}} },
		"horizon":              func(p *Problem) { p.Horizon = 0 },
		"dynamics":             func(p *Problem) { p.Dynamics = []string{"x", "x"} },
		"data.stride":          func(p *Problem) { p.Data.Stride = -1 },
		"data.columns":         func(p *Problem) { p.Data.Columns = map[string]Column{"y": {Name: "y"}} },
		"learn.states":         func(p *Problem) { p.Learn.States = map[string]Prior{"u": {}} },
	} {
		p := content(mustParse(t, small))
		spoil(&p)
		checkError(t, p.Validate(), key+": ", "")
	}
}
