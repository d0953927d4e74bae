package delimited

import (
	"errors"
	"math"
	"math/rand/v2"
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

func TestPlainNumbersAreReadAsStrconvDoes(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for range 50000 {
		const alphabet = "00112233445566778899001122334455667788990123456789...--+e"
		text := make([]byte, r.IntN(19))
		for i := range text {
			text[i] = alphabet[r.IntN(len(alphabet))]
		}
		s := []string{"", "-"}[r.IntN(2)] + string(text)
		want, err := strconv.ParseFloat(s, 64)
		if got, ok := parsePlain(s, '.'); !errors.Is(err, strconv.ErrRange) && (ok != (err == nil) || math.Float64bits(got.x) != math.Float64bits(want)) {
			t.Fatalf("%q is read as %v (%v), want %v (error %v)", s, got.x, ok, want, err)
		}
	}
}
