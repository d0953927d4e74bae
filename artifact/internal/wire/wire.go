// Package wire holds the msgpack form of an artifact's body, and the checks
// that make the generated decoder safe to run on any bytes.
//
// Files in the field hold these types, so they must never change, but for new
// optional keys of Body.
package wire

//go:generate go tool msgp -io=false -tests=false

//msgp:tuple Axis Control Guarantee Assumption Finding Input Ends

// A Body is the contents of an artifact. Its tables are packed as
// varints, and alias the decoder's input.
type Body struct {
	Name        string       `msg:"name"`
	Method      string       `msg:"method"`
	States      []Axis       `msg:"states"`
	Controls    []Control    `msg:"controls"`
	Guarantee   Guarantee    `msg:"guarantee"`
	Assumptions []Assumption `msg:"assumptions"`
	Findings    []Finding    `msg:"findings"`
	Inputs      []Input      `msg:"inputs"`
	Undecided   int64        `msg:"undecided"`
	Levels      []float64    `msg:"levels"`
	Sets        []byte       `msg:"sets,zerocopy"`
	Rules       []byte       `msg:"rules,zerocopy"`
	Cells       []byte       `msg:"cells,zerocopy"`

	// A reader of version 1 may ignore these.
	Sensors      []float64 `msg:"sensors,omitempty"`
	FullRecovery bool      `msg:"full_recovery,omitempty"`

	// These need version 2.
	Ends     []Ends    `msg:"ends,omitempty"`
	Delays   []int32   `msg:"delays,omitempty"`
	MaxSteps []float64 `msg:"max_steps,omitempty"`
	Expires  bool      `msg:"expires,omitempty"`
	Holds    []byte    `msg:"holds,zerocopy,omitempty"`
	Plans    []byte    `msg:"plans,zerocopy,omitempty"`
}

// Ends is the wire form of the Low and High of an artifact.Axis.
type Ends struct {
	Low, High uint8
}

// An Axis is the wire form of artifact.Axis.
type Axis struct {
	Name     string
	Min, Max float64
	Cells    int32
	Periodic bool
	Values   []float64
}

// A Control is the wire form of artifact.Control.
type Control struct {
	Axis     Axis
	Weight   float64
	Fallback float64
}

// A Guarantee is the wire form of artifact.Guarantee.
type Guarantee struct {
	Horizon    int32
	Risk       float64
	Eta        float64
	Beta       float64
	Confidence float64
	Period     float64
}

// An Assumption is the wire form of artifact.Assumption.
type Assumption struct {
	Name      string
	State     string
	Value     string
	Estimated bool
}

// A Finding is the wire form of artifact.Finding.
type Finding struct {
	Check      string
	State      string
	Message    string
	Threat     string
	Advice     string
	Undermines bool
}

// An Input is the wire form of artifact.Input.
type Input struct {
	Role   string
	Name   string
	SHA256 [32]byte
}
