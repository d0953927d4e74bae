package sim

import (
	"context"
	"errors"

	"github.com/parapet-shield/parapet/offline"
	"github.com/parapet-shield/parapet/offline/problem"
	"github.com/parapet-shield/parapet/shield"
	"github.com/parapet-shield/parapet/sim/internal/match"
)

// A Review is what a replay found. The recorded run went on under its own
// controls, so each transition is judged after the recorded past.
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
	Doubted  int   `json:"doubted_runs"` // in which a predictive shield would have doubted its model
	Agrees   bool  `json:"agrees"`       // every Fit does, and no run is doubted

	Events []Event `json:"events"` // in the order recorded
}

// A Fit says whether one state's recorded steps agree with the model. A step's
// miss is how far it ended beyond the model's band, which leaves the noise to
// explain it. A predictive shield has a margin in place of a band and a law: its
// outliers are the misses beyond that, and it counts no wide ones.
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
	Place string  `json:"-"` // the two, as a message gives them

	Agrees bool `json:"agrees"`
}

// An Event is a transition worth a look, for one or more of four reasons.
type Event struct {
	Intervention bool     `json:"intervention"`       // the shield would have changed the control
	Exit         bool     `json:"exit"`               // it left the safe set
	Outliers     []string `json:"outliers,omitempty"` // states that the model cannot explain
	Doubted      bool     `json:"doubted,omitempty"`  // the shield would have begun to doubt its model here

	Log      string    `json:"log"`
	Line     int       `json:"line"` // that holds State, from 1
	Place    string    `json:"-"`    // the two, as a message gives them
	State    []float64 `json:"state"`
	Recorded []float64 `json:"recorded"` // the control in the log
	Filtered []float64 `json:"filtered"` // the shield's output for it
	Next     []float64 `json:"next"`
	Status   string    `json:"status"`
}

// Replay puts recorded transitions through a shield, and tests them against
// the model that it was compiled from. A predictive shield holds its model, so
// m may then be nil.
//
// If the model's band holds the true dynamics, no miss exceeds the noise of its
// step. So wide misses are dominated by a binomial count, and outliers obey a
// union bound. Each state's two tests get an equal share of 0.001, which thus
// bounds the chance of a false disagreement. For a predictive shield that chance
// is about its own risk over as many steps. The tests see only an error that
// exceeds the band, and mean little on the logs that the model was fitted to.
func Replay(ctx context.Context, p *problem.Problem, s *shield.Shield, m Model, t *offline.Transitions) (*Review, error) {
	p = p.WithDefaults()
	if err := match.Axes(p, s); err != nil {
		return nil, err
	}
	w, err := newWorld(p, nil, s)
	switch {
	case err != nil:
		return nil, err
	case m == nil && w.plans == nil:
		return nil, errors.New("a replay needs a Model; offline.OpenModel returns the shield's")
	case t.Len() == 0:
		return nil, errors.New("the logs hold no transitions to replay")
	}
	r := &replayer{
		Review: Review{Transitions: t.Len(), Fits: make([]Fit, len(p.States)), Events: []Event{}},
		world:  w, loop: s.NewLoop(), level: falseAlarm / float64(2*len(p.States)),
	}
	if w.plans != nil {
		r.test = &marginTest{world: w}
	} else {
		r.test = newBandTest(w, m, r.level/float64(t.Len()))
	}
	for i := range t.Len() {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if !t.Follows(i) {
			r.loop.Reset()
			r.test.reset()
		}
		e := Event{State: t.State(i), Recorded: t.Control(i), Next: t.Next(i)}
		e.Log, e.Line = t.Where(i)
		e.Place = t.Place(i)
		r.judge(&e, i+1 == t.Len() || !t.Follows(i+1))
		r.compare(&e, t.Disturbance(i))
		if e.Intervention || e.Exit || e.Outliers != nil || e.Doubted {
			r.Events = append(r.Events, e)
		}
	}
	r.Agrees = r.Doubted == 0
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
	world *world
	loop  *shield.Loop
	test  stepTest
	level float64 // of one test
}

// judge puts a transition through the shield. With last, it ends a run.
func (r *replayer) judge(e *Event, last bool) {
	w := r.world
	e.Filtered = make([]float64, len(e.Recorded))
	status := r.loop.Preview(e.State, e.Recorded, e.Filtered)
	e.Status = status.String()
	e.Intervention = r.count(w.Controls, status, e.Recorded, e.Filtered)

	doubted := r.loop.Doubted()
	if r.loop.Observe(e.State, e.Recorded); last {
		r.loop.Observe(e.Next, e.Recorded) // so that the last reading is looked at too
	}
	if e.Doubted = r.loop.Doubted() && !doubted; e.Doubted {
		r.Doubted++
	}

	state, next := w.stateOf(e.State), w.stateOf(e.Next)
	if e.Exit = w.fateOf(state) == running && w.fateOf(next) == violated; e.Exit {
		r.Exits++
		if status == shield.Passed {
			r.PermittedExits++
		}
	}
}

// compare sets a transition against the model.
func (r *replayer) compare(e *Event, disturbance []float64) {
	misses := r.test.misses(e.State, e.Recorded, disturbance, e.Next)
	if misses != nil {
		r.Compared++
	}
	for d, m := range misses {
		f := &r.Fits[d]
		if m.size > f.Worst {
			f.Worst, f.Log, f.Line, f.Place = m.size, e.Log, e.Line, e.Place
		}
		if m.wide {
			f.Wide++
		}
		if m.outlier {
			f.Outliers++
			e.Outliers = append(e.Outliers, r.world.States[d].Name)
		}
	}
}
