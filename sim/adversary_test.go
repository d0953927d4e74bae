package sim

import (
	"testing"

	"github.com/parapet-shield/parapet/offline/problem"
	"github.com/parapet-shield/parapet/shield"
)

func attackConfig(t testing.TB, p *problem.Problem, s *shield.Shield, runs int) Config {
	t.Helper()
	c := config(t, p, s, runs)
	c.Policy = Adversary(p, c.Plant, s)
	return c
}

func TestAdversaryDefeatsUnshieldedSystems(t *testing.T) {
	for _, text := range []string{linear, dubins, cart, pendulum, swing, torus} {
		p := parse(t, text)
		r, random := must(Run(t.Context(), attackConfig(t, p, nil, 200)))(t), must(Run(t.Context(), config(t, p, nil, 200)))(t)
		t.Logf("%s: %d violations in %d steps; at random, %d in %d", p.Name, r.Violations, r.Steps, random.Violations, random.Steps)
		if r.Violations < 196 || 2*r.Steps > random.Steps {
			t.Errorf("%s: the adversary is too weak", p.Name)
		}
	}
}
