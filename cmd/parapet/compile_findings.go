package main

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/internal/numfmt"
)

// briefFindings is the most findings that compile spells out.
const briefFindings = 3

// A findingsBrief prints findings as they become known, a few and in short.
type findingsBrief struct {
	w     io.Writer
	shown []artifact.Finding
}

// add prints a finding, unless it or enough others have been printed.
func (b *findingsBrief) add(f artifact.Finding) {
	if len(b.shown) == briefFindings || b.has(f) {
		return
	}
	b.shown = append(b.shown, f)
	printWrapped(b.w, "", findingHeading(f))
	printWrapped(b.w, "  seen:   ", f.Message)
}

// has goes by what was seen, since advice changes once it has been tried.
func (b *findingsBrief) has(f artifact.Finding) bool {
	return slices.ContainsFunc(b.shown, func(s artifact.Finding) bool { return s.Check == f.Check && s.Message == f.Message })
}

// finish takes all the findings, and names those for which there was no room.
func (b *findingsBrief) finish(all []artifact.Finding, where string) {
	var names []string
	for _, f := range all {
		if b.add(f); !b.has(f) {
			names = append(names, f.Check)
		}
	}
	if n := len(names); n > 0 {
		printWrapped(b.w, "", fmt.Sprintf("and %s: %s; %s shows all", numfmt.Plural(n, "more finding"), strings.Join(slices.Compact(names), ", "), where))
	}
}

// advise prints what to do about the first finding, which is the likeliest cause.
func (b *findingsBrief) advise(all []artifact.Finding) {
	if len(all) > 0 && all[0].Undermines {
		printWrapped(b.w, "advice: ", all[0].Advice)
	}
}

func findingHeading(f artifact.Finding) string {
	heading := "finding: " + f.Check
	if f.State != "" {
		heading += " in " + f.State
	}
	if f.Undermines {
		heading += " (undermines the guarantee)"
	}
	return heading
}
