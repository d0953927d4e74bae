package sim

import (
	"bytes"
	"math/rand/v2"
	"testing"

	"github.com/parapet-shield/parapet/offline"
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
	for _, p := range []*problem.Problem{
		loadExample(t, "linear"), loadExample(t, "dubins"), loadExample(t, "cart"), loadExample(t, "pendulum"),
		parse(t, swing), parse(t, torus),
	} {
		r, random := must(Run(t.Context(), attackConfig(t, p, nil, 200)))(t), must(Run(t.Context(), config(t, p, nil, 200)))(t)
		t.Logf("%s: %d violations in %d steps; at random, %d in %d", p.Name, r.Violations, r.Steps, random.Violations, random.Steps)
		if r.Violations < 196 || 2*r.Steps > random.Steps {
			t.Errorf("%s: the adversary is too weak", p.Name)
		}
	}
}

func TestAdversaryPlansOnAnyPlant(t *testing.T) {
	p := parse(t, swing)
	c := config(t, p, nil, 50)
	own := c.Plant
	foreign := PlantFunc(func(state, control, next []float64, rng *rand.Rand) {
		if err := own.Step(state, control, next, rng); err != nil {
			t.Error(err)
		}
	})
	for name, plant := range map[string]Plant{"a user's": foreign, "a model's": ModelPlant(modelOf(t, p, 0))} {
		c.Plant, c.Policy = plant, Adversary(p, plant, nil)
		if r := must(Run(t.Context(), c))(t); r.Violations < 48 {
			t.Errorf("%s plant: %d violations in %d runs", name, r.Violations, r.Runs)
		}
	}
}

// The examples are compiled on grids half as fine, and for a risk that these few
// runs can exceed. More noise shows that the adversary presses the shield.
func TestShieldsHoldTheAdversary(t *testing.T) {
	for _, name := range []string{"linear", "dubins", "cart", "pendulum"} {
		t.Run(name, func(t *testing.T) {
			p := loadExample(t, name)
			p.Risk = 0.01
			for d := range p.States {
				p.States[d].Cells /= 2
			}
			opts := offline.Options{Effort: 0.2}
			if p.Data.Files != nil {
				var log bytes.Buffer
				if err := Sample(t.Context(), &log, p, must(FormulaPlant(p))(t), 500, 1); err != nil {
					t.Fatal(err)
				}
				opts.Logs = []offline.Log{{Name: "log.csv", Data: log.Bytes()}}
			}
			s := must(shield.Load(must(offline.Compile(t.Context(), p, opts))(t).Shield))(t)

			r := must(Run(t.Context(), attackConfig(t, p, s, 200)))(t)
			if r.Certified.Contradicted || r.Interventions == 0 {
				t.Errorf("%d violations at a risk of %g, with %d interventions", r.Violations, r.Certified.Risk, r.Interventions)
			}
			for _, state := range p.States {
				state.Noise.SD *= 6
			}
			if r = must(Run(t.Context(), attackConfig(t, p, s, 50)))(t); !r.Certified.Contradicted {
				t.Errorf("only %d violations at six times the noise", r.Violations)
			}
		})
	}
}

func BenchmarkAdversary(b *testing.B) {
	p := loadExample(b, "cart")
	s := must(shield.Load(must(offline.Compile(b.Context(), p, offline.Options{Effort: 0.1}))(b).Shield))(b)
	c := attackConfig(b, p, s, 100)
	c.Sequential = true
	for b.Loop() {
		must(Run(b.Context(), c))(b)
	}
}
