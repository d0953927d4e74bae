package report

import (
	"fmt"
	"io"
	"strings"

	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgsvg"
)

const pngDPI = 144

func (f *figure) writePNG(w io.Writer) error {
	c := vgimg.NewWith(vgimg.UseWH(f.extent()), vgimg.UseDPI(pngDPI))
	f.draw(draw.New(c))
	_, err := vgimg.PngCanvas{Canvas: c}.WriteTo(w)
	return err
}

// svgRepairs touch only markup: in text, quotes and brackets are escaped.
var svgRepairs = strings.NewReplacer(
	`"data:image/jpg;`, `"data:image/png;`,
	`<image `, `<image preserveAspectRatio="none" style="image-rendering:pixelated" `,
	`"font-family:Liberation Sans;font-variant:normal;font-weight:normal;font-style:normal;`, `"font-family:Liberation Sans,Arial,sans-serif;`,
)

// svg returns an svg element, which is also a whole file, and where the data lie.
func (f *figure) svg() (string, vg.Rectangle, error) {
	c := &measuringCanvas{Canvas: vgsvg.New(f.extent())}
	data := f.draw(draw.New(c))
	var drawn, out strings.Builder
	if _, err := c.WriteTo(&drawn); err != nil {
		return "", data, err
	}
	_, element, _ := strings.Cut(svgRepairs.Replace(drawn.String()), "<svg")
	out.WriteString("<svg")
	// Each text is held to its width, so the layout survives a viewer's other font.
	for i, part := range strings.Split(element, "<text ") {
		if i > 0 {
			fmt.Fprintf(&out, `<text textLength="%.2f" lengthAdjust="spacingAndGlyphs" `, c.widths[i-1])
		}
		out.WriteString(part)
	}
	return out.String(), data, nil
}

// A measuringCanvas notes the width of each text that it draws.
type measuringCanvas struct {
	*vgsvg.Canvas
	widths []vg.Length
}

func (c *measuringCanvas) FillString(face font.Face, at vg.Point, text string) {
	c.widths = append(c.widths, face.Width(text))
	c.Canvas.FillString(face, at, text)
}
