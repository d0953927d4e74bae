package browser

import (
	"cmp"
	"context"
	"fmt"
	"image/color"
	"math"
	"net/url"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/cdproto/log"
	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/cdproto/runtime"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/shield"
	"github.com/parapet-shield/parapet/sim/report"
)

// A tab shows a report in headless Chromium.
type tab struct {
	artifact *artifact.Artifact
	shield   *shield.Shield
	t        *testing.T
	ctx      context.Context
}

// open shows a report. The test fails if the page asks for anything, throws, or
// has the browser complain.
func open(t *testing.T, c report.Config, width int64) *tab {
	t.Helper()
	path := filepath.Join(t.TempDir(), "report.html")
	if err := os.WriteFile(path, pageOf(t, c), 0o600); err != nil {
		t.Fatal(err)
	}
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND"))
	if program := os.Getenv("CHROMIUM"); program != "" {
		options = append(options, chromedp.ExecPath(program))
	}
	ctx, cancel := context.WithTimeout(context.Background(), 2*time.Minute)
	t.Cleanup(cancel)
	ctx, cancel = chromedp.NewExecAllocator(ctx, options...)
	t.Cleanup(cancel)
	ctx, cancel = chromedp.NewContext(ctx)
	t.Cleanup(cancel)

	var (
		mu      sync.Mutex
		faults  []string
		address = (&url.URL{Scheme: "file", Path: path}).String()
	)
	err := chromedp.Listen(ctx, func(event any) {
		mu.Lock()
		defer mu.Unlock()
		switch e := event.(type) {
		case *network.EventRequestWillBeSent:
			if e.Request.URL != address && !strings.HasPrefix(e.Request.URL, "data:") {
				faults = append(faults, "a request for "+e.Request.URL)
			}
		case *runtime.EventExceptionThrown:
			faults = append(faults, e.ExceptionDetails.Exception.Description)
		case *log.EventEntryAdded:
			faults = append(faults, e.Entry.Text)
		}
	})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		mu.Lock()
		defer mu.Unlock()
		if faults != nil {
			t.Errorf("in the browser: %q", faults)
		}
	})
	b := &tab{must(artifact.Decode(c.Shield)), must(shield.Load(c.Shield)), t, ctx}
	b.do(chromedp.EmulateViewport(width, 2400), chromedp.Navigate(address), chromedp.WaitReady(chromedp.CSS("body[data-ready]")))
	return b
}

func (b *tab) do(steps ...chromedp.Action[chromedp.Void]) {
	b.t.Helper()
	if err := chromedp.Do(b.ctx, steps...); err != nil {
		b.t.Fatal(err)
	}
}

func evaluate[T any](b *tab, expression string) T {
	b.t.Helper()
	value, err := chromedp.Run(b.ctx, chromedp.Evaluate[T](expression))
	if err != nil {
		b.t.Fatalf("%s: %v", expression, err)
	}
	return value
}

func (b *tab) texts(selector string) []string {
	return evaluate[[]string](b, fmt.Sprintf("[...document.querySelectorAll(%q)].map(e => e.textContent)", selector))
}

// screenshot saves the window in the folder that $SCREENSHOTS names, if any.
func (b *tab) screenshot() {
	if folder := os.Getenv("SCREENSHOTS"); folder != "" {
		name := strings.ReplaceAll(b.t.Name(), "/", "-") + ".png"
		if err := os.WriteFile(filepath.Join(folder, name), must(chromedp.Run(b.ctx, chromedp.CaptureScreenshot())), 0o600); err != nil {
			b.t.Fatal(err)
		}
	}
}

// point moves the mouse to where a plot's picture shows a cell.
func (b *tab) point(plot string, cell []int) {
	b.t.Helper()
	box := evaluate[struct {
		Left   float64 `json:"left"`
		Bottom float64 `json:"bottom"`
		Width  float64 `json:"width"`
		Height float64 `json:"height"`
	}](b, fmt.Sprintf(`document.querySelector("#plot-%s image").getBoundingClientRect().toJSON()`, plot))
	fraction := func(d int) float64 { return (float64(cell[d]) + 0.5) / float64(b.artifact.States[d].Cells) }
	b.do(chromedp.MouseEvent(input.DispatchMouseEventTypeMouseMoved, box.Left+box.Width*fraction(0), box.Bottom-box.Height*fraction(min(1, len(cell)-1))))
}

// colours returns the colour of each cell in the map of controls.
func (b *tab) colours() []color.Color {
	return cellColours(b.artifact, evaluate[string](b, `document.querySelector("#plot-controls image").href.baseVal`))
}

var sidePattern = regexp.MustCompile(` in [\[{](?:(\S+), )?(?:\S+, )*(\S+)[\]}]`)

// wantSides checks the intervals in a line of the tip.
func (b *tab) wantSides(text string, count int, side func(int) (lo, hi float64)) {
	b.t.Helper()
	sides := sidePattern.FindAllStringSubmatch(text, -1)
	if len(sides) != count {
		b.t.Fatalf("%q has not %d intervals", text, count)
	}
	for d, ends := range sides {
		lo, hi := side(d)
		for i, want := range []float64{lo, hi} {
			if got := must(strconv.ParseFloat(cmp.Or(ends[1+i], ends[2]), 64)); math.Abs(got-want) > 1e-3 {
				b.t.Errorf("%q, want [%v, %v]", text, lo, hi)
			}
		}
	}
}

// wantTip checks that the tip is in view, and says of a cell what the runtime does.
func (b *tab) wantTip(cell []int) shield.Status {
	b.t.Helper()
	if !evaluate[bool](b, `(r => r.width > 0 && r.left >= 0 && r.right <= innerWidth)(document.getElementById("tip").getBoundingClientRect())`) {
		b.t.Fatalf("cell %v: the tip is out of view", cell)
	}
	states := b.artifact.States
	b.wantSides(strings.Join(b.texts("#tip .state"), " "), len(states), func(d int) (lo, hi float64) { return states[d].Bounds(cell[d]) })
	set, status := b.shield.Permitted(centre(states, cell))
	want := map[shield.Status]string{shield.Passed: "Certified", shield.Recovering: "Not certified", shield.Outside: "Outside"}[status]
	boxes := b.texts("#tip .box")
	if heading := b.texts("#tip .heading")[0]; !strings.HasPrefix(heading, want) || len(boxes) != set.Len() {
		b.t.Fatalf("cell %v: %q, %q; want %s and %d boxes", cell, heading, boxes, want, set.Len())
	}
	for i, box := range boxes {
		b.wantSides(box, len(b.artifact.Controls), func(d int) (lo, hi float64) { return set.Bounds(i, d) })
	}
	return status
}

func TestPointingShowsPermittedControls(t *testing.T) {
	for name, test := range map[string]struct {
		config report.Config
		width  int64
		cells  [][]int
	}{
		"one":   {line(), 1200, [][]int{{0}, {29}, {12}, {20}}},
		"two":   {yard(), 1200, [][]int{{0, 0}, {19, 15}, {13, 10}, {5, 5}, {10, 9}}},
		"three": {vehicle(), 1200, [][]int{{0, 13, 6}, {19, 0, 6}, {9, 7, 6}, {17, 4, 6}}},
		"phone": {yard(), 390, [][]int{{0, 15}, {13, 10}, {19, 0}, {10, 3}}},
	} {
		t.Run(name, func(t *testing.T) {
			b, seen := open(t, test.config, test.width), map[shield.Status]bool{}
			for _, plot := range []string{"barrier", "controls"} {
				if plot == "barrier" && name != "one" && len(b.texts("#plot-barrier")) == 0 {
					continue // the page leaves out a barrier that is flat
				}
				for _, cell := range test.cells {
					b.point(plot, cell)
					seen[b.wantTip(cell)] = true
				}
			}
			b.screenshot()
			if len(seen) < 2 {
				t.Errorf("the cells have only the statuses %v", seen)
			}
			b.do(chromedp.MouseEvent(input.DispatchMouseEventTypeMouseMoved, 2, 2))
			if !evaluate[bool](b, `document.getElementById("tip").hidden`) {
				t.Error("the tip outlasts the pointer")
			}
			if evaluate[bool](b, `document.documentElement.scrollWidth > innerWidth`) {
				t.Error("the page is wider than the window")
			}
		})
	}
}

func TestKeysMoveTheSliceAndTheCell(t *testing.T) {
	b := open(t, vehicle(), 1200)
	b.do(chromedp.Focus(chromedp.CSS("input")), chromedp.KeyEvent(strings.Repeat(kb.ArrowRight, 3)))
	if texts := b.texts("#plot-controls text"); !slices.Contains(texts, "heading in [1.571, 2.094]") {
		t.Errorf("the map does not name its new slice: %q", texts)
	}
	sliced := vehicle()
	sliced.Slice = []int{0, 0, 9}
	if got := b.colours(); !slices.Equal(got, drawnColours(t, sliced)) || slices.Equal(got, drawnColours(t, vehicle())) {
		t.Error("the script's map of the new slice is not the one that the report draws of it")
	}
	b.do(chromedp.KeyEvent(kb.Tab + kb.ArrowLeft + strings.Repeat(kb.ArrowUp, 9)))
	b.wantTip([]int{9, 13, 9})
	b.screenshot()
}

func TestTextStaysText(t *testing.T) {
	b := open(t, hostile(vehicle()), 1200)
	b.do(chromedp.Focus(chromedp.CSS("input")), chromedp.KeyEvent(kb.ArrowLeft))
	b.point("controls", []int{3, 3, 5})
	b.screenshot()
	if got := b.texts("#tip .state")[0]; !strings.HasPrefix(got, markup+" in [") {
		t.Errorf("the tip names the state %q", got)
	}
	for _, selector := range []string{"#plot-controls text", "#provenance th"} {
		if texts := b.texts(selector); !slices.Contains(texts, markup) {
			t.Errorf("%s: no %s among %q", selector, markup, texts)
		}
	}
	if n := len(b.texts("b, i, img, script")); n != 1 || evaluate[string](b, "document.title") == "ran" {
		t.Errorf("text became markup: %d elements beside the page's script", n-1)
	}
}
