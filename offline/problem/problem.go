// Package problem describes what a shield is compiled for, and reads that
// description from YAML. docs/reference/problem-file.md lists the keys.
package problem

import "github.com/parapet-shield/parapet/artifact"

// A Problem is a system, its safe set and the guarantee asked of a shield.
//
// Wherever one slice covers several kinds of axis, called the inputs, the states
// come first, then the controls, then the disturbances.
type Problem struct {
	Name     string
	States   []State
	Controls []artifact.Control // Cells is 0 where the compiler is to choose
	Avoid    []Box              // open boxes cut out of the safe set
	Initial  Box                // closed; nil when there is none

	Horizon    int
	Risk       float64
	Confidence float64
	Method     Method

	Dynamics []string // a formula for each state, or nil
	Plant    []string // the true system, for simulation alone; or nil
	Data     Data
	Learn    Learn

	Dir    string         // the folder that Data.Files are relative to
	Source artifact.Input // the problem file; zero for a problem built in Go

	// Disturbances are inputs that nobody controls, each with a range or with
	// Values. The guarantee holds whatever they do, even if they see the control.
	Disturbances []artifact.Axis

	Obstacles []Shape // what is cut out of the safe set besides the boxes of Avoid
	Goal      []Shape // a run that enters one has ended well

	Period float64 // seconds per loop step; 0 if it is not stated
	Define []Term  // in order: each may use the inputs and the earlier terms

	// ODE holds the derivative of each state, in place of Dynamics; or nil. The
	// controls are held for the Period, and the noise is added at its end.
	ODE      []string
	PlantODE []string // the true system as derivatives, in place of Plant; or nil

	// BetweenSteps says whether the path within a step must be safe too. It is
	// nil for the default; see [Problem.SafeBetweenSteps].
	BetweenSteps *bool

	// Hold is the most loop steps for which a grid shield may hold one control,
	// or HoldAuto. With 0 or 1 it holds none.
	Hold int

	origin origin
}

// HoldAuto is the Hold that lets the compiler choose the lengths of holds.
const HoldAuto = -1

// A Term is a named constant or formula.
type Term struct {
	Name, Text string
}

// A State is an axis of the safe set. Cells is 0 where the compiler is to choose.
type State struct {
	artifact.Axis
	Noise *Noise // nil when it is to be estimated
}

// Noise is the law of the zero-mean noise added to a state in each step.
//
//	SD > 0, Bound = 0   Gaussian
//	SD > 0, Bound > 0   Gaussian, conditioned on [-Bound, Bound]
//	SD = 0, Bound > 0   uniform on [-Bound, Bound]
//	SD = 0, Bound = 0   none
type Noise struct {
	SD    float64
	Bound float64
}

// A Box holds an interval for each state. An axis that the file leaves out
// runs from -Inf to +Inf.
type Box []Interval

// An Interval is the numbers from Lo to Hi.
type Interval struct {
	Lo, Hi float64
}

// A Method is an algorithm for certifying controls.
type Method string

// The methods.
const (
	Region Method = "region" // certify every cell that can be
	Paper  Method = "paper"  // Algorithm 1 of Mazouz et al.

	Horizon    Method = "horizon"    // a grid shield that is valid for the horizon and no longer
	Predictive Method = "predictive" // a linear model with feedback plans, in place of a grid
)

// Data says where the logs are and how to read them.
type Data struct {
	Files   []string          // paths or globs
	Columns map[string]Column // by axis name; an absent axis goes by its own name
	Stride  int               // log rows per control step
	Time    Column            // zero when there is none

	TimeUnit     string   // "s", "ms", "us", "ns", "min", "h" or "d"; empty to infer it
	TimeFormat   string   // of dates, such as "DD/MM/YYYY hh:mm:ss"; empty to infer it
	Period       float64  // seconds per control step to resample to; 0 to go by Stride
	Decimal      string   // "." or ","; empty to infer it
	ControlFiles []string // logs of the controls, one for each of Files, where they are apart

	Run Column // numbers the runs in one file; zero when there is none

	// Independent says that each row of a table of transitions is an experiment
	// of its own, started from a state that was set.
	Independent bool
}

// A Column is given by Name or, when that is empty, by Position from 1.
type Column struct {
	Name     string
	Position int
}

// Learn holds what the user states about the Gaussian processes.
type Learn struct {
	Kernel Kernel
	States map[string]Prior // by state name
	Noise  NoiseModel       // for the states whose Noise is nil
}

// A NoiseModel is what is assumed of noise that is estimated from logs.
type NoiseModel string

// The noise models.
const (
	AutoNoise     NoiseModel = "auto"     // Gaussian where the log bears that out, else the envelope
	GaussianNoise NoiseModel = "gaussian" // independent and Gaussian
	EnvelopeNoise NoiseModel = "envelope" // any noise within a bound on its drift, scale and tail
)

// A Kernel is a family of covariance functions.
type Kernel string

// The kernels.
const (
	LinearSE Kernel = "linear+se"
	SE       Kernel = "se"
)

// A Prior holds the stated hyperparameters of one state's Gaussian process.
// Whatever is nil or absent is estimated from the logs.
type Prior struct {
	Amplitude    *float64
	Linear       *float64
	Lengthscales map[string]float64 // by axis name, with each range scaled to [-1, 1]
	NormBound    *float64
}

// Inputs returns the axes of the states, the controls and the disturbances.
func (p *Problem) Inputs() []artifact.Axis {
	axes := make([]artifact.Axis, 0, len(p.States)+len(p.Controls)+len(p.Disturbances))
	for _, s := range p.States {
		axes = append(axes, s.Axis)
	}
	for _, c := range p.Controls {
		axes = append(axes, c.Axis)
	}
	return append(axes, p.Disturbances...)
}

// Counts returns how many of the inputs are of each kind.
func (p *Problem) Counts() (states, controls, disturbances int) {
	return len(p.States), len(p.Controls), len(p.Disturbances)
}

// Stated reports whether the problem gives its model as formulas, by Dynamics
// or by ODE.
func (p *Problem) Stated() bool { return p.Dynamics != nil || p.ODE != nil }

// SafeBetweenSteps reports whether the path within a step must be safe too: the
// flow of an ODE, or else the straight line. By default only a flow must be.
func (p *Problem) SafeBetweenSteps() bool {
	if p.BetweenSteps == nil {
		return p.ODE != nil
	}
	return *p.BetweenSteps
}
