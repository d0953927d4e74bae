package offline_test

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/parapet-shield/parapet/offline"
	"github.com/parapet-shield/parapet/offline/internal/methods/tasktest"
)

func TestARefusalNamesItsCause(t *testing.T) {
	line := func(cells int, noise float64, rest string) string {
		return fmt.Sprintf(`
states: [{name: x, range: [-1, 1], cells: %d, noise: %g}]
controls: [{name: u, range: [-0.5, 0.5], cells: 10}]
horizon: 50
risk: 1e-4
%s`, cells, noise, rest)
	}
	r := rand.New(rand.NewPCG(1, 0))
	leftHalf := []byte("x,u,x_next\n")
	for range 200 {
		x, u := -r.Float64(), r.Float64()-0.5
		leftHalf = fmt.Appendf(leftHalf, "%v,%v,%v\n", x, u, x+u+0.02*r.NormFloat64())
	}
	const wary = `
initial: {x: [0.7, 0.8]}
learn: {states: {x: {amplitude: 0.05, linear: 1, lengthscales: {x: 0.3, u: 1}, norm_bound: 20}}}`

	for _, c := range []struct {
		cause, yaml, says string
		log               []byte
	}{
		{cause: "cells", yaml: line(2, 0.02, "dynamics: {x: 2.5*x + u}"), says: "use cells {x: "},
		{cause: "cells", yaml: line(4, 0.02, "dynamics: {x: u}\navoid: [{x: [0.4, 1]}]\ninitial: {x: [0, 0.1]}"), says: "overlaps an avoid box"},
		{cause: "cells", yaml: line(400, 0, "dynamics: {x: 500*(x - 0.0025) + 0.0025 + 0.04*u}"), says: "but not the whole cell"},
		{cause: "noise", yaml: line(40, 0.4, "dynamics: {x: x + u}"), says: "x: Gaussian, sd 0.4"},
		{cause: "authority", yaml: line(40, 0.02, "dynamics: {x: x + u + 0.6}"), says: "widen the controls' ranges to u: [-1, 1]"},
		{cause: "authority", yaml: line(40, 0.02, "dynamics: {x: 1.1*x + 0*u}"), says: "no value of u changes any state"},
		{cause: "authority", yaml: line(40, 0.02, "dynamics: {x: x + u + 9}"), says: "check the signs and units"},
		{cause: "cells", yaml: line(40, 0.001, "dynamics: {x: x + 0.002*u}\nhold: 1"), says: "short steps"},
		{cause: "noise", yaml: line(40, 0.22, "dynamics: {x: x + u}"), says: "accept risk: 0.0"},
		{cause: "method", yaml: line(20, 0.02, "dynamics: {x: 1.8*x + u}\nmethod: paper\ninitial: {x: [0.01, 0.02]}"), says: "use method: region"},
		{cause: "data", yaml: line(40, 0.02, wary), log: leftHalf, says: "0 of the 200 logged steps have x in [0, 1]"},
	} {
		t.Run(c.cause, func(t *testing.T) {
			opts := offline.Options{Effort: 0.1}
			if c.log != nil {
				opts.Logs = []offline.Log{{Name: "left.csv", Data: c.log}}
			}
			_, err := offline.Compile(t.Context(), tasktest.Problem(t, c.yaml), opts)
			refusal, ok := errors.AsType[*offline.Refusal](err)
			if !ok {
				t.Fatalf("got %v, want a refusal", err)
			}
			if refusal.Cause != c.cause || !strings.Contains(err.Error(), c.says) || refusal.BestRisk <= 1e-4 {
				t.Errorf("the cause is %q: %v", refusal.Cause, err)
			}
		})
	}
}
