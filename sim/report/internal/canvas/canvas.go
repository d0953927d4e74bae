// Package canvas draws rectangles, lines, text and pictures of cells, as SVG or
// as PNG. Lengths are in points, from the bottom left.
//
// It does nothing until it is used. Plotting libraries parse their fonts as a
// program starts, which costs every command several megabytes.
package canvas

import (
	"image"
	"image/color"
)

// A Canvas is drawn on. What is drawn later lies on top.
type Canvas interface {
	Fill(colour color.Color, rects ...Rect)
	Stroke(pen Pen, paths ...Path)
	Print(text Text, at Point)

	// Paint stretches a picture over r, with sharp edges between its pixels.
	Paint(r Rect, picture *image.Paletted)
}

// A Pen is the style of a line.
type Pen struct {
	Colour color.Color
	Width  float64
	Dashes []float64 // lengths drawn and skipped, in turn
}

// A Point is a place or a size.
type Point struct{ X, Y float64 }

// A Path is points joined by straight lines.
type Path []Point

// A Rect is a rectangle whose sides are parallel to the axes.
type Rect struct{ Min, Max Point }

// Size returns the width and the height.
func (r Rect) Size() Point { return Point{r.Max.X - r.Min.X, r.Max.Y - r.Min.Y} }

// At returns the point that lies the given shares of the way across and up.
func (r Rect) At(across, up float64) Point {
	return Point{r.Min.X + across*r.Size().X, r.Min.Y + up*r.Size().Y}
}

// Grow moves the left and right sides out by x, and the other two by y.
func (r Rect) Grow(x, y float64) Rect {
	return Rect{Point{r.Min.X - x, r.Min.Y - y}, Point{r.Max.X + x, r.Max.Y + y}}
}

// Outline returns the path round r.
func (r Rect) Outline() Path { return Path{r.Min, r.At(1, 0), r.Max, r.At(0, 1), r.Min} }

// Clip returns the pieces of a path that lie within r. A line to a point that is
// not finite is left out.
func (r Rect) Clip(path Path) (pieces []Path) {
	joined := false // the last piece ends where this line begins
	for i := 1; i < len(path); i++ {
		a, b := path[i-1], path[i]
		enterX, leaveX := crossing(a.X, b.X, r.Min.X, r.Max.X)
		enterY, leaveY := crossing(a.Y, b.Y, r.Min.Y, r.Max.Y)
		enter, leave := max(enterX, enterY, 0), min(leaveX, leaveY, 1)
		if !(enter < leave) {
			joined = false
			continue
		}
		line := Rect{a, b}
		if !joined {
			pieces = append(pieces, Path{line.At(enter, enter)})
		}
		last := &pieces[len(pieces)-1]
		*last, joined = append(*last, line.At(leave, leave)), leave == 1
	}
	return pieces
}

// crossing returns the shares of the way from a to b between which lo <= x <= hi.
func crossing(a, b, lo, hi float64) (enter, leave float64) {
	switch {
	case a != b:
		s, t := (lo-a)/(b-a), (hi-a)/(b-a)
		return min(s, t), max(s, t)
	case lo <= a && a <= hi:
		return 0, 1
	}
	return 1, 0
}
