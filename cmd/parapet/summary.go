package main

import (
	"encoding/hex"
	"fmt"
	"io"
	"slices"

	"github.com/parapet-shield/parapet/artifact"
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

	Cells           int64   `json:"cells"`
	CertifiedCells  int64   `json:"certified_cells"`
	Pairs           int64   `json:"pairs"`
	KeptPairs       int64   `json:"kept_pairs"`
	UndecidedPairs  int64   `json:"undecided_pairs"`
	PermittedVolume float64 `json:"permitted_volume"`
	Bytes           int     `json:"bytes"`

	States      []axisSummary         `json:"states"`
	Controls    []controlSummary      `json:"controls"`
	Assumptions []artifact.Assumption `json:"assumptions"`
	Findings    []artifact.Finding    `json:"findings"`
	Inputs      []inputSummary        `json:"inputs"`
}

type axisSummary struct {
	Name     string     `json:"name"`
	Range    [2]float64 `json:"range"`
	Cells    int        `json:"cells"`
	Periodic bool       `json:"periodic"`
	Values   []float64  `json:"values,omitempty"`
}

type controlSummary struct {
	axisSummary
	Weight   float64 `json:"weight"`
	Fallback float64 `json:"fallback"`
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
		Nominal: slices.ContainsFunc(a.Assumptions, func(as artifact.Assumption) bool { return as.Estimated }),
		Cells:   stats.Cells, CertifiedCells: stats.CertifiedCells,
		Pairs: stats.Pairs, KeptPairs: stats.KeptPairs, UndecidedPairs: a.Undecided,
		PermittedVolume: stats.PermittedVolume, Bytes: size,
		Assumptions: orEmpty(a.Assumptions), Findings: orEmpty(a.Findings), Inputs: []inputSummary{},
	}
	for _, axis := range a.States {
		s.States = append(s.States, summarizeAxis(axis))
	}
	for _, c := range a.Controls {
		s.Controls = append(s.Controls, controlSummary{summarizeAxis(c.Axis), c.Weight, c.Fallback})
	}
	for _, in := range a.Inputs {
		s.Inputs = append(s.Inputs, inputSummary{in.Role, in.Name, hex.EncodeToString(in.SHA256[:])})
	}
	return s
}

func summarizeAxis(a artifact.Axis) axisSummary {
	return axisSummary{a.Name, [2]float64{a.Min, a.Max}, a.Cells, a.Periodic, a.Values}
}

// orEmpty makes a list appear in JSON as [] and never as null.
func orEmpty[T any](list []T) []T { return append([]T{}, list...) }

// undermining counts the findings that put the guarantee in doubt.
func (s summary) undermining() int {
	n := 0
	for _, f := range s.Findings {
		if f.Undermines {
			n++
		}
	}
	return n
}

func (s summary) duration(steps int) string {
	text := formatCount(int64(steps)) + " steps"
	if steps == 1 {
		text = "1 step"
	}
	if s.Period > 0 {
		text += fmt.Sprintf(" (%.6g s)", float64(steps)*s.Period)
	}
	return text
}

func (s summary) printConfidence(w io.Writer) {
	switch {
	case s.Confidence == 0:
	case s.Nominal:
		printRow(w, "confidence", "%v that the learned model's error bound holds; nominal, because some assumptions were estimated from the same logs", s.Confidence)
	default:
		printRow(w, "confidence", "%v that the learned model's error bound holds", s.Confidence)
	}
	if n := s.undermining(); n > 0 {
		printRow(w, "IN DOUBT", "the logs contradict what the guarantee assumes (findings that undermine it: %d)", n)
	}
}

func (s summary) printReach(w io.Writer) {
	printRow(w, "certified cells", "%s of %s (%s)", formatCount(s.CertifiedCells), formatCount(s.Cells),
		formatShare(float64(s.CertifiedCells)/float64(s.Cells)))
	printRow(w, "kept pairs", "%s of %s (%s)", formatCount(s.KeptPairs), formatCount(s.Pairs),
		formatShare(float64(s.KeptPairs)/float64(s.Pairs)))
	printRow(w, "permitted volume", "%s of the safe set times the control set", formatShare(s.PermittedVolume))
	if s.UndecidedPairs > 0 {
		printRow(w, "undecided pairs", "%s, forbidden but not shown to be unsafe; compile --effort settles more", formatCount(s.UndecidedPairs))
	}
}

func printFindings(w io.Writer, findings []artifact.Finding) {
	for _, f := range findings {
		heading := "finding: " + f.Check
		if f.State != "" {
			heading += " in " + f.State
		}
		if f.Undermines {
			heading += " (undermines the guarantee)"
		}
		printWrapped(w, "", heading)
		printWrapped(w, "  seen:   ", f.Message)
		printWrapped(w, "  threat: ", f.Threat)
		printWrapped(w, "  advice: ", f.Advice)
		fmt.Fprintln(w)
	}
}
