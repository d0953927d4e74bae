package formula

import (
	"testing"

	"github.com/parapet-shield/parapet/internal/interval"
)

// BenchmarkEnclose walks through a grid of x and y, as the compiler does.
func BenchmarkEnclose(b *testing.B) {
	const bounce = "where(y >= 4, where(x < 0, min(x, -4), -0.9*x - 4), x)"
	for _, c := range []struct{ name, text string }{
		{"linear", "0.9*x + 0.1*y - 0.3"},
		{"repeated", "x*y - 0.1*x^2 + y/3"},
		{"waves", "x*cos(0.3 + y)/cos(x/9)"},
		{"branches", "where(y + 0.1*" + bounce + " - 0.049 > 0, " + bounce + " - 0.981, sqrt(x^2 + 20*abs(y)))"},
	} {
		b.Run(c.name, func(b *testing.B) {
			const side = 300
			cell := func(k int) interval.Interval {
				return interval.Interval{Lo: float64(k)*0.037 - 3, Hi: float64(k+1)*0.037 - 3}
			}
			e := mustParse(b, c.text).Encloser()
			var box Box
			for k := 0; b.Loop(); k++ {
				box[0], box[1] = cell(k/side%side), cell(k%side)
				e.Enclose(&box)
			}
		})
	}
}
