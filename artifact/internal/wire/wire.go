// Package wire holds the msgpack form of an artifact's body, and the checks
// that make the generated decoder safe to run on any bytes.
//
// The types are format version 1 and must never change, but for new optional
// keys of Body. A later version gets types of its own beside them.
package wire

//go:generate go tool msgp -io=false -tests=false

//msgp:tuple Axis Control Guarantee Assumption Finding Input

// A Body is the contents of an artifact. Its three tables are packed as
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
