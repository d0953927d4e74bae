//go:build !purego

package shield

// clampRows is clampRowsPortably in assembly, which has instructions for a clamp.
//
//go:noescape
func clampRows(s *Shield, states, proposed, out []float64, statuses []Status) int
