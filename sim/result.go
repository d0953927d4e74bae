package sim

import (
	"github.com/parapet-shield/parapet/shield"
)

// A Result is what a set of runs showed.
type Result struct {
	Runs    int   `json:"runs"`
	Horizon int   `json:"horizon"` // steps in a run that stays safe
	Steps   int64 `json:"steps"`   // taken in all

	Violations int        `json:"violations"`                // runs that left the safe set
	First      *Violation `json:"first_violation,omitempty"` // of the lowest such run

	Ended   int `json:"ended_well"`   // runs that reached a goal or left by an exit
	Doubted int `json:"doubted_runs"` // in which the shield doubted its model

	// Crossings counts the steps that began and ended in the safe set and left it
	// in between, where the problem does not make that a violation.
	Crossings int64 `json:"crossings"`

	// UpperBound bounds the chance of a violation in one run of this plant and
	// policy, exactly (Clopper-Pearson) and with the one-sided Confidence.
	UpperBound float64 `json:"upper_bound"`
	Confidence float64 `json:"upper_bound_confidence"`

	// Certified is nil without a shield.
	Certified *Comparison `json:"certified,omitempty"`

	Tally

	Trajectories []Trajectory `json:"-"` // of the first Config.Keep runs
}

// A Violation is the end of a run that left the safe set.
type Violation struct {
	Run   int       `json:"run"`   // from 0
	Step  int       `json:"step"`  // the one that left, from 0
	State []float64 `json:"state"` // where it ended

	// Between says that State is safe, and the path to it was not.
	Between bool `json:"between_steps,omitempty"`
}

// A Comparison sets shielded runs against the shield's guarantee.
type Comparison struct {
	// Risk is the guarantee's bound for a run of Result.Horizon steps.
	Risk float64 `json:"risk"`

	// PValue is the chance of at least as many violations as were seen, if every
	// run had that risk.
	PValue float64 `json:"p_value"`

	// Contradicted says that PValue is at most 0.001: the plant breaks an
	// assumption of the guarantee, or the shield is wrong.
	Contradicted bool `json:"contradicted"`
}

// An outcome is what one run showed.
type outcome struct {
	steps              int
	tally              Tally
	crossings          int64
	endedWell, doubted bool
	violation          *Violation
	trajectory         *Trajectory
	err                error
}

func (r *Result) add(o *outcome) {
	r.Steps += int64(o.steps)
	r.merge(&o.tally)
	r.Crossings += o.crossings
	if o.endedWell {
		r.Ended++
	}
	if o.doubted {
		r.Doubted++
	}
	if o.violation != nil {
		r.Violations++
		if r.First == nil {
			r.First = o.violation
		}
	}
	if o.trajectory != nil {
		o.trajectory.Violated, o.trajectory.Ended = o.violation != nil, o.endedWell
		r.Trajectories = append(r.Trajectories, *o.trajectory)
	}
}

// conclude draws the statistics. Runs are independent and start where the
// guarantee holds, so under the guarantee each fails with chance at most Risk, and the
// count of failures is dominated by the binomial law of that chance.
func (r *Result) conclude(s *shield.Shield) {
	r.UpperBound, r.Confidence = clopperPearson(r.Violations, r.Runs), boundConfidence
	if s == nil {
		return
	}
	g := s.Guarantee()
	risk := g.Risk
	if r.Horizon != g.Horizon {
		risk = g.Over(r.Horizon)
	}
	p := binomialTail(r.Violations, r.Runs, risk)
	r.Certified = &Comparison{Risk: risk, PValue: p, Contradicted: p <= falseAlarm}
}
