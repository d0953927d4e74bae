package main

import (
	"fmt"
	"strings"
)

// jitter is the processor seconds that are too few to measure.
const jitter = 0.01

// A note is a figure, and whether it misses its target.
type note struct {
	text   string
	missed bool
}

func notef(format string, args ...any) note { return note{text: fmt.Sprintf(format, args...)} }

func check(met bool, format string, args ...any) note {
	return note{fmt.Sprintf(format, args...), !met}
}

// atMost shows a figure with its target, unless that is 0.
func atMost(format string, got, target float64) note {
	return against(got <= target, format, got, target)
}

func atLeast(format string, got, target float64) note {
	return against(got >= target, format, got, target)
}

func against(met bool, format string, got, target float64) note {
	if target == 0 {
		return notef(format, got)
	}
	return check(met, format+" (target %.3g)", got, target)
}

// notes describes the shield, and sets the result against the case's targets.
func (r *result) notes() []note {
	s := r.stats
	notes := []note{share("certified", r.certified, r.cells)}
	if s.Cells > 0 {
		notes = []note{notef("%d pairs", s.Pairs), share("cells", r.certified, r.cells), share("volume", s.PermittedVolume, r.volume)}
	}
	switch {
	case r.pairCount > 0:
		notes = append(notes, check(s.CertifiedCells == r.cellCount && r.permitted == r.pairCount,
			"%d cells with %d pairs (exactly %d and %d)", s.CertifiedCells, r.permitted, r.cellCount, r.pairCount))
	case r.cellCount > 0:
		notes = append(notes, check(s.CertifiedCells >= r.cellCount, "%d cells (target %d)", s.CertifiedCells, r.cellCount))
	}
	if r.initialRisk > 0 {
		notes = append(notes, notef("risk %.2g at the corners of initial", r.initialRisk))
	}
	if r.loop != nil {
		notes = append(notes, r.loop.notes(r.step)...)
	}
	if r.seconds > 0 {
		notes = append(notes, check(r.compile.Wall <= r.seconds, "target %g s", r.seconds))
	}
	if r.bytes > 0 && r.compile.Peak > 0 {
		notes = append(notes, check(float64(r.compile.Peak) <= r.bytes, "target %s", formatBytes(int64(r.bytes))))
	}
	if r.released.CPU > 0 {
		notes = append(notes, atLeast("%.1f times as fast as the release", r.released.CPU/r.compile.CPU, r.speedup))
	}
	if r.filtering.nanoseconds > 0 {
		notes = append(notes, r.filter.notes(r.filtering)...)
	}
	if r.verify.CPU > r.compile.CPU+jitter {
		notes = append(notes, check(false, "verify takes %.1f times as long as compile (target 1)", r.verify.CPU/r.compile.CPU))
	}
	return notes
}

func share(name string, got, target float64) note {
	if target == 0 {
		return notef("%s %.1f%%", name, 100*got)
	}
	return check(got >= target, "%s %.1f%% (target %.3g%%)", name, 100*got, 100*target)
}

// compare sets a result against those measured before it.
func compare(r *result, done map[string]*result) (notes []note) {
	for _, c := range comparisons {
		if that := done[c.that]; c.this == r.name && that != nil {
			notes = append(notes, c.note(r, that))
		}
	}
	return notes
}

// volumeWithin asks for the other case's permitted volume, less a margin.
func volumeWithin(margin float64) func(this, that *result) note {
	return func(this, that *result) note {
		gain := this.stats.PermittedVolume - that.stats.PermittedVolume
		return check(gain >= -margin, "%+.1f points on %s (target %g)", 100*gain, that.name, 0-100*margin)
	}
}

// growth shows how time and memory grow with a size.
func growth(unit string, size func(*result) int64) func(this, that *result) note {
	return func(this, that *result) note {
		n := notef("%.1f times the %s of %s take %.1f times as long",
			float64(size(this))/float64(size(that)), unit, that.name, this.compile.CPU/that.compile.CPU)
		if that.compile.Peak > 0 {
			n.text += fmt.Sprintf(" and %.1f times the memory", float64(this.compile.Peak)/float64(that.compile.Peak))
		}
		return n
	}
}

// stageGrowth asks that no stage takes more than 13 times as long for ten times the pairs.
func stageGrowth(this, that *result) note {
	fastest, growth := "none", 0.0
	for _, c := range columns {
		if g := c.sum(this.stages).CPU / max(c.sum(that.stages).CPU, jitter); g > growth {
			fastest, growth = strings.ToLower(c.title), g
		}
	}
	return atMost("the stage that grows most is "+fastest+", by %.1f", growth, 1.3*float64(pairs(this))/float64(pairs(that)))
}
