package problem

import (
	"fmt"
	"strings"
	"testing"
)

func TestAnObstacleBeyondAnExitIsRefused(t *testing.T) {
	for _, c := range []struct {
		ends, avoid string
		refused     bool
	}{
		{"high: exit", "{x: [1, 1.2], y: [0, 0.7]}", true},
		{"low: exit", "{x: [-inf, -0.1], y: [0, 0.7]}", true},
		{"high: exit", "{polygon: [[1, 0], [1.2, 0], [1.2, 0.7]]}", true},
		{"high: exit", "{polygon: [[0, 1], [0, 1.2], [0.7, 1.2]], axes: [y, x]}", true},
		{"high: exit", "x > 1 and y < 0.7", true},
		{"high: exit", "{x: [0.99, 1.2], y: [0, 0.7]}", false},
		{"high: exit", "{polygon: [[0.9, 0], [1.2, 0], [1.2, 0.7]]}", false},
		{"high: exit", "x >= 1 and y < 0.7", false},
		{"high: exit", "y > 2", false},
		{"low: exit", "{x: [1, 1.2], y: [0, 0.7]}", false},
	} {
		_, err := Parse("door.yaml", fmt.Appendf(nil, `states: [{name: x, range: [0, 1], noise: 0, %s}, {name: y, range: [0, 1], noise: 0}]
controls: [{name: u, range: [-1, 1]}]
avoid:
  - %s
horizon: 10
risk: 0.1
`, c.ends, c.avoid), ".")
		if c.refused != (err != nil) || c.refused && (!strings.HasPrefix(err.Error(), "door.yaml:4: avoid[1]") || !strings.Contains(err.Error(), `exit of "x"`)) {
			t.Errorf("%s with %s: got the error %v", c.avoid, c.ends, err)
		}
	}
}
