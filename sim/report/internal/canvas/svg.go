package canvas

import (
	"bytes"
	"encoding/base64"
	"fmt"
	"html"
	"image"
	"image/color"
	"image/png"
	"math"
	"strings"
)

// SVG returns what draw draws as an svg element, which is also a whole file. All
// text in it is escaped.
func SVG(size Point, draw func(Canvas)) (string, error) {
	c := &svgCanvas{height: size.Y}
	fmt.Fprintf(c, `<svg xmlns="http://www.w3.org/2000/svg" width="%[1]vpt" height="%[2]vpt" viewBox="0 0 %[1]v %[2]v" `+
		`font-family="Liberation Sans,Arial,sans-serif" stroke-linejoin="round">`+"\n", short(size.X), short(size.Y))
	draw(c)
	return c.String() + "</svg>\n", c.err
}

type svgCanvas struct {
	strings.Builder
	height float64
	err    error
}

// short rounds a length to what can be seen.
func short(x float64) float64 { return math.Round(100*x) / 100 }

// flip returns a point's coordinates from the top left.
func (c *svgCanvas) flip(p Point) (x, y float64) { return short(p.X), short(c.height - p.Y) }

// Hex gives a colour as CSS does, less its opacity.
func Hex(colour color.Color) string {
	c := color.NRGBAModel.Convert(colour).(color.NRGBA)
	return fmt.Sprintf("#%02x%02x%02x", c.R, c.G, c.B)
}

// ink returns the attributes that give a "fill" or a "stroke" a colour.
func ink(property string, colour color.Color) string {
	text := fmt.Sprintf(`%s="%s"`, property, Hex(colour))
	if _, _, _, alpha := colour.RGBA(); alpha < math.MaxUint16 {
		text += fmt.Sprintf(` %s-opacity="%.2f"`, property, float64(alpha)/math.MaxUint16)
	}
	return text
}

func (c *svgCanvas) Fill(colour color.Color, rects ...Rect) {
	fmt.Fprintf(c, `<path %s d="`, ink("fill", colour))
	for _, r := range rects {
		x, y := c.flip(r.At(0, 1))
		fmt.Fprintf(c, "M%v %vh%vv%vH%[1]vz", x, y, short(r.Size().X), short(r.Size().Y))
	}
	c.WriteString("\"/>\n")
}

func (c *svgCanvas) Stroke(pen Pen, paths ...Path) {
	fmt.Fprintf(c, `<path fill="none" %s stroke-width="%v" `, ink("stroke", pen.Colour), pen.Width)
	if pen.Dashes != nil {
		fmt.Fprintf(c, `stroke-dasharray="%s" `, strings.Trim(fmt.Sprint(pen.Dashes), "[]"))
	}
	c.WriteString(`d="`)
	for _, path := range paths {
		command := 'M'
		for _, p := range path {
			x, y := c.flip(p)
			fmt.Fprintf(c, "%c%v %v", command, x, y)
			command = 'L'
		}
	}
	c.WriteString("\"/>\n")
}

func (c *svgCanvas) Print(t Text, at Point) {
	x, y := c.flip(t.origin(at))
	// The text is held to its width, so the layout survives a viewer's other font.
	fmt.Fprintf(c, `<text x="%v" y="%v" font-size="%v" %s textLength="%v" lengthAdjust="spacingAndGlyphs"`,
		x, y, short(t.Size), ink("fill", t.Colour), short(t.Width()))
	if t.Upright {
		fmt.Fprintf(c, ` transform="rotate(-90 %v %v)"`, x, y)
	}
	fmt.Fprintf(c, ">%s</text>\n", html.EscapeString(t.Words))
}

func (c *svgCanvas) Paint(r Rect, picture *image.Paletted) {
	var file bytes.Buffer
	if err := png.Encode(&file, picture); err != nil {
		c.err = err
	}
	x, y := c.flip(r.At(0, 1))
	fmt.Fprintf(c, `<image x="%v" y="%v" width="%v" height="%v" preserveAspectRatio="none" style="image-rendering:pixelated" href="data:image/png;base64,%s"/>`+"\n",
		x, y, short(r.Size().X), short(r.Size().Y), base64.StdEncoding.EncodeToString(file.Bytes()))
}
