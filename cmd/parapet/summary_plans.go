package main

import (
	"io"
	"math"
	"strings"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/internal/describe"
	"github.com/parapet-shield/parapet/internal/numfmt"
)

// A plansSummary is what only a predictive shield has. Its keys are absent for a grid.
type plansSummary struct {
	Holdable       map[string][2]float64 `json:"holdable,omitzero"` // by limited state
	Plans          int                   `json:"plans,omitzero"`
	Order          int                   `json:"order,omitzero"`
	LogPassed      *float64              `json:"log_passed,omitzero"`
	CertifiedShare *float64              `json:"certified_share,omitzero"`

	held   []string // Holdable, in words
	warmup int      // steps
}

func summarizePlans(a *artifact.Artifact) plansSummary {
	if a.Plans == nil {
		return plansSummary{}
	}
	figures := a.Plans.Figures
	s := plansSummary{Holdable: map[string][2]float64{}, Plans: len(a.Plans.Gains), Order: a.Plans.Model.Order, warmup: a.Plans.Model.Warmup}
	var points []string
	for d, held := range figures.Holdable {
		if state := a.States[d]; !math.IsInf(state.Min, 0) || !math.IsInf(state.Max, 0) {
			s.Holdable[state.Name] = held
			if text, wide := describe.Holdable(a, d); wide {
				s.held = append(s.held, state.Name+" from "+text)
			} else {
				points = append(points, state.Name+" at "+text)
			}
		}
	}
	if points != nil {
		s.held = append(s.held, strings.Join(points, ", "))
	}
	if figures.LogPassed >= 0 {
		s.LogPassed = &figures.LogPassed
	}
	if figures.CertifiedShare >= 0 {
		s.CertifiedShare = &figures.CertifiedShare
	}
	return s
}

// predictive reports whether the shield has plans in place of a grid.
func (s plansSummary) predictive() bool { return s.Holdable != nil }

// printPlanFigures says how much a predictive shield permits.
func (s summary) printPlanFigures(w io.Writer) {
	if s.CertifiedShare != nil {
		printRow(w, "certified starts", "%s of the safe set", numfmt.Percent(*s.CertifiedShare))
	}
	label := "can be held"
	for _, held := range s.held {
		printRow(w, label, "%s", held)
		label = ""
	}
	if s.LogPassed != nil && s.held != nil {
		printRow(w, "", "and may run nearer a limit, while it can still return there")
	}
	if s.LogPassed != nil {
		printRow(w, "logged controls", "%s of those in the safe set would pass unchanged", numfmt.Percent(*s.LogPassed))
	}
	if s.warmup > 0 {
		printRow(w, "starting", "the guarantee begins after %s, when the history is full", s.duration(s.warmup))
	}
}
