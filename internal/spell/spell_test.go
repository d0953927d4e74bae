package spell

import "testing"

func TestHint(t *testing.T) {
	for unknown, want := range map[string]string{
		"horizn":       `did you mean "horizon"?`,
		"RISK":         `did you mean "risk"?`,
		"horizon_size": `did you mean "horizon"?`,
		"task":         `did you mean "risk"?`,
		"q":            `the nearest is "risk", of: horizon, risk`,
	} {
		if got := Hint(unknown, []string{"horizon", "risk"}); got != want {
			t.Errorf("%s: got %s, want %s", unknown, got, want)
		}
	}
}
