package sim

import (
	"context"
	"errors"
	"math"

	"github.com/parapet-shield/parapet/internal/axes"
	"github.com/parapet-shield/parapet/internal/noise"
	"github.com/parapet-shield/parapet/offline"
	"github.com/parapet-shield/parapet/offline/problem"
	"github.com/parapet-shield/parapet/shield"
	"github.com/parapet-shield/parapet/sim/internal/match"
)

const (
	// rareTail is the chance of the noise under which a miss counts as wide.
	rareTail = 0.01

	// logRounding is the share of a state's range that a log's digits may be off by.
	logRounding = 1e-6
)

// A Review is what a replay found. The recorded run went on under its own
// controls, so each transition is judged alone.
type Review struct {
	Transitions int `json:"transitions"`
	Tally

	// Exits counts the transitions from the safe set to outside it, and
	// PermittedExits those of them whose control the shield would have passed.
	Exits          int `json:"exits"`
	PermittedExits int `json:"permitted_exits"`

	// Compared counts the transitions set against the model: those whose state
	// and control are within the problem's ranges.
	Compared int   `json:"compared"`
	Fits     []Fit `json:"states"`
	Agrees   bool  `json:"agrees"` // every Fit does

	Events []Event `json:"events"` // in the order recorded
}

// A Fit says whether one state's recorded steps agree with the model. A step's
// miss is how far it ended beyond the model's band, which leaves the noise to
// explain it.
type Fit struct {
	State string `json:"state"`

	// Wide counts the misses that the noise reaches at most once in 100 steps,
	// and Outliers those that it should not reach in the whole of the logs.
	Wide     int `json:"wide_misses"`
	Outliers int `json:"outliers"`

	// PValue bounds the chance of so many wide misses, if the model is right.
	PValue float64 `json:"p_value"`

	// Worst is the largest miss, in the state's units, and Log and Line its place.
	Worst float64 `json:"worst_miss"`
	Log   string  `json:"worst_log,omitempty"`
	Line  int     `json:"worst_line,omitempty"`

	Agrees bool `json:"agrees"`
}

// An Event is a transition worth a look, for one or more of three reasons.
type Event struct {
	Intervention bool     `json:"intervention"`       // the shield would have changed the control
	Exit         bool     `json:"exit"`               // it left the safe set
	Outliers     []string `json:"outliers,omitempty"` // states that the model cannot explain

	Log      string    `json:"log"`
	Line     int       `json:"line"` // that holds State, from 1
	State    []float64 `json:"state"`
	Recorded []float64 `json:"recorded"` // the control in the log
	Filtered []float64 `json:"filtered"` // the shield's output for it
	Next     []float64 `json:"next"`
	Status   string    `json:"status"`
}

// Replay puts recorded transitions through a shield, and tests them against
// the model that it was compiled from.
//
// If the model's band holds the true dynamics, no miss exceeds the noise of its
// step. So wide misses are dominated by a binomial count, and outliers obey a
// union bound. Each state's two tests get an equal share of 0.001, which thus
// bounds the chance of a false disagreement. The tests see only an error that
// exceeds the band, and mean little on the logs that the model was fitted to.
func Replay(ctx context.Context, p *problem.Problem, s *shield.Shield, m Model, t *offline.Transitions) (*Review, error) {
	p = p.WithDefaults()
	if err := match.Axes(p, s); err != nil {
		return nil, err
	}
	if m == nil {
		return nil, errors.New("a replay needs a Model; offline.OpenModel returns the shield's")
	}
	if t.Len() == 0 {
		return nil, errors.New("the logs hold no transitions to replay")
	}
	r := &replayer{
		Review:  Review{Transitions: t.Len(), Fits: make([]Fit, len(p.States)), Events: []Event{}},
		problem: p, shield: s, model: m, noise: m.Noise(),
		level: falseAlarm / float64(2*len(p.States)),
	}
	for i := range t.Len() {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		e := Event{State: t.State(i), Recorded: t.Control(i), Next: t.Next(i)}
		e.Log, e.Line = t.Where(i)
		r.judge(&e)
		if e.Intervention || e.Exit || e.Outliers != nil {
			r.Events = append(r.Events, e)
		}
	}
	r.Agrees = true
	for d := range r.Fits {
		f := &r.Fits[d]
		f.State = p.States[d].Name
		f.PValue = binomialTail(f.Wide, r.Compared, rareTail)
		f.Agrees = f.PValue > r.level && f.Outliers == 0
		r.Agrees = r.Agrees && f.Agrees
	}
	return &r.Review, nil
}

type replayer struct {
	Review
	problem *problem.Problem
	shield  *shield.Shield
	model   Model
	noise   []problem.Noise
	level   float64 // of one test
}

// judge counts a transition and fills in the rest of its event.
func (r *replayer) judge(e *Event) {
	p := r.problem
	e.Filtered = make([]float64, len(e.Recorded))
	status := r.shield.Filter(e.State, e.Recorded, e.Filtered)
	e.Status = status.String()
	e.Intervention = r.count(p.Controls, status, e.Recorded, e.Filtered)

	state, next := make([]float64, len(p.States)), make([]float64, len(p.States))
	inRange := true
	for d := range p.States {
		a := &p.States[d].Axis
		state[d], next[d] = axes.Wrap(a, e.State[d]), axes.Wrap(a, e.Next[d])
		inRange = inRange && a.Min <= state[d] && state[d] <= a.Max
	}
	control := make([]float64, len(p.Controls))
	for d := range p.Controls {
		a := &p.Controls[d].Axis
		control[d] = axes.Wrap(a, e.Recorded[d])
		inRange = inRange && a.Min <= control[d] && control[d] <= a.Max
	}
	if e.Exit = safe(p, state) && !safe(p, next); e.Exit {
		r.Exits++
		if status == shield.Passed {
			r.PermittedExits++
		}
	}
	if inRange {
		r.compare(e, state, control)
	}
}

func (r *replayer) compare(e *Event, state, control []float64) {
	r.Compared++
	mean, halfWidth := make([]float64, len(state)), make([]float64, len(state))
	r.model.Predict(state, control, mean, halfWidth)
	for d := range state {
		a, f := &r.problem.States[d].Axis, &r.Fits[d]
		miss := math.Abs(axes.Difference(a, e.Next[d], mean[d])) - halfWidth[d]
		if !finite(miss) {
			miss = math.MaxFloat64 // a model with no answer explains nothing
		}
		if miss > f.Worst {
			f.Worst, f.Log, f.Line = miss, e.Log, e.Line
		}
		tail := noise.New(r.noise[d].SD, r.noise[d].Bound).TwoSidedTail(miss - logRounding*(a.Max-a.Min))
		if tail <= rareTail {
			f.Wide++
		}
		if tail <= r.level/float64(r.Transitions) {
			f.Outliers++
			e.Outliers = append(e.Outliers, a.Name)
		}
	}
}
