package findings

import (
	"slices"

	"github.com/parapet-shield/parapet/artifact"
)

// alwaysRecorded lists the checks that every compiler has run, by the same rules.
var alwaysRecorded = []string{
	"autocorrelation", "cross_correlation", "heavy_tails", "varying_noise", "noise_too_small", "noise_too_large",
	"error_bound", "glitch", "constant_column", "control_not_held", "coverage",
}

// Unrecorded returns the findings that undermine the guarantee and that a shield
// does not record as such. No honest compiler leaves out the omitted ones. The
// newer ones come from checks that an earlier compiler may not have had.
func Unrecorded(recorded, found []artifact.Finding) (omitted, newer []artifact.Finding) {
	for _, f := range found {
		same := func(r artifact.Finding) bool { return r.Undermines && r.Check == f.Check && r.State == f.State }
		switch {
		case !f.Undermines || slices.ContainsFunc(recorded, same):
		case slices.Contains(alwaysRecorded, f.Check):
			omitted = append(omitted, f)
		default:
			newer = append(newer, f)
		}
	}
	return omitted, newer
}
