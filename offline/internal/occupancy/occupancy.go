// Package occupancy reads the image of an occupancy map, and tells its free
// pixels from the others by the conventions of ROS's map server.
package occupancy

import (
	"bytes"
	"errors"
	"fmt"
	"image"
	"image/png"
	"math"

	"github.com/parapet-shield/parapet/internal/textenc"
)

// Limits on an image.
const (
	MaxSide   = 1 << 14
	MaxPixels = 1 << 25
)

// Decode reads a PGM or a PNG.
func Decode(data []byte) (image.Image, error) {
	if text, err := textenc.FromWide(data); err == nil { // an editor may have saved a plain PGM so
		data = bytes.TrimPrefix(text, []byte("\ufeff"))
	}
	switch {
	case bytes.HasPrefix(data, []byte("\x89PNG")):
		return decodePNG(data)
	case bytes.HasPrefix(data, []byte("P5")), bytes.HasPrefix(data, []byte("P2")):
		return decodePGM(data)
	case bytes.HasPrefix(data, []byte("version https://git-lfs")):
		return nil, errors.New("it is a Git LFS pointer, not the image; run `git lfs pull`")
	}
	return nil, errors.New("it is neither a PGM nor a PNG; save it as one of them")
}

func decodePNG(data []byte) (image.Image, error) {
	const damaged = "the PNG is damaged (%w); save it again"
	config, err := png.DecodeConfig(bytes.NewReader(data))
	if err != nil {
		return nil, fmt.Errorf(damaged, err)
	}
	if err := CheckSize(config.Width, config.Height); err != nil {
		return nil, err
	}
	picture, err := png.Decode(bytes.NewReader(data))
	if err != nil {
		return nil, fmt.Errorf(damaged, err)
	}
	return picture, nil
}

// CheckSize reports a size that is empty or beyond the limits.
func CheckSize(width, height int) error {
	switch {
	case width < 1 || height < 1:
		return fmt.Errorf("%d by %d pixels are none; give the map a size", width, height)
	case width > MaxSide || height > MaxSide || width*height > MaxPixels:
		return fmt.Errorf("%d by %d pixels are over the limit of %d a side and %d in all; crop the map, or coarsen it", width, height, MaxSide, MaxPixels)
	}
	return nil
}

// A Reading says how the shade of a pixel gives the chance that it is occupied.
type Reading struct {
	Negate    bool    // white is occupied, and black is free
	Raw       bool    // the shade, out of 255, is the chance in percent
	FreeBelow float64 // a pixel is free if its chance is below this
}

// unknownShade is the gray, out of 255, that ROS's map savers give a pixel that
// was never seen. Some of them also write a threshold that would make it free.
const unknownShade = 205

// Occupied returns whether each pixel is anything but known to be free, by rows
// from the bottom of the picture up. A pixel that is not opaque is unknown.
func (r Reading) Occupied(picture image.Image) []bool {
	const full = math.MaxUint16
	bounds := picture.Bounds()
	occupied := make([]bool, 0, bounds.Dx()*bounds.Dy())
	for y := bounds.Max.Y - 1; y >= bounds.Min.Y; y-- {
		for x := bounds.Min.X; x < bounds.Max.X; x++ {
			red, green, blue, alpha := channels(picture, x, y)
			occupied = append(occupied, alpha != full || !r.free(float64(red+green+blue)/(3*full)))
		}
	}
	return occupied
}

// channels reads a pixel, without an allocation for the usual kinds of picture.
func channels(picture image.Image, x, y int) (red, green, blue, alpha uint32) {
	if direct, ok := picture.(image.RGBA64Image); ok {
		return direct.RGBA64At(x, y).RGBA()
	}
	return picture.At(x, y).RGBA()
}

// free takes a shade from 0, for black, to 1.
func (r Reading) free(shade float64) bool {
	switch level := math.Round(255 * shade); {
	case r.Raw:
		return level/100 < r.FreeBelow
	case r.Negate:
		return shade < r.FreeBelow
	default:
		return 1-shade < r.FreeBelow && level != unknownShade
	}
}
