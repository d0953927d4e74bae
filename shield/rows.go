package shield

// FilterRows is [Shield.Filter] for len(statuses) rows, which lie end to end in
// states, proposed and out. out may be proposed. If the lengths do not agree,
// every status is [Invalid] and out is filled with the fallback.
func (s *Shield) FilterRows(states, proposed, out []float64, statuses []Status) {
	s = s.orNone()
	n, m := len(s.states), len(s.controls)
	rows := int64(len(statuses))
	if int64(len(states)) != rows*int64(n) || int64(len(proposed)) != rows*int64(m) || len(out) != len(proposed) {
		clear(statuses)
		for i := 0; m > 0 && i < len(out); i += m {
			s.fallBack(out[i:])
		}
		return
	}
	clamps := s.inputs > 0 && !s.controls[0].Periodic && len(s.controls[0].Values) <= 2
	for i := 0; i < len(statuses); i++ {
		if clamps {
			// The last row is left over, so that Filter always has one to do.
			end := min(i+rowsAtOnce, len(statuses)-1)
			i += clampRows(s, states[i*n:], proposed[i:], out[i:], statuses[i:end])
		}
		statuses[i] = s.Filter(states[i*n:][:n], proposed[i*m:][:m], out[i*m:][:m])
	}
}

// rowsAtOnce bounds a call of assembly, which the scheduler cannot interrupt.
const rowsAtOnce = 1024

// clampRowsPortably takes Filter's short cut for up to len(statuses) rows, and
// returns how many it did. It stops at one whose state the rulers do not cover,
// whose proposal is not finite, or whose set is neither an interval nor two values.
func clampRowsPortably(s *Shield, states, proposed, out []float64, statuses []Status) int {
	n := s.inputs - 1
	for i := range statuses {
		cell, u := s.rulers.cell(states[i*n:][:n]), proposed[i]
		if cell < 0 || !finite(u) {
			return i
		}
		switch r := s.rule(cell); r.shape {
		case interval:
			statuses[i] = r.output(u, r.ends.clamp(u), &out[i])
		case twoValues:
			statuses[i] = r.output(u, r.ends.nearerEnd(u), &out[i])
		default:
			return i
		}
	}
	return len(statuses)
}
