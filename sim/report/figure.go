package report

import (
	"image/color"
	"io"
	"slices"

	"github.com/parapet-shield/parapet/sim/report/internal/canvas"
)

// Points and paths are in the units of the data until a view places them.
type (
	point = canvas.Point
	path  = canvas.Path
)

const (
	margin     = 6
	scaleWidth = 58
	keysHeight = 18
	keysWidth  = 380 // of a figure that has nothing else
)

// A figure is panels in rows, with a scale on their right and keys below.
type figure struct {
	name, caption string

	panels  []*panel
	columns int    // of panels; 0 means one row
	size    point  // of a panel
	scale   *scale // or nil
	keys    []key

	pointable bool   // its one panel spans the plane's cells
	layer     string // the shades that the page's script redraws for another slice, if any
}

// apart returns a figure for each panel and one for the keys, so that a page can
// arrange them to fit any screen. A figure of one panel stays whole.
func (f *figure) apart() (panels []*figure, keys *figure) {
	if len(f.panels) == 1 {
		return []*figure{f}, nil
	}
	for _, p := range f.panels {
		panels = append(panels, &figure{panels: []*panel{p}, size: f.size, scale: f.scale})
	}
	if len(f.keys) > 0 {
		keys = &figure{keys: f.keys, size: point{X: keysWidth}}
	}
	return panels, keys
}

func (f *figure) tiles() (columns, rows int) {
	columns = max(len(f.panels), 1)
	if f.columns > 0 {
		columns = min(columns, f.columns)
	}
	return columns, (len(f.panels) + columns - 1) / columns
}

func (f *figure) width() float64 {
	columns, _ := f.tiles()
	width := float64(columns) * (f.size.X + 2*margin)
	if f.scale != nil {
		width += scaleWidth
	}
	return width
}

func (f *figure) extent() point {
	_, rows := f.tiles()
	return point{X: f.width(), Y: float64(rows)*(f.size.Y+margin) + margin + float64(len(f.keyRows()))*keysHeight}
}

func (f *figure) writePNG(w io.Writer) error {
	return canvas.WritePNG(w, f.extent(), func(c canvas.Canvas) { f.draw(c) })
}

// svg returns an svg element, which is also a whole file, and where the data lie.
func (f *figure) svg() (element string, data canvas.Rect, err error) {
	element, err = canvas.SVG(f.extent(), func(c canvas.Canvas) { data = f.draw(c) })
	return element, data, err
}

// draw returns where the data of the last panel lie.
func (f *figure) draw(c canvas.Canvas) (data canvas.Rect) {
	extent := f.extent()
	c.Fill(color.White, canvas.Rect{Max: extent})
	columns, _ := f.tiles()
	for i, p := range f.panels {
		left, top := margin+float64(i%columns)*(f.size.X+2*margin), extent.Y-margin-float64(i/columns)*(f.size.Y+margin)
		data = p.draw(c, canvas.Rect{Min: point{X: left, Y: top - f.size.Y}, Max: point{X: left + f.size.X, Y: top}})
	}
	if f.scale != nil {
		right := extent.X - margin
		f.scale.draw(c, canvas.Rect{Min: point{X: right - scaleWidth, Y: data.Min.Y}, Max: point{X: right, Y: data.Max.Y}})
	}
	rows := f.keyRows()
	for i, row := range slices.Backward(rows) {
		drawKeys(c, row, point{X: extent.X / 2, Y: margin + float64(len(rows)-1-i)*keysHeight})
	}
	return data
}

func (s *scale) draw(c canvas.Canvas, room canvas.Rect) {
	bar := room
	bar.Min.X, bar.Max.X = room.Min.X+6, room.Min.X+15
	c.Paint(bar, paint(1, int(darkest)+1, s.colours, func(_, row int) shade { return shade(row) }))
	c.Stroke(frameStyle, bar.Outline())
	for _, t := range s.ticks {
		c.Print(text(t.label, tickSize, 0, 0.5), point{X: bar.Max.X + 3, Y: bar.At(0, t.value).Y})
	}
	title := text(s.title, nameSize, 0.5, 0)
	title.Upright = true
	c.Print(title, room.At(1, 0.5))
}
