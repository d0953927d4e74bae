package report

import (
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/parapet-shield/parapet/artifact"
)

const (
	margin     vg.Length = 6
	scaleWidth vg.Length = 58
	keysHeight vg.Length = 18
	keysWidth  vg.Length = 380 // of a figure that has nothing else
	tickRoom   vg.Length = 60  // of a panel's width, for its upright axis
)

// A figure is panels in rows, with a scale on their right and keys below.
type figure struct {
	name, caption string

	panels  []*plot.Plot
	columns int      // of panels; 0 means one row
	size    vg.Point // of a panel
	scale   *scale   // or nil
	keys    []key

	pointable bool   // its one panel spans the plane's cells
	layer     string // the shades that the page's script redraws for another slice, if any
}

func textStyle(size vg.Length) text.Style {
	return text.Style{Color: ink, Font: font.Font{Typeface: "Liberation", Variant: "Sans", Size: size}, Handler: plot.DefaultTextHandler}
}

// newPanel returns an empty plot over the ranges of two axes.
func newPanel(h heading, x, y artifact.Axis) *plot.Plot {
	p := plot.New()
	p.BackgroundColor = nil
	if h.title != "" {
		// A plot would centre its own title over the axis's labels too, so that only keeps the room.
		p.Title.Text, p.Title.Padding = " ", h.titleRise()
		p.Add(h)
	}
	styleAxis(&p.X, x)
	styleAxis(&p.Y, y)
	return p
}

// A heading stands over a panel's data.
type heading struct{ title, subtitle string }

func (h heading) titleRise() vg.Length {
	if h.subtitle == "" {
		return 4
	}
	return 17
}

func (h heading) Plot(c draw.Canvas, _ *plot.Plot) {
	write := func(line string, style text.Style, rise vg.Length) {
		if line != "" {
			style.Font.Size *= min(1, c.Size().X/style.Width(line))
			style.XAlign = draw.XCenter
			c.FillText(style, vg.Point{X: c.Center().X, Y: c.Max.Y + rise}, line)
		}
	}
	write(h.title, textStyle(11), h.titleRise())
	quiet := textStyle(9.5)
	quiet.Color = muted
	write(h.subtitle, quiet, 4)
}

func styleAxis(to *plot.Axis, a artifact.Axis) {
	to.Min, to.Max, to.Padding = a.Min, a.Max, 0
	to.Label.Text, to.Label.Padding = label(a.Name), 3
	to.Label.TextStyle.Font, to.Label.TextStyle.Color = textStyle(10).Font, ink
	to.Tick.Label.Font, to.Tick.Label.Color = textStyle(9).Font, ink
	to.Color, to.Tick.Color, to.Tick.Length = faint, faint, 3
	to.Tick.Marker = plot.TickerFunc(roundTicks)
	if a.Values != nil {
		// Each value gets a cell of one width, however the values are spaced.
		const most = 8
		var ticks plot.ConstantTicks
		for k := 0; k < a.Cells; k += (a.Cells + most - 1) / most {
			ticks = append(ticks, plot.Tick{Value: float64(k) + 0.5, Label: coordinate(a, a.Values[k])})
		}
		to.Min, to.Max, to.Tick.Marker = 0, float64(a.Cells), ticks
	}
}

// roundTicks marks three to seven multiples of 1, 2 or 5 times a power of ten.
func roundTicks(lo, hi float64) []plot.Tick {
	const most = 7
	step := math.Pow(10, math.Floor(math.Log10((hi-lo)/most)))
	for _, factor := range []float64{2, 2.5, 2} {
		if (hi-lo)/step >= most {
			step *= factor
		}
	}
	var ticks []plot.Tick
	first := math.Ceil(lo/step - 1e-9)
	for k := range most {
		if x := (first + float64(k)) * step; x <= hi+1e-9*step {
			ticks = append(ticks, plot.Tick{Value: min(max(x, lo), hi), Label: toPlace(x, step/2)})
		}
	}
	return ticks
}

// spaced returns an axis's ticks, with only so many labels as fit side by side.
func spaced(a plot.Axis, width vg.Length) plot.ConstantTicks {
	ticks := slices.Clone(a.Tick.Marker.Ticks(a.Min, a.Max))
	free := vg.Length(math.Inf(-1))
	for i, t := range ticks {
		at, half := width*vg.Length(a.Norm(t.Value)), a.Tick.Label.Width(t.Label)/2
		if at-half < free {
			ticks[i].Label = ""
		} else if t.Label != "" {
			free = at + half + 3
		}
	}
	return ticks
}

// apart returns a figure for each panel and one for the keys, so that a page can
// arrange them to fit any screen. A figure of one panel stays whole.
func (f *figure) apart() (panels []*figure, keys *figure) {
	if len(f.panels) == 1 {
		return []*figure{f}, nil
	}
	for _, p := range f.panels {
		panels = append(panels, &figure{panels: []*plot.Plot{p}, size: f.size, scale: f.scale})
	}
	if len(f.keys) > 0 {
		keys = &figure{keys: f.keys, size: vg.Point{X: keysWidth}}
	}
	return panels, keys
}

func (f *figure) tiles() draw.Tiles {
	columns := max(len(f.panels), 1)
	if f.columns > 0 {
		columns = min(columns, f.columns)
	}
	return draw.Tiles{Cols: columns, Rows: (len(f.panels) + columns - 1) / columns, PadX: 2 * margin, PadY: margin}
}

func (f *figure) width() vg.Length {
	width := vg.Length(f.tiles().Cols)*f.size.X + 2*margin
	if f.scale != nil {
		width += scaleWidth
	}
	return width
}

func (f *figure) extent() (width, height vg.Length) {
	return f.width(), vg.Length(f.tiles().Rows)*f.size.Y + 2*margin + vg.Length(len(f.keyRows()))*keysHeight
}

// draw returns where the data of the last panel lie.
func (f *figure) draw(c draw.Canvas) vg.Rectangle {
	c.SetColor(color.White)
	c.Fill(c.Path())
	c = draw.Crop(c, margin, -margin, margin, -margin)
	for _, row := range slices.Backward(f.keyRows()) {
		drawKeys(c, row)
		c.Min.Y += keysHeight
	}
	if f.scale != nil {
		c.Max.X -= scaleWidth
	}
	var data draw.Canvas
	t := f.tiles()
	for i, p := range f.panels {
		tile := t.At(c, i%t.Cols, i/t.Cols)
		p.X.Tick.Marker = spaced(p.X, f.size.X-tickRoom)
		p.Draw(tile)
		data = p.DataCanvas(tile)
	}
	if f.scale != nil {
		beside := data
		beside.Min.X, beside.Max.X = c.Max.X, c.Max.X+scaleWidth
		f.scale.draw(beside)
	}
	return data.Rectangle
}

func (s *scale) draw(c draw.Canvas) {
	bar := draw.Crop(c, 6, 15-scaleWidth, 0, 0)
	bar.DrawImage(bar.Rectangle, paint(1, int(darkest)+1, s.colours, func(_, row int) shade { return shade(row) }))
	outline(&bar, draw.LineStyle{Color: faint, Width: 0.5})
	style := textStyle(9)
	style.YAlign = draw.YCenter
	for _, t := range s.ticks {
		c.FillText(style, vg.Point{X: bar.Max.X + 3, Y: bar.Y(t.Value) + 1}, t.Label)
	}
	style = textStyle(10)
	style.Rotation, style.XAlign = math.Pi/2, draw.XCenter
	c.FillText(style, vg.Point{X: c.Max.X + 2, Y: c.Center().Y}, s.title)
}
