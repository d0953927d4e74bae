package report

import (
	"image/color"
	"math"
)

// Marks take their colours from Okabe and Ito's set, and scales from
// ColorBrewer's sequential ones, which darken steadily. Both stay distinct under
// the common kinds of colour blindness.
var (
	ink        = rgb(0x1d232a)
	muted      = rgb(0x58616b)
	faint      = rgb(0x8a929b)
	blue       = rgb(0x0072b2)
	skyBlue    = rgb(0x56b4e9)
	orange     = rgb(0xe69f00)
	vermilion  = rgb(0xd55e00)
	goalGreen  = rgb(0x009e73)
	uncertGrey = rgb(0xb8b2a7)
	avoidGrey  = rgb(0x3c3c3c)

	blues   = ramp(0xf7fbff, 0xc6dbef, 0x6baed6, 0x2171b5, 0x08306b)
	browns  = ramp(0xffffe5, 0xfee391, 0xfe9929, 0xcc4c02, 0x8c2d04)
	purples = ramp(0xfcfbfd, 0xdadaeb, 0x9e9ac8, 0x6a51a3, 0x3f007d)
)

// A shade indexes a ramp. Greater is worse, so where a pixel covers several
// cells it takes the greatest, and no map flatters the shield.
type shade = uint8

const (
	darkest          shade = 100 // of the scale
	goalShade        shade = darkest + 1
	uncertifiedShade shade = darkest + 2
	avoidedShade     shade = darkest + 3
)

// shadeOf places a fraction on the scale. Only 0 gets the lightest shade.
func shadeOf(fraction float64) shade {
	if !(fraction < 1) {
		return darkest
	}
	return shade(math.Ceil(max(fraction, 0) * float64(darkest)))
}

func rgb(hex uint32) color.NRGBA {
	return color.NRGBA{R: uint8(hex >> 16), G: uint8(hex >> 8), B: uint8(hex), A: 255}
}

func translucent(c color.NRGBA, alpha uint8) color.NRGBA {
	c.A = alpha
	return c
}

// ramp returns the colour of every shade, running evenly through the stops.
func ramp(stops ...uint32) color.Palette {
	var p color.Palette
	for s := range darkest + 1 {
		position := float64(s) / float64(darkest) * float64(len(stops)-1)
		i := min(int(position), len(stops)-2)
		from, to := rgb(stops[i]), rgb(stops[i+1])
		mix := func(a, b uint8) uint8 {
			return uint8(math.Round(float64(a) + (float64(b)-float64(a))*(position-float64(i))))
		}
		p = append(p, color.NRGBA{R: mix(from.R, to.R), G: mix(from.G, to.G), B: mix(from.B, to.B), A: 255})
	}
	return append(p, goalGreen, uncertGrey, avoidGrey)
}

// A scale says what the shades of a map mean.
type scale struct {
	title   string
	colours color.Palette
	ticks   []tick // at fractions from 0 to 1
}

var removedScale = &scale{
	title: "controls removed", colours: blues,
	ticks: []tick{{0, "0%"}, {0.25, "25%"}, {0.5, "50%"}, {0.75, "75%"}, {1, "100%"}},
}
