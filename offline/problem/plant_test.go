package problem

import (
	"slices"
	"strings"
	"testing"
)

func TestPlantFunc(t *testing.T) {
	next, err := mustParse(t, everyKey).PlantFunc()
	if err != nil {
		t.Fatal(err)
	}
	state, control := []float64{1, 2, 3, 4}, []float64{5, 6}
	next(state, control, state)
	if want := []float64{-4, 1, 6, 8}; !slices.Equal(state, want) {
		t.Errorf("got %v, want %v", state, want)
	}
	if n := testing.AllocsPerRun(10, func() { next(state, control, state) }); n > 0 {
		t.Errorf("a step allocates %v times", n)
	}
	if next, err := mustParse(t, small).PlantFunc(); next != nil || err != nil {
		t.Errorf("a problem without a plant has one, or the error %v", err)
	}
}

func TestFaultsInThePlantWaitForPlantFunc(t *testing.T) {
	for _, c := range []struct{ plant, place, phrase string }{
		{"\n  x: x + v", "8: plant.x", "unknown name"},
		{"\n  y: x", "8: plant", "unknown key"},
		{"\n  x: [1]", "8: plant.x", "expected a formula"},
		{" unknown", "7: plant", "expected a mapping"},
		{"\n# data: none\n  x: `x` + 1", "9:", "'single quotes'"},
		{"\n  x: - x", "8:", "starts with - and a space"},
		{"\n\tx: x", "8:", "indent with spaces"},
		{" {x: x", "", "close each bracket"},
	} {
		p := mustParse(t, small+"plant:"+c.plant+"\navoid: {x: [0, 0.5]}")
		if len(p.Avoid) != 1 {
			t.Errorf("the key after the plant %q is lost", c.plant)
		}
		_, err := p.WithDefaults().PlantFunc()
		checkError(t, err, "p.yaml:"+c.place, c.phrase)
	}
}

func TestThePlantHidesNoKeyOfTheProblem(t *testing.T) {
	checkRefused(t, small+"plant:\n  x: x\n  avoid: {x: [0, 0.5]}", "9: plant", "start of its line")
	checkRefused(t, small+"plant:\n  x: x\n avoid: {x: [0, 0.5]}", "9:", "check the indentation")
	mustParse(t, strings.Replace(small, "name: x", "name: risk", 1)+"plant: {risk: risk}")
}
