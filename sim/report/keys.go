package report

import "github.com/parapet-shield/parapet/sim/report/internal/canvas"

const markWidth, markHeight, keyGap = 13, 8, 4

// A key explains a mark.
type key struct {
	words string
	mark  interface {
		sample(canvas.Canvas, canvas.Rect)
	}
}

func (k key) text() canvas.Text { return text(k.words, tickSize, 0, 0.5) }

func (k key) width() float64 { return markWidth + 4*keyGap + k.text().Width() }

// keyRows breaks a figure's keys into rows that fit its width.
func (f *figure) keyRows() (rows [][]key) {
	var room float64
	for _, k := range f.keys {
		if k.width() > room {
			rows, room = append(rows, nil), f.width()
		}
		rows[len(rows)-1], room = append(rows[len(rows)-1], k), room-k.width()
	}
	return rows
}

// drawKeys draws a row of keys, the middle of whose lower edge is at a point.
func drawKeys(c canvas.Canvas, keys []key, at point) {
	for _, k := range keys {
		at.X -= k.width() / 2
	}
	for _, k := range keys {
		room := canvas.Rect{Min: point{X: at.X + keyGap, Y: at.Y}, Max: point{X: at.X + keyGap + markWidth, Y: at.Y + markHeight}}
		k.mark.sample(c, room)
		c.Print(k.text(), room.Grow(keyGap, 0).At(1, 0.5))
		at.X += k.width()
	}
}
