package delimited

import (
	"math"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

func TestNumbersReadBackExactly(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		x := rapid.Float64Range(-math.MaxFloat64, math.MaxFloat64).Draw(t, "x")
		text := strconv.FormatFloat(x, rapid.SampledFrom([]byte("eEfg")).Draw(t, "format"), -1, 64)
		for _, field := range []string{text, strings.Replace(text, ".", ",", 1)} {
			if n, ok := parseNumber(field); !ok || n.x != x {
				t.Fatalf("%s reads as %v, %v", field, n.x, ok)
			}
		}
	})
}
