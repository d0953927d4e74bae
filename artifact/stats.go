package artifact

// Stats measures what a shield permits. Avoided cells count in no figure but
// MaxBoxes. A goal cell counts as certified, with every control permitted. For a
// shield that remembers past outputs, all but MaxBoxes are for a machine at rest.
type Stats struct {
	Cells          int64 // state cells in the safe set
	CertifiedCells int64 // those for which the guarantee holds
	Pairs          int64 // Cells times the control cells
	KeptPairs      int64 // permitted and recovery pairs

	// PermittedVolume is the kept pairs of certified cells as a share of Pairs.
	PermittedVolume float64

	// MaxBoxes is the most boxes in the set of any rule. A projection visits
	// each box of one set once, so this bounds the work of a call to Filter.
	MaxBoxes int
}

// Stats returns the figures of a valid artifact. All are 0 if it has no grid.
func (a *Artifact) Stats() Stats {
	uses := make([]int64, len(a.Rules))
	for _, rule := range a.Cells {
		uses[rule]++
	}
	sizes := convert(a.Sets, Set.size)
	var s Stats
	var permitted int64
	for i, r := range a.Rules {
		if uses[i] > 0 || a.Table != nil {
			s.MaxBoxes = max(s.MaxBoxes, len(a.Sets[r.Set]), len(a.Sets[r.Recovery]))
		}
		pairs := uses[i] * sizes[r.Set]
		if r.Kind == Goal {
			pairs = uses[i] * a.controlCells()
		}
		if r.Kind != Avoided {
			s.Cells += uses[i]
			s.KeptPairs += pairs
		}
		if r.Kind == Certified || r.Kind == Goal {
			s.CertifiedCells += uses[i]
			permitted += pairs
		}
	}
	if s.Pairs = s.Cells * a.controlCells(); s.Pairs > 0 {
		s.PermittedVolume = float64(permitted) / float64(s.Pairs)
	}
	return s
}
