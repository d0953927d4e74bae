// Package problem describes what a shield is compiled for, and reads that
// description from YAML. docs/problem-file.md lists the keys.
package problem

import "github.com/parapet-shield/parapet/artifact"

// A Problem is a system, its safe set and the guarantee asked of a shield.
//
// Wherever one slice covers states and controls, called the inputs, the states
// come first.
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

	origin origin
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

// A Method is an algorithm for finding the barrier and pruning pairs.
type Method string

// The methods.
const (
	Region Method = "region" // certify every cell that can be
	Paper  Method = "paper"  // Algorithm 1 of Mazouz et al.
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
}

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

// Inputs returns the axes of the states and then of the controls.
func (p *Problem) Inputs() []artifact.Axis {
	axes := make([]artifact.Axis, 0, len(p.States)+len(p.Controls))
	for _, s := range p.States {
		axes = append(axes, s.Axis)
	}
	for _, c := range p.Controls {
		axes = append(axes, c.Axis)
	}
	return axes
}
