package shield_test

import (
	"fmt"
	"log"
	"math"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/shield"
)

// tank stands in for a file from "parapet compile". The fuller the tank, the
// less the pump may run.
func tank() *shield.Shield {
	pump := func(first, last int) artifact.Set { return artifact.Set{{First: []int{first}, Last: []int{last}}} }
	data, err := artifact.Encode(&artifact.Artifact{
		Name:      "tank",
		States:    []artifact.Axis{{Name: "level", Max: 4, Cells: 4}},
		Controls:  []artifact.Control{{Axis: artifact.Axis{Name: "pump", Max: 1, Cells: 4}, Weight: 1}},
		Guarantee: artifact.Guarantee{Horizon: 100, Risk: 1e-4, Eta: 1e-5, Beta: 5e-7},
		Levels:    []float64{0, 1e-5, 1},
		Sets:      []artifact.Set{pump(2, 3), pump(0, 3), pump(0, 1), pump(0, 0)},
		Rules: []artifact.Rule{
			{Kind: artifact.Certified, Level: 1, Set: 0, Recovery: 0},
			{Kind: artifact.Certified, Level: 0, Set: 1, Recovery: 1},
			{Kind: artifact.Certified, Level: 1, Set: 2, Recovery: 2},
			{Kind: artifact.Uncertified, Level: 2, Set: 3, Recovery: 3},
		},
		Cells: []uint32{0, 1, 2, 3},
	})
	if err != nil {
		log.Fatal(err)
	}
	s, err := shield.Load(data)
	if err != nil {
		log.Fatal(err)
	}
	return s
}

func ExampleShield_Filter() {
	s, out := tank(), make([]float64, 1)
	for _, level := range []float64{1.5, 2.5, 3.5, 4.5, math.NaN()} {
		status := s.Filter([]float64{level}, []float64{0.9}, out)
		fmt.Println(level, status, out)
	}
	// Output:
	// 1.5 passed [0.9]
	// 2.5 projected [0.5]
	// 3.5 recovering [0.25]
	// 4.5 outside [0.25]
	// NaN invalid [0]
}

func ExampleShield_Permitted() {
	set, _ := tank().Permitted([]float64{0.5})
	for box := range set.Len() {
		fmt.Println(set.Bounds(box, 0))
	}
	// Output: 0.5 1
}

func ExampleShield_Mask() {
	mask := make([]bool, 3)
	status := tank().Mask([]float64{2.5}, []float64{0, 0.5, 1}, mask)
	fmt.Println(status, mask)
	// Output: passed [true true false]
}

func ExampleShield_Risk() {
	s := tank()
	fmt.Printf("%.1e %.1e\n", s.Risk([]float64{1.5}, 100), s.Risk([]float64{2.5}, 100))
	// Output: 5.0e-05 6.0e-05
}

func ExampleShield_Expect() {
	fmt.Println(tank().Expect([]string{"level"}, []string{"valve"}))
	// Output: shield does not fit this loop: its controls are ["pump"], not ["valve"]
}
