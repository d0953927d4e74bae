package canvas

import (
	"image/color"
	"sync"

	"codeberg.org/go-fonts/liberation/liberationsansregular"
	"golang.org/x/image/font"
	"golang.org/x/image/font/opentype"
)

// capHeight is the height of a capital or a digit, as a share of the font's size.
const capHeight = 0.69

// A Text is one line, set in Liberation Sans.
type Text struct {
	Words  string
	Size   float64
	Colour color.Color

	// Anchor is the point of the text that is placed, in shares of its width and
	// of a capital's height. The zero value is the start of the baseline.
	Anchor  Point
	Upright bool // it reads from bottom to top
}

var typeface = sync.OnceValue(func() *opentype.Font {
	f, _ := opentype.Parse(liberationsansregular.TTF) // the file is part of the program
	return f
})

func face(size float64) font.Face {
	f, _ := opentype.NewFace(typeface(), &opentype.FaceOptions{Size: size, DPI: 72}) // it has no error to return
	return f
}

// Width returns the length of the line.
func (t Text) Width() float64 {
	const large = 1000 // so that rounding to 1/64 of a point does not matter
	return float64(font.MeasureString(face(large), t.Words)) / 64 * t.Size / large
}

// origin returns where the baseline starts if the anchor is at a point.
func (t Text) origin(at Point) Point {
	along, above := t.Anchor.X*t.Width(), t.Anchor.Y*capHeight*t.Size
	if t.Upright {
		return Point{at.X + above, at.Y - along}
	}
	return Point{at.X - along, at.Y - above}
}
