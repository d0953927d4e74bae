package report

import (
	"image"
	"image/color"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// The marks here, unlike package plotter's, never widen a plot's ranges or pad
// its frame, so a map's cells lie exactly where the page's script expects them.

// A region is a rectangle in the units of the data.
type region struct{ left, right, bottom, top float64 }

func regionOf(p *plot.Plot) region { return region{p.X.Min, p.X.Max, p.Y.Min, p.Y.Max} }

// on returns the part of a plot's canvas that shows r.
func (r region) on(c draw.Canvas, p *plot.Plot) draw.Canvas {
	c.Rectangle = vg.Rectangle{Min: place(c, p, plotter.XY{X: r.left, Y: r.bottom}), Max: place(c, p, plotter.XY{X: r.right, Y: r.top})}
	return c
}

// place returns where a point is drawn: at the frame, if it lies beyond.
func place(c draw.Canvas, p *plot.Plot, at plotter.XY) vg.Point {
	return vg.Point{X: c.X(min(max(p.X.Norm(at.X), 0), 1)), Y: c.Y(min(max(p.Y.Norm(at.Y), 0), 1))}
}

func outline(c *draw.Canvas, style draw.LineStyle) {
	c.SetLineStyle(style)
	c.Stroke(c.Path())
}

// A raster fills a region with shaded cells.
type raster struct {
	region
	image image.Image
}

func (r raster) Plot(c draw.Canvas, p *plot.Plot) {
	c = r.on(c, p)
	c.DrawImage(c.Rectangle, r.image)
	outline(&c, draw.LineStyle{Color: faint, Width: 0.5})
}

// paint returns a picture of cells, with row 0 at the bottom.
func paint(columns, rows int, colours color.Palette, shadeAt func(column, row int) shade) *image.Paletted {
	width, height := pixels(columns), pixels(rows)
	img := image.NewPaletted(image.Rect(0, 0, width, height), colours)
	for column := range columns {
		left, right := pixelsOf(column, columns, width)
		for row := range rows {
			s := shadeAt(column, row)
			bottom, top := pixelsOf(row, rows, height)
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

// pixelsOf returns the half-open range of pixels that a cell touches.
func pixelsOf(cell, cells, size int) (first, end int) {
	return cell * size / cells, ((cell+1)*size + cells - 1) / cells
}

// A swatch is the key to a colour.
type swatch struct{ colour color.Color }

func (s swatch) Thumbnail(c *draw.Canvas) {
	c.SetColor(s.colour)
	c.Fill(c.Path())
	outline(c, draw.LineStyle{Color: faint, Width: 0.5})
}

// Frames outline regions, in dashes that show on any shade.
type frames []region

func (f frames) Plot(c draw.Canvas, p *plot.Plot) {
	for _, r := range f {
		part := r.on(c, p)
		// A side of no length would leave nothing to see.
		const least = 3
		grow := vg.Point{X: max(least-part.Size().X, 0) / 2, Y: max(least-part.Size().Y, 0) / 2}
		part.Min, part.Max = part.Min.Sub(grow), part.Max.Add(grow)
		f.Thumbnail(&part)
	}
}

func (frames) Thumbnail(c *draw.Canvas) {
	outline(c, draw.LineStyle{Color: color.White, Width: 2})
	outline(c, draw.LineStyle{Color: ink, Width: 1, Dashes: []vg.Length{2.5, 1.5}})
}

// Lines are polylines, cut off at the frame.
type lines struct {
	paths []plotter.XYs
	style draw.LineStyle
}

func (l lines) Plot(c draw.Canvas, p *plot.Plot) {
	x, y := p.Transforms(&c)
	for _, path := range l.paths {
		points := make([]vg.Point, len(path))
		for i, at := range path {
			points[i] = vg.Point{X: x(at.X), Y: y(at.Y)}
		}
		c.StrokeLines(l.style, c.ClipLinesXY(points)...)
	}
}

func (l lines) Thumbnail(c *draw.Canvas) {
	style := l.style
	style.Width = max(style.Width, 1.2)
	c.StrokeLine2(style, c.Min.X, c.Center().Y, c.Max.X, c.Center().Y)
}

// Dots are small squares, drawn as one path to keep an SVG short.
type dots struct {
	points plotter.XYs
	colour color.Color
}

func (d dots) Plot(c draw.Canvas, p *plot.Plot) {
	half := vg.Point{X: 0.9, Y: 0.9}
	var path vg.Path
	for _, at := range d.points {
		centre := place(c, p, at)
		path = append(path, vg.Rectangle{Min: centre.Sub(half), Max: centre.Add(half)}.Path()...)
	}
	c.SetColor(d.colour)
	c.Fill(path)
}

// Crosses mark where runs left the safe set.
type crosses plotter.XYs

const crossReach = 2.8

func (x crosses) Plot(c draw.Canvas, p *plot.Plot) {
	for _, at := range x {
		centre := place(c, p, at)
		centre.Y = min(centre.Y, c.Max.Y-crossReach) // clear of the heading
		drawCross(&c, centre)
	}
}

func (crosses) Thumbnail(c *draw.Canvas) { drawCross(c, c.Center()) }

func drawCross(c *draw.Canvas, at vg.Point) {
	const r = crossReach
	for _, style := range []draw.LineStyle{{Color: color.White, Width: 2.8}, {Color: vermilion, Width: 1.5}} {
		c.StrokeLine2(style, at.X-r, at.Y-r, at.X+r, at.Y+r)
		c.StrokeLine2(style, at.X-r, at.Y+r, at.X+r, at.Y-r)
	}
}

// Bars are a histogram whose bins share the plot's width.
type bars []float64

func (b bars) Plot(c draw.Canvas, p *plot.Plot) {
	width := (p.X.Max - p.X.Min) / float64(len(b))
	c.SetColor(skyBlue)
	for k, height := range b {
		if height > 0 {
			left := p.X.Min + float64(k)*width
			bar := region{left + 0.06*width, left + 0.94*width, 0, height}.on(c, p)
			bar.Max.Y = max(bar.Max.Y, bar.Min.Y+1) // a lone outlier still shows
			c.Fill(bar.Path())
		}
	}
}

// A patch fills a region with one colour.
type patch struct {
	region
	colour color.Color
}

func (pa patch) Plot(c draw.Canvas, p *plot.Plot) {
	c = pa.on(c, p)
	c.Max.X = max(c.Max.X, c.Min.X+1.5) // a single value still shows
	c.SetColor(pa.colour)
	c.Fill(c.Path())
}
