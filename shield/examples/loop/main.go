// Loop runs a fixed-rate control loop behind an embedded shield. Its controller
// pushes a simulated cart at the end of the track, and the shield brakes it.
//
//	go run ./shield/examples/loop
package main

import (
	_ "embed"
	"fmt"
	"io"
	"log"
	"math/rand/v2"
	"os"
	"time"

	"github.com/parapet-shield/parapet/shield"
)

// From "parapet compile examples/cart.yaml".
//
//go:embed cart.shield
var cartShield []byte

// period is the step of the dynamics in cart.yaml.
const period = 200 * time.Millisecond

func main() {
	if err := run(os.Stdout, &cart{noise: rand.New(rand.NewPCG(1, 1))}, time.Tick(period), 25); err != nil {
		log.Fatal(err)
	}
}

func run(w io.Writer, plant *cart, ticks <-chan time.Time, steps int) error {
	// The shield checks and allocates only here, before the loop.
	s, err := shield.Load(cartShield)
	if err != nil {
		return err
	}
	if err := s.Expect([]string{"position", "speed"}, []string{"push"}); err != nil {
		return err
	}
	state, proposed, out := make([]float64, 2), make([]float64, 1), make([]float64, 1)

	fmt.Fprintln(w, "position   speed  proposed  applied  status")
	for range steps {
		<-ticks
		state[0], state[1] = plant.position, plant.speed
		proposed[0] = 1 // any controller goes here
		status := s.Filter(state, proposed, out)
		plant.apply(out[0]) // whatever the status

		fmt.Fprintf(w, "%8.3f %7.3f %9.2f %8.2f  %v\n", state[0], state[1], proposed[0], out[0], status)
		if status == shield.Outside || status == shield.Invalid {
			return fmt.Errorf("the state %v is %v: stop the machine", state, status)
		}
	}
	return nil
}

// A cart stands in for the sensors and the motor.
type cart struct {
	position, speed float64
	noise           *rand.Rand
}

func (c *cart) apply(push float64) {
	c.position += 0.2*c.speed + 0.02*push + 0.005*c.noise.NormFloat64()
	c.speed += 0.2*push + 0.01*c.noise.NormFloat64()
}
