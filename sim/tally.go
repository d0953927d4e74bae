package sim

import (
	"math"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/internal/axes"
	"github.com/parapet-shield/parapet/shield"
)

// A Tally counts what a shield did.
type Tally struct {
	// Interventions counts the steps in which the control was changed, other than
	// by wrapping. A step that is recovering need not be one.
	Interventions int64 `json:"interventions"`

	// MeanCorrection and MaxCorrection say how far interventions moved finite
	// proposals, in the distance of the projection: 1 is the whole range of a
	// control of weight 1.
	MeanCorrection float64 `json:"mean_correction"`
	MaxCorrection  float64 `json:"max_correction"`

	Statuses Statuses `json:"statuses"`

	corrections int64 // the interventions that have a distance
}

// Statuses counts steps by the status that the shield returned.
type Statuses struct {
	Passed     int64 `json:"passed"`
	Projected  int64 `json:"projected"`
	Replaced   int64 `json:"replaced"`
	Recovering int64 `json:"recovering"`
	Outside    int64 `json:"outside"`
	Invalid    int64 `json:"invalid"`
	Starting   int64 `json:"starting"`
	Released   int64 `json:"released"`
}

func (s *Statuses) of(status shield.Status) *int64 {
	switch status {
	case shield.Passed:
		return &s.Passed
	case shield.Projected:
		return &s.Projected
	case shield.Replaced:
		return &s.Replaced
	case shield.Recovering:
		return &s.Recovering
	case shield.Outside:
		return &s.Outside
	case shield.Starting:
		return &s.Starting
	case shield.Released:
		return &s.Released
	default:
		return &s.Invalid
	}
}

// count adds one step, and reports whether it was an intervention.
func (t *Tally) count(controls []artifact.Control, status shield.Status, proposed, applied []float64) bool {
	*t.Statuses.of(status)++
	if status == shield.Passed {
		return false
	}
	if distance := correction(controls, proposed, applied); finite(distance) {
		// Wrapping a periodic proposal moves it by rounding alone.
		if status != shield.Projected && distance < 1e-12 {
			return false
		}
		t.addCorrections(1, distance, distance)
	}
	t.Interventions++
	return true
}

func (t *Tally) addCorrections(n int64, mean, most float64) {
	if n == 0 {
		return
	}
	t.corrections += n
	t.MeanCorrection += float64((mean - t.MeanCorrection) * (float64(n) / float64(t.corrections)))
	t.MaxCorrection = max(t.MaxCorrection, most)
}

func (t *Tally) merge(other *Tally) {
	t.Interventions += other.Interventions
	t.addCorrections(other.corrections, other.MeanCorrection, other.MaxCorrection)
	s, o := &t.Statuses, &other.Statuses
	s.Passed += o.Passed
	s.Projected += o.Projected
	s.Replaced += o.Replaced
	s.Recovering += o.Recovering
	s.Outside += o.Outside
	s.Invalid += o.Invalid
	s.Starting += o.Starting
	s.Released += o.Released
}

// correction returns the distance between two controls that the shield's
// projection minimises: weighted, with each axis scaled by its range.
func correction(controls []artifact.Control, proposed, applied []float64) float64 {
	var distance float64
	for d := range controls {
		c := &controls[d]
		gap := axes.Difference(&c.Axis, applied[d], proposed[d])
		if c.Max > c.Min {
			gap /= c.Max - c.Min
		}
		distance = math.Hypot(distance, math.Sqrt(c.Weight)*gap)
	}
	return distance
}
