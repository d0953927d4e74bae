package report

import (
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

const markWidth, markHeight, keyGap vg.Length = 13, 8, 4

// A key explains a mark.
type key struct {
	text string
	mark plot.Thumbnailer
}

func (k key) width() vg.Length { return markWidth + 4*keyGap + textStyle(9).Width(k.text) }

// keyRows breaks a figure's keys into rows that fit its width.
func (f *figure) keyRows() (rows [][]key) {
	var room vg.Length
	for _, k := range f.keys {
		if k.width() > room {
			rows, room = append(rows, nil), f.width()
		}
		rows[len(rows)-1], room = append(rows[len(rows)-1], k), room-k.width()
	}
	return rows
}

// drawKeys centres keys along the bottom of a canvas.
func drawKeys(c draw.Canvas, keys []key) {
	style := textStyle(9)
	style.YAlign = draw.YCenter
	x := c.Center().X
	for _, k := range keys {
		x -= k.width() / 2
	}
	for _, k := range keys {
		mark := c
		mark.Rectangle = vg.Rectangle{Min: vg.Point{X: x + keyGap, Y: c.Min.Y}, Max: vg.Point{X: x + keyGap + markWidth, Y: c.Min.Y + markHeight}}
		k.mark.Thumbnail(&mark)
		c.FillText(style, vg.Point{X: mark.Max.X + keyGap, Y: mark.Center().Y + 1}, k.text)
		x += k.width()
	}
}
