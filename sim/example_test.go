package sim_test

import (
	"bytes"
	"context"
	"fmt"
	"log"
	"math/rand/v2"

	"github.com/parapet-shield/parapet/offline"
	"github.com/parapet-shield/parapet/offline/problem"
	"github.com/parapet-shield/parapet/shield"
	"github.com/parapet-shield/parapet/sim"
)

// compileTank returns a problem and its shield. A program would more often call
// problem.Load, and read the shield from a file.
func compileTank() (*problem.Problem, *shield.Shield) {
	p, err := problem.Parse("tank.yaml", []byte(`
states: [{name: level, range: [0, 1], cells: 50, noise: 0.01}]
controls: [{name: pump, range: [0, 1], cells: 20}]
initial: {level: [0.4, 0.6]}
horizon: 100
risk: 1e-4
dynamics: {level: level + 0.2*pump - 0.1}
`), ".")
	check(err)
	compiled, err := offline.Compile(context.Background(), p, offline.Options{})
	check(err)
	s, err := shield.Load(compiled.Shield)
	check(err)
	return p, s
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

// A controller whose set point is too near the brim, alone and behind a shield.
func Example() {
	p, s := compileTank()
	plant, err := sim.FormulaPlant(p)
	check(err)
	controller := sim.PolicyFunc(func(state, control []float64) {
		control[0] = 0.5 + 4*(0.999-state[0])
	})

	c := sim.Config{Problem: p, Plant: plant, Policy: controller, Runs: 200, Seed: 1}
	alone, err := sim.Run(context.Background(), c)
	check(err)
	c.Shield = s
	shielded, err := sim.Run(context.Background(), c)
	check(err)

	fmt.Println("alone:", alone.Violations, "violations")
	fmt.Printf("shielded: %d violations, so a risk below %.3f\n", shielded.Violations, shielded.UpperBound)
	// Output:
	// alone: 200 violations
	// shielded: 0 violations, so a risk below 0.015
}

// A simulator of one's own, whose pump is stronger than the shield was told.
func ExampleAdversary() {
	p, s := compileTank()
	plant := sim.PlantFunc(func(state, control, next []float64, rng *rand.Rand) {
		next[0] = state[0] + 0.3*control[0] - 0.1 + 0.01*rng.NormFloat64()
	})
	r, err := sim.Run(context.Background(), sim.Config{
		Problem: p, Plant: plant, Shield: s, Policy: sim.Adversary(p, plant, s), Runs: 200, Seed: 1,
	})
	check(err)
	fmt.Println("certificate contradicted:", r.Certified.Contradicted)
	// Output: certificate contradicted: true
}

// A log from a tank that has sprung a leak.
func ExampleReplay() {
	ctx := context.Background()
	p, s := compileTank()
	leaking := sim.PlantFunc(func(state, control, next []float64, rng *rand.Rand) {
		next[0] = 0.95*state[0] + 0.2*control[0] - 0.1 + 0.01*rng.NormFloat64()
	})
	var csv bytes.Buffer
	check(sim.Sample(ctx, &csv, p, leaking, 200, 1))

	transitions, err := offline.ReadTransitions(ctx, p, []offline.Log{{Name: "today.csv", Data: csv.Bytes()}})
	check(err)
	model, err := offline.OpenModel(ctx, p, nil, offline.Options{})
	check(err)
	review, err := sim.Replay(ctx, p, s, model, transitions)
	check(err)
	fmt.Println("agrees with the dynamics:", review.Agrees)
	// Output: agrees with the dynamics: false
}
