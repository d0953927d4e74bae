package report

import (
	"math"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/internal/axes"
	"github.com/parapet-shield/parapet/internal/numfmt"
	"github.com/parapet-shield/parapet/sim/report/internal/canvas"
)

const (
	tickLength = 3
	tickSize   = 9  // of a tick's label
	nameSize   = 10 // of an axis's name
	axisHeight = 30 // under the data

	// leastTickRoom lines up the panels whose labels are short.
	leastTickRoom = 20
)

var frameStyle = canvas.Pen{Colour: faint, Width: 0.5}

// A panel is marks over two axes.
type panel struct {
	heading
	X, Y  axis
	marks []mark
}

// A heading stands over a panel's data.
type heading struct{ title, subtitle string }

// An axis of a panel is not drawn if it has no name.
type axis struct {
	name     string
	Min, Max float64
	ticks    []tick // nil for round numbers
}

type tick struct {
	value float64
	label string
}

// newPanel returns an empty panel over the ranges of two axes.
func newPanel(h heading, x, y artifact.Axis) *panel {
	return &panel{heading: h, X: newAxis(x), Y: newAxis(y)}
}

func newAxis(a artifact.Axis) axis {
	if a.Values == nil {
		return axis{name: label(a.Name), Min: a.Min, Max: a.Max}
	}
	// Each value gets a cell of one width, however the values are spaced.
	const most = 8
	var ticks []tick
	for k := 0; k < a.Cells; k += (a.Cells + most - 1) / most {
		ticks = append(ticks, tick{float64(k) + 0.5, coordinate(a, a.Values[k])})
	}
	return axis{label(a.Name), 0, float64(a.Cells), ticks}
}

func (p *panel) add(marks ...mark) { p.marks = append(p.marks, marks...) }

// share returns how far along the axis a value lies.
func (a axis) share(value float64) float64 { return (value - a.Min) / (a.Max - a.Min) }

func (a axis) allTicks() []tick {
	if a.ticks != nil {
		return a.ticks
	}
	return roundTicks(a.Min, a.Max)
}

// roundTicks marks three to seven multiples of 1, 2 or 5 times a power of ten.
func roundTicks(lo, hi float64) []tick {
	const most = 7
	step := math.Pow(10, math.Floor(math.Log10((hi-lo)/most)))
	for _, factor := range []float64{2, 2.5, 2} {
		if (hi-lo)/step >= most {
			step *= factor
		}
	}
	var ticks []tick
	first := math.Ceil(lo/step - 1e-9)
	for k := range most {
		if x := (first + float64(k)) * step; x <= hi+1e-9*step {
			ticks = append(ticks, tick{min(max(x, lo), hi), numfmt.ToPlace(x, step/2)})
		}
	}
	return ticks
}

// spaced returns an axis's ticks, with only so many labels as fit side by side.
func (a axis) spaced(width float64) (ticks []tick) {
	free := math.Inf(-1)
	for _, t := range a.allTicks() {
		at, half := width*a.share(t.value), text(t.label, tickSize, 0, 0).Width()/2
		if at-half < free {
			t.label = ""
		} else {
			free = at + half + 3
		}
		ticks = append(ticks, t)
	}
	return ticks
}

// text returns words that are placed by the given shares of their width and height.
func text(words string, size, across, up float64) canvas.Text {
	return canvas.Text{Words: words, Size: size, Colour: ink, Anchor: point{X: across, Y: up}}
}

// fitted sets text smaller if it is wider than its room.
func fitted(t canvas.Text, room float64) canvas.Text {
	t.Size *= min(1, room/t.Width())
	return t
}

// draw fills a tile with the panel, and returns the part of it that shows the data.
func (p *panel) draw(c canvas.Canvas, tile canvas.Rect) canvas.Rect {
	data := p.dataWithin(tile)
	p.drawAxes(c, tile, data)
	y := data.Max.Y + 4
	subtitle := text(p.subtitle, 9.5, 0.5, 0)
	subtitle.Colour = muted
	for _, line := range []canvas.Text{subtitle, text(p.title, 11, 0.5, 0)} {
		if line.Words != "" {
			c.Print(fitted(line, data.Size().X), point{X: data.At(0.5, 0).X, Y: y})
			y += 13
		}
	}
	for _, m := range p.marks {
		m.draw(view{c, data, p})
	}
	return data
}

// dataWithin returns what the heading and the axes leave of a tile.
func (p *panel) dataWithin(tile canvas.Rect) canvas.Rect {
	left, right := 0.0, 0.0
	for _, t := range p.X.allTicks() { // a label near an end overhangs it
		half, along := text(t.label, tickSize, 0, 0).Width()/2, p.X.share(t.value)
		left, right = max(left, half-along*tile.Size().X/2), max(right, half-(1-along)*tile.Size().X/2)
	}
	if p.Y.name != "" {
		labels := float64(leastTickRoom)
		for _, t := range p.Y.allTicks() {
			labels = max(labels, text(t.label, tickSize, 0, 0).Width())
		}
		left = max(left, nameSize+labels+3*tickLength)
	}
	top := 4.0
	for _, line := range []string{p.title, p.subtitle} {
		if line != "" {
			top += 13
		}
	}
	return canvas.Rect{Min: point{X: tile.Min.X + left, Y: tile.Min.Y + axisHeight}, Max: point{X: tile.Max.X - right, Y: tile.Max.Y - top}}
}

func (p *panel) drawAxes(c canvas.Canvas, tile, data canvas.Rect) {
	rules := []path{{data.Min, data.At(1, 0)}}
	for _, t := range p.X.spaced(data.Size().X) {
		at := data.At(p.X.share(t.value), 0)
		rules = append(rules, path{at, {X: at.X, Y: at.Y - tickLength}})
		if t.label != "" {
			c.Print(text(t.label, tickSize, 0.5, 1), point{X: at.X, Y: at.Y - 2*tickLength})
		}
	}
	c.Print(fitted(text(p.X.name, nameSize, 0.5, 0), data.Size().X), point{X: data.At(0.5, 0).X, Y: tile.Min.Y + 4})
	if p.Y.name != "" {
		rules = append(rules, path{data.Min, data.At(0, 1)})
		for _, t := range p.Y.allTicks() {
			at := data.At(0, p.Y.share(t.value))
			rules = append(rules, path{at, {X: at.X - tickLength, Y: at.Y}})
			c.Print(text(t.label, tickSize, 1, 0.5), point{X: at.X - tickLength - 2, Y: at.Y})
		}
		name := fitted(text(p.Y.name, nameSize, 0.5, 1), data.Size().Y)
		name.Upright = true
		c.Print(name, point{X: tile.Min.X, Y: data.At(0, 0.5).Y})
	}
	c.Stroke(frameStyle, rules...)
}

// position returns where a plot of an axis shows x: wrapped if the axis is
// periodic, and in the middle of the nearest value's cell if it is discrete.
func position(a artifact.Axis, x float64) float64 {
	if a.Values != nil {
		a.Cells = len(a.Values)
		return float64(a.Locate(x)) + 0.5
	}
	return axes.Wrap(&a, x)
}
