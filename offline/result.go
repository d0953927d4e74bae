package offline

import (
	"fmt"

	"github.com/parapet-shield/parapet/artifact"
)

// A Result is a compiled shield.
type Result struct {
	Artifact    *artifact.Artifact
	Shield      []byte // Artifact, encoded: what shield.Load takes
	Certificate []byte // the barrier and the model's parameters: what Verify takes
}

// A Refusal is the error of Compile when the problem is well formed but cannot
// be certified.
type Refusal struct {
	Reason   string             `json:"reason"`    // what could not be certified
	BestRisk float64            `json:"best_risk"` // the least bound found; 1 if none was
	Cause    string             `json:"cause"`     // the likeliest: "log", "hidden_state", "data", "noise", "cells", "authority", "curvature" or "method"
	Evidence string             `json:"evidence"`  // why that cause
	Advice   string             `json:"advice"`    // what to change
	Findings []artifact.Finding `json:"findings"`  // of the checks on the logs
}

func (r *Refusal) Error() string {
	return fmt.Sprintf("cannot certify: %s\n  lowest risk that could be proved: %.3g\n  likely cause: %s\n  try: %s",
		r.Reason, r.BestRisk, r.Evidence, r.Advice)
}
