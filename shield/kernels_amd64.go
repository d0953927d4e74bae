//go:build !purego

package shield

// clampRows is clampRowsPortably in assembly, which has instructions for a clamp.
//
//go:noescape
func clampRows(s *Shield, states, proposed, out []float64, statuses []Status) int

// dots is dotsPortably in assembly, which can work on two numbers at once.
//
//go:noescape
func dots(sums, weights, x []float64)
