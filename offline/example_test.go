package offline_test

import (
	"context"
	"fmt"
	"log"

	"github.com/parapet-shield/parapet/offline"
	"github.com/parapet-shield/parapet/offline/problem"
	"github.com/parapet-shield/parapet/shield"
)

func ExampleCompile() {
	p, err := problem.Parse("tank.yaml", []byte(`
states:   [{name: level, range: [0, 1], cells: 50, noise: 0.01}]
controls: [{name: inflow, range: [0, 0.5], cells: 10}]
horizon: 100
risk: 1e-4
dynamics: {level: 0.8*level + inflow}
`), ".")
	if err != nil {
		log.Fatal(err)
	}
	result, err := offline.Compile(context.Background(), p, offline.Options{})
	if err != nil {
		log.Fatal(err)
	}
	s, err := shield.Load(result.Shield)
	if err != nil {
		log.Fatal(err)
	}
	out := make([]float64, 1)
	for _, level := range []float64{0.3, 0.9} {
		status := s.Filter([]float64{level}, []float64{0.4}, out)
		fmt.Printf("at %.1f: %v, %.2f\n", level, status, out[0])
	}
	// Output:
	// at 0.3: passed, 0.40
	// at 0.9: projected, 0.20
}
