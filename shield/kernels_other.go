//go:build !amd64 || purego

package shield

func clampRows(s *Shield, states, proposed, out []float64, statuses []Status) int {
	return clampRowsPortably(s, states, proposed, out, statuses)
}

func dots(sums, weights, x []float64) { dotsPortably(sums, weights, x) }
