package offline_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/parapet-shield/parapet/offline"
	"github.com/parapet-shield/parapet/offline/internal/methods/tasktest"
	"github.com/parapet-shield/parapet/offline/problem"
)

func TestWhatAGridMethodCannotDoIsRefusedByItsKey(t *testing.T) {
	for _, c := range []struct{ state, control, rest, key, message string }{
		{", low: stop", "", "method: paper", "states[1].low", "a stop is not supported together with method: paper"},
		{", high: exit", "", "method: paper", "states[1].high", "an exit is not"},
		{", sensor: 0.1", "", "method: paper", "states[1].sensor", "method: paper"},
		{"", ", delay: 1", "method: paper", "controls[1].delay", "method: paper"},
		{"", ", max_step: 1", "method: paper", "controls[1].max_step", "method: paper"},
		{"", "", "method: paper\ngoal: [{x: [0, 1]}]", "goal", "method: paper"},
		{"", "", "method: paper\nbetween_steps: true", "between_steps", "set between_steps: false"},
		{"", "", "method: paper\nhold: 4", "hold", "method: paper"},
		{"", "", "method: horizon\nhold: auto", "hold", "method: horizon"},
		{", sensor: 0.1", "", "method: horizon", "states[1].sensor", "method: horizon"},
		{", sensor: 0.1", "", "goal: [{x: [0, 1]}]", "goal", "together with sensor"},
		{", sensor: 0.1, low: exit", "", "", "states[1].low", "together with sensor"},
		{", sensor: 0.1", "", "hold: 4", "states[1].sensor", "together with hold"},
		{"", ", delay: 1", "hold: 4", "controls[1].delay", "together with hold"},
		{"", "", "goal: [x > 0.95]", "goal", "no cell lies wholly inside a goal"},
		{"", ", delay: 9", "", "controls[1].delay", "at most 8 past outputs"},
		{"", ", delay: 7", "", "controls[1].delay", "multiplies the grid by its 10 cells"},
		{"", ", max_step: 0.05", "", "controls[1].max_step", "give u at least 40 cells"},
	} {
		p := tasktest.Problem(t, fmt.Sprintf(`
states: [{name: x, range: [-1, 1], cells: 20, noise: 0.01%s}]
controls: [{name: u, range: [-1, 1], cells: 10%s}]
horizon: 10
risk: 0.01
initial: {x: 0}
dynamics: {x: x + 0.3*u}
%s`, c.state, c.control, c.rest))
		_, err := offline.Compile(t.Context(), p, offline.Options{})
		if fault, ok := errors.AsType[*problem.Error](err); !ok || fault.Key != c.key || fault.Line == 0 || !strings.Contains(fault.Message, c.message) {
			t.Errorf("%+v: got %v", c, err)
		}
	}
}
