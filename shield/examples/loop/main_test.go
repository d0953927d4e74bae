package main

import (
	"bytes"
	"io"
	"math/rand/v2"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/artifact/cexport"
)

func TestCartStopsShortOfTheEnd(t *testing.T) {
	ticks := make(chan time.Time)
	close(ticks)
	var table strings.Builder
	plant := &cart{noise: rand.New(rand.NewPCG(1, 1))}
	if err := run(&table, plant, ticks, 100); err != nil || plant.position < 0.8 || plant.position > 1 {
		t.Errorf("the cart is at %v, with error %v\n%s", plant.position, err, &table)
	}
	plant.position = 2
	if err := run(io.Discard, plant, ticks, 100); err == nil {
		t.Error("the loop ran on, off the track")
	}
}

func TestCExampleHasThisShield(t *testing.T) {
	a, err := artifact.Decode(cartShield)
	if err != nil {
		t.Fatal(err)
	}
	var want bytes.Buffer
	if err := cexport.Write(&want, a, "cart"); err != nil {
		t.Fatal(err)
	}
	got, err := os.ReadFile("../../../examples/c/cart.h")
	if err != nil || !bytes.Equal(bytes.ReplaceAll(got, []byte("\r"), nil), bytes.ReplaceAll(want.Bytes(), []byte("\r"), nil)) {
		t.Errorf("the header is out of date (read error: %v); run\ngo run ./cmd/parapet export shield/examples/loop/cart.shield --c -o examples/c/cart.h", err)
	}
}
