// Package artifact defines the shield file: its contents, its encoding and the
// checks that a file must pass. docs/reference/artifact-format.md gives the bytes.
package artifact

// Limits on the number of axes and on the size of a grid.
const (
	MaxStates       = 8
	MaxControls     = 4
	MaxAxisCells    = 1 << 14 // along one axis
	MaxCells        = 1 << 26 // state cells in all
	MaxControlCells = 1 << 16 // control cells in all

	MaxPredictiveStates = 16        // in place of MaxStates, for a shield with no grid
	MaxDelay            = 64        // steps, for one control
	MaxSlots            = 8         // past outputs that a grid remembers, of all controls
	MaxHold             = 1<<16 - 1 // steps
)

// An Artifact is a compiled shield: a grid and the controls of each state cell,
// or else plans, and the guarantee that they carry.
type Artifact struct {
	Name     string
	Method   string // "region", "paper", "horizon" or "predictive"
	States   []Axis
	Controls []Control

	Guarantee   Guarantee
	Assumptions []Assumption
	Findings    []Finding
	Inputs      []Input

	// Undecided counts the pruned pairs of certified cells that the compiler
	// neither restored nor showed to break the guarantee.
	Undecided int64

	Levels []float64 // ascending upper bounds on barrier values, in [0, 1]
	Sets   []Set     // the distinct control sets
	Rules  []Rule    // the distinct rules
	Cells  []uint32  // the rule of each state cell; the last axis varies fastest

	// Table is nil unless a control has a Delay or a MaxStep. The rule then
	// depends on past outputs too: Table holds it for each cell of
	// [Artifact.TableAxes], and Cells equals [Artifact.RestBlock].
	Table []uint32

	// FullRecovery narrows the boxes of the recovery controls, wherever they are
	// in force, to [Control.Strongest]. A reader may ignore it.
	FullRecovery bool

	// Plans is nil unless the shield is predictive. It then has no grid: no
	// levels, sets, rules or cells, and no cells on a continuous axis. A state's
	// range may have an infinite end.
	Plans *Plans
}

// A Guarantee bounds the chance that a run from a certified cell leaves the
// safe set: by Eta + T*Beta over any T steps, and so by Risk over Horizon.
type Guarantee struct {
	Horizon    int
	Risk       float64
	Eta        float64
	Beta       float64
	Confidence float64 // of the learning-error bound; 0 when nothing was learned
	Period     float64 // seconds per control step; 0 when unknown

	// Expires says that the bound holds for at most Horizon steps, and is 1
	// beyond. So do the bounds in Levels.
	Expires bool
}

// A Kind says what the guarantee makes of a state cell.
type Kind uint8

// The kinds of state cell.
const (
	Avoided     Kind = iota // outside the safe set
	Uncertified             // in the safe set, without the guarantee
	Certified               // the guarantee holds for runs that start here
	Goal                    // a run that enters has ended well; the rule's sets are not used within the grid
)

// A Rule is what the shield does in a state cell.
type Rule struct {
	Kind  Kind
	Level int // index into Levels of a bound on the cell's barrier value

	// Set indexes the controls for a state in the cell: the permitted controls
	// of a certified cell, the recovery controls of an uncertified one, and for
	// an avoided cell the recovery controls of the nearest safe cell.
	Set int

	// Recovery indexes the controls for a state beyond the grid whose nearest
	// cell this is. It equals Set unless the cell is safe and on the grid's edge.
	Recovery int

	// Hold is the number of steps for which an output of this rule is kept, or 0
	// for a single step. The hold ends early at a state whose level is exactly
	// 0, and at one that is unusable, outside the safe set or released.
	Hold int
}

// A Set is a non-empty union of disjoint boxes of control cells.
type Set []Box

// A Box spans, on control axis d, the closed cells First[d] to Last[d]. It
// never wraps round a periodic axis. A side with Last[d] = First[d]-1 is the
// single control 0, which must be the lower edge of cell First[d].
type Box struct {
	First, Last []int
}

// An Assumption is a premise of the guarantee that has a value.
type Assumption struct {
	Name      string `json:"name"`            // "noise", "norm_bound", "kernel", "dynamics" or "regressor"
	State     string `json:"state,omitempty"` // the state it concerns, if only one
	Value     string `json:"value"`
	Estimated bool   `json:"estimated"` // taken from the logs, not stated by the user
}

// A Finding is evidence in the logs against an assumption.
type Finding struct {
	Check      string `json:"check"`           // a stable name, such as "autocorrelation"
	State      string `json:"state,omitempty"` // the axis it concerns, if only one
	Message    string `json:"message"`         // what was seen, and where
	Threat     string `json:"threat"`          // what that puts in doubt
	Advice     string `json:"advice"`          // what to do
	Undermines bool   `json:"undermines"`      // the guarantee is in doubt, not only its reach
}

// An Input identifies a file that the shield was compiled from.
type Input struct {
	Role   string // "problem" or "log"
	Name   string // the problem's base name, or a log's path as the problem gives it
	SHA256 [32]byte
}
