package report

import (
	"image"
	"image/color"

	"github.com/parapet-shield/parapet/sim/report/internal/canvas"
)

// A mark shows data in a panel.
type mark interface{ draw(view) }

// A view is the part of a canvas that shows a panel's data.
type view struct {
	canvas.Canvas
	canvas.Rect
	panel *panel
}

// A region is a rectangle in the units of the data.
type region struct{ left, right, bottom, top float64 }

func regionOf(p *panel) region { return region{p.X.Min, p.X.Max, p.Y.Min, p.Y.Max} }

// on returns the part of a view that shows r.
func (r region) on(v view) canvas.Rect {
	return canvas.Rect{Min: v.place(point{X: r.left, Y: r.bottom}), Max: v.place(point{X: r.right, Y: r.top})}
}

// place returns where a point is drawn: at the frame, if it lies beyond.
func (v view) place(at point) point {
	return v.At(min(max(v.panel.X.share(at.X), 0), 1), min(max(v.panel.Y.share(at.Y), 0), 1))
}

// A raster fills a region with shaded cells.
type raster struct {
	region
	image *image.Paletted
}

func (r raster) draw(v view) {
	v.Paint(r.on(v), r.image)
	v.Stroke(frameStyle, r.on(v).Outline())
}

// paint returns a picture of cells, with row 0 at the bottom.
func paint(columns, rows int, colours color.Palette, shadeAt func(column, row int) shade) *image.Paletted {
	width, height := pixels(columns), pixels(rows)
	img := image.NewPaletted(image.Rect(0, 0, width, height), colours)
	for column := range columns {
		left, right := canvas.Cover(column, columns, width)
		for row := range rows {
			s := shadeAt(column, row)
			bottom, top := canvas.Cover(row, rows, height)
			for y := bottom; y < top; y++ {
				line := img.Pix[(height-1-y)*img.Stride:]
				for x := left; x < right; x++ {
					line[x] = max(line[x], s)
				}
			}
		}
	}
	return img
}

// pixels returns the size of a picture of so many cells: enough that a viewer's
// smoothing leaves their edges sharp, and no more than a plot can show.
func pixels(cells int) int {
	const enough = 512
	if cells == 1 {
		return 16
	}
	return min((enough+cells-1)/cells*cells, 2*enough)
}

// A swatch is the key to a colour.
type swatch struct{ colour color.Color }

func (s swatch) sample(c canvas.Canvas, r canvas.Rect) {
	c.Fill(s.colour, r)
	c.Stroke(frameStyle, r.Outline())
}

// Frames outline regions, in dashes that show on any shade.
type frames []region

func (f frames) draw(v view) {
	for _, r := range f {
		const least = 3 // a side of no length would leave nothing to see
		part := r.on(v)
		f.sample(v, part.Grow(max(least-part.Size().X, 0)/2, max(least-part.Size().Y, 0)/2))
	}
}

func (frames) sample(c canvas.Canvas, r canvas.Rect) {
	c.Stroke(canvas.Pen{Colour: color.White, Width: 2}, r.Outline())
	c.Stroke(canvas.Pen{Colour: ink, Width: 1, Dashes: []float64{2.5, 1.5}}, r.Outline())
}

// Lines are paths, cut off at the frame.
type lines struct {
	paths []path
	style canvas.Pen
}

func (l lines) draw(v view) {
	var pieces []path
	for _, data := range l.paths {
		placed := make(path, len(data))
		for i, at := range data {
			placed[i] = v.At(v.panel.X.share(at.X), v.panel.Y.share(at.Y))
		}
		// Rounding must not drop a line that runs along the frame.
		pieces = append(pieces, v.Grow(0.01, 0.01).Clip(placed)...)
	}
	v.Stroke(l.style, pieces...)
}

func (l lines) sample(c canvas.Canvas, r canvas.Rect) {
	l.style.Width = max(l.style.Width, 1.2)
	c.Stroke(l.style, path{r.At(0, 0.5), r.At(1, 0.5)})
}

// Dots are small squares.
type dots []point

func (d dots) draw(v view) {
	squares := make([]canvas.Rect, len(d))
	for i, at := range d {
		squares[i] = canvas.Rect{Min: v.place(at), Max: v.place(at)}.Grow(0.9, 0.9)
	}
	v.Fill(translucent(blue, 190), squares...)
}

// Crosses mark where runs left the safe set.
type crosses []point

const crossReach = 2.8

func (x crosses) draw(v view) {
	for _, at := range x {
		centre := v.place(at)
		centre.Y = min(centre.Y, v.Max.Y-crossReach) // clear of the heading
		x.sample(v, canvas.Rect{Min: centre, Max: centre})
	}
}

func (crosses) sample(c canvas.Canvas, r canvas.Rect) {
	r = r.Grow(crossReach-r.Size().X/2, crossReach-r.Size().Y/2)
	for _, pen := range []canvas.Pen{{Colour: color.White, Width: 2.8}, {Colour: vermilion, Width: 1.5}} {
		c.Stroke(pen, path{r.Min, r.Max}, path{r.At(0, 1), r.At(1, 0)})
	}
}

// Bars are a histogram whose bins share the panel's width.
type bars []float64

func (b bars) draw(v view) {
	x := v.panel.X
	width := (x.Max - x.Min) / float64(len(b))
	var all []canvas.Rect
	for k, height := range b {
		if height > 0 {
			left := x.Min + float64(k)*width
			bar := region{left + 0.06*width, left + 0.94*width, 0, height}.on(v)
			bar.Max.Y = max(bar.Max.Y, bar.Min.Y+1) // a lone outlier still shows
			all = append(all, bar)
		}
	}
	v.Fill(skyBlue, all...)
}

// A patch fills a region with one colour.
type patch struct {
	region
	colour color.Color
}

func (p patch) draw(v view) {
	r := p.on(v)
	r.Max.X = max(r.Max.X, r.Min.X+1.5) // a single value still shows
	v.Fill(p.colour, r)
}
