package main

import (
	"encoding/hex"
	"encoding/json"
	"fmt"
	"io"
	"math"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/internal/describe"
	"github.com/parapet-shield/parapet/internal/numfmt"
)

// A summary is what compile and inspect both say about a shield.
type summary struct {
	Name   string `json:"name"`
	Method string `json:"method"`

	Risk       float64 `json:"risk"`
	Eta        float64 `json:"eta"`
	Beta       float64 `json:"beta"`
	Horizon    int     `json:"horizon"`
	Period     float64 `json:"period,omitempty"`
	Confidence float64 `json:"confidence,omitempty"`
	Nominal    bool    `json:"confidence_nominal"`
	Expires    bool    `json:"expires,omitzero"`
	NeedsLoop  bool    `json:"needs_loop,omitzero"`

	Cells           int64   `json:"cells"`
	CertifiedCells  int64   `json:"certified_cells"`
	Pairs           int64   `json:"pairs"`
	KeptPairs       int64   `json:"kept_pairs"`
	UndecidedPairs  int64   `json:"undecided_pairs"`
	PermittedVolume float64 `json:"permitted_volume"`
	Bytes           int     `json:"bytes"`
	plansSummary

	States      []axisSummary         `json:"states"`
	Controls    []controlSummary      `json:"controls"`
	Assumptions []artifact.Assumption `json:"assumptions"`
	Findings    []artifact.Finding    `json:"findings"`
	Inputs      []inputSummary        `json:"inputs"`
}

type axisSummary struct {
	Name     string      `json:"name"`
	Range    [2]rangeEnd `json:"range"`
	Cells    int         `json:"cells"`
	Periodic bool        `json:"periodic"`
	Values   []float64   `json:"values,omitempty"`
	Low      string      `json:"low,omitzero"`
	High     string      `json:"high,omitzero"`
	Sensor   float64     `json:"sensor,omitzero"`
}

// A rangeEnd is null in JSON if it is infinite.
type rangeEnd float64

func (x rangeEnd) MarshalJSON() ([]byte, error) {
	if math.IsInf(float64(x), 0) {
		return []byte("null"), nil
	}
	return json.Marshal(float64(x))
}

type controlSummary struct {
	axisSummary
	Weight   float64 `json:"weight"`
	Fallback float64 `json:"fallback"`
	Delay    int     `json:"delay,omitzero"`
	MaxStep  float64 `json:"max_step,omitzero"`
}

type inputSummary struct {
	Role   string `json:"role"`
	Name   string `json:"name"`
	SHA256 string `json:"sha256"`
}

func summarize(a *artifact.Artifact, size int) summary {
	g, stats := a.Guarantee, a.Stats()
	s := summary{
		Name: a.Name, Method: a.Method,
		Risk: g.Risk, Eta: g.Eta, Beta: g.Beta, Horizon: g.Horizon, Period: g.Period, Confidence: g.Confidence,
		Nominal: describe.Nominal(a),
		Cells:   stats.Cells, CertifiedCells: stats.CertifiedCells,
		Pairs: stats.Pairs, KeptPairs: stats.KeptPairs, UndecidedPairs: a.Undecided,
		PermittedVolume: stats.PermittedVolume, Bytes: size,
		Expires: g.Expires, NeedsLoop: a.NeedsLoop(), plansSummary: summarizePlans(a),
		Assumptions: orEmpty(a.Assumptions), Findings: orEmpty(a.Findings), Inputs: []inputSummary{},
	}
	for _, axis := range a.States {
		s.States = append(s.States, summarizeAxis(axis))
	}
	for _, c := range a.Controls {
		s.Controls = append(s.Controls, controlSummary{summarizeAxis(c.Axis), c.Weight, c.Fallback, c.Delay, c.MaxStep})
	}
	for _, in := range a.Inputs {
		s.Inputs = append(s.Inputs, inputSummary{in.Role, in.Name, hex.EncodeToString(in.SHA256[:])})
	}
	return s
}

func summarizeAxis(a artifact.Axis) axisSummary {
	word := func(end artifact.End) string {
		if end == artifact.Unsafe {
			return ""
		}
		return end.String()
	}
	return axisSummary{a.Name, [2]rangeEnd{rangeEnd(a.Min), rangeEnd(a.Max)}, a.Cells, a.Periodic, a.Values, word(a.Low), word(a.High), a.Sensor}
}

// freedom returns the share that says best how much a shield permits, and its name.
func (s summary) freedom() (name string, share float64) {
	switch {
	case s.LogPassed != nil:
		return "share of the logged controls that pass", *s.LogPassed
	case s.CertifiedShare != nil:
		return "certified share of the safe set", *s.CertifiedShare
	}
	return "permitted volume", s.PermittedVolume
}

// orEmpty makes a list appear in JSON as [] and never as null.
func orEmpty[T any](list []T) []T { return append([]T{}, list...) }

// failsStrict returns why --strict fails, or nil.
func (s summary) failsStrict() error {
	if n := describe.Undermining(s.Findings); n > 0 {
		return fmt.Errorf("--strict: findings that undermine the guarantee: %d", n)
	}
	return nil
}

func (s summary) duration(steps int) string {
	text := numfmt.Plural(steps, "step")
	if s.Period > 0 {
		text += fmt.Sprintf(" (%.6g s)", float64(steps)*s.Period)
	}
	return text
}

func (s summary) printConfidence(w io.Writer) {
	if s.Confidence > 0 {
		printRow(w, "confidence", "%s", describe.Confidence(s.Confidence, s.Nominal))
	}
	if n := describe.Undermining(s.Findings); n > 0 {
		printRow(w, "IN DOUBT", "the logs contradict what the guarantee assumes (%s)", numfmt.Plural(n, "finding"))
	}
}

// printFreedom says in short how much a shield permits.
func (s summary) printFreedom(w io.Writer) {
	if s.predictive() {
		s.printPlanFigures(w)
		return
	}
	printRow(w, "certified starts", "%s of the safe set", numfmt.Percent(float64(s.CertifiedCells)/float64(s.Cells)))
	printRow(w, "permitted volume", "%s %s", numfmt.Percent(s.PermittedVolume), describe.Volume)
}

// printReach says it in full.
func (s summary) printReach(w io.Writer) {
	if s.predictive() {
		s.printPlanFigures(w)
		printRow(w, "plans", "%s, on a model of the last %s", numfmt.Plural(s.Plans, "feedback gain"), numfmt.Plural(s.Order, "reading"))
		return
	}
	printRow(w, "certified cells", "%s of %s (%s)", numfmt.Count(s.CertifiedCells), numfmt.Count(s.Cells),
		numfmt.Percent(float64(s.CertifiedCells)/float64(s.Cells)))
	printRow(w, "kept pairs", "%s of %s (%s)", numfmt.Count(s.KeptPairs), numfmt.Count(s.Pairs),
		numfmt.Percent(float64(s.KeptPairs)/float64(s.Pairs)))
	printRow(w, "permitted volume", "%s %s", numfmt.Percent(s.PermittedVolume), describe.Volume)
	if s.UndecidedPairs > 0 {
		printRow(w, "undecided pairs", "%s, forbidden but not shown to be unsafe; compile --effort settles more", numfmt.Count(s.UndecidedPairs))
	}
}

// printFindings gives findings in full.
func printFindings(w io.Writer, findings []artifact.Finding) {
	for _, f := range findings {
		printWrapped(w, "", findingHeading(f))
		printWrapped(w, "  seen:   ", f.Message)
		printWrapped(w, "  threat: ", f.Threat)
		printWrapped(w, "  advice: ", f.Advice)
		fmt.Fprintln(w)
	}
}
