package main

import (
	"math"
	"math/rand/v2"
	"strconv"
	"testing"
)

func TestFormatBoundRoundsUp(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	bounds := []float64{0, 1, 1e-4, math.Nextafter(1e-4, 1), math.Nextafter(1e-4, 0), 0.9991}
	for range 10000 {
		bounds = append(bounds, math.Pow(10, -300*rng.Float64()))
	}
	for _, x := range bounds {
		if shown, err := strconv.ParseFloat(formatBound(x), 64); err != nil || shown < x || shown > x*1.0100001 {
			t.Errorf("%v is shown as %s", x, formatBound(x))
		}
	}
}

func TestFormatShareAndCount(t *testing.T) {
	for x, want := range map[float64]string{0: "0%", 1e-5: "0.001%", 0.727: "72.7%", 0.99999: "99.9%", 1: "100%"} {
		if got := formatShare(x); got != want {
			t.Errorf("%v is shown as %s, want %s", x, got, want)
		}
	}
	if got := formatCount(64000100); got != "64,000,100" {
		t.Errorf("got %s", got)
	}
}
