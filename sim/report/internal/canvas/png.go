package canvas

import (
	"image"
	"image/color"
	"io"
	"math"
	"slices"

	"git.sr.ht/~sbinet/gg"
)

// PixelsPerPoint gives a PNG file 144 dots an inch.
const PixelsPerPoint = 2

// WritePNG writes what draw draws as a PNG file.
func WritePNG(w io.Writer, size Point, draw func(Canvas)) error {
	c := pngCanvas{gg.NewContext(int(size.X*PixelsPerPoint), int(size.Y*PixelsPerPoint))}
	c.SetLineCapButt()
	draw(c)
	return c.EncodePNG(w)
}

type pngCanvas struct{ *gg.Context }

// pixel returns a point's coordinates in pixels from the top left.
func (c pngCanvas) pixel(p Point) (x, y float64) {
	return p.X * PixelsPerPoint, float64(c.Height()) - p.Y*PixelsPerPoint
}

func (c pngCanvas) trace(colour color.Color, path Path) {
	c.SetColor(colour)
	c.NewSubPath()
	for _, p := range path {
		c.LineTo(c.pixel(p))
	}
}

func (c pngCanvas) Fill(colour color.Color, rects ...Rect) {
	for _, r := range rects {
		c.trace(colour, r.Outline())
	}
	c.Context.Fill()
}

func (c pngCanvas) Stroke(pen Pen, paths ...Path) {
	dashes := slices.Clone(pen.Dashes)
	for i := range dashes {
		dashes[i] *= PixelsPerPoint
	}
	c.SetDash(dashes...)
	c.SetLineWidth(pen.Width * PixelsPerPoint)
	for _, path := range paths {
		c.trace(pen.Colour, path)
	}
	c.Context.Stroke()
}

func (c pngCanvas) Print(t Text, at Point) {
	x, y := c.pixel(t.origin(at))
	c.SetColor(t.Colour)
	c.SetFontFace(face(t.Size * PixelsPerPoint))
	if t.Upright {
		c.RotateAbout(-math.Pi/2, math.Round(x), math.Round(y))
	}
	c.DrawString(t.Words, x, y)
	c.Identity()
}

// Paint gives a pixel that covers several of the picture's the greatest of their indices.
func (c pngCanvas) Paint(r Rect, picture *image.Paletted) {
	left, top := c.pixel(r.At(0, 1))
	right, bottom := c.pixel(r.At(1, 0))
	to := image.Rect(int(math.Round(left)), int(math.Round(top)), int(math.Round(right)), int(math.Round(bottom)))
	width, height := picture.Rect.Dx(), picture.Rect.Dy()
	for y := range to.Dy() {
		firstRow, endRow := Cover(y, to.Dy(), height)
		for x := range to.Dx() {
			first, end := Cover(x, to.Dx(), width)
			var index uint8
			for row := firstRow; row < endRow; row++ {
				index = max(index, slices.Max(picture.Pix[row*picture.Stride:][first:end]))
			}
			c.SetColor(picture.Palette[index])
			c.SetPixel(to.Min.X+x, to.Min.Y+y)
		}
	}
}

// Cover cuts one length into so many parts and into so many others, and returns
// the half-open range of the others that one part touches.
func Cover(part, parts, others int) (first, end int) {
	return part * others / parts, ((part+1)*others + parts - 1) / parts
}
