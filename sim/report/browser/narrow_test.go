package browser

import (
	"testing"

	"github.com/parapet-shield/parapet/sim/report"
)

func TestNothingScrollsSidewaysOnAPhone(t *testing.T) {
	for name, c := range map[string]report.Config{"one": line(), "three": vehicle()} {
		t.Run(name, func(t *testing.T) {
			b := open(t, c, 390)
			b.screenshot()
			wide := evaluate[[]string](b, `[...document.querySelectorAll("main, figure, svg, table")]
				.filter(e => e.getBoundingClientRect().right > innerWidth).map(e => e.outerHTML.slice(0, 60))`)
			if len(wide) > 0 {
				t.Errorf("wider than the window: %q", wide)
			}
			if panels := len(b.texts("#plot-time .panels svg")); panels != len(b.artifact.States)+len(b.artifact.Controls) {
				t.Errorf("%d panels against time, want one for each state and control", panels)
			}
		})
	}
}
