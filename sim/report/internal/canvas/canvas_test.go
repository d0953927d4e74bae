package canvas

import (
	"bytes"
	"fmt"
	"image"
	"image/color"
	"image/png"
	"math"
	"testing"
)

func TestClip(t *testing.T) {
	for want, path := range map[string]Path{
		"[[{1 1} {2 2} {3 1}]]":         {{1, 1}, {2, 2}, {3, 1}},
		"[[{0 2} {4 2}]]":               {{-4, 2}, {12, 2}},
		"[[{2 2} {4 3}] [{4 2} {2 0}]]": {{2, 2}, {6, 4}, {2, 0}},
		"[[{1 1} {2 1}] [{3 3} {3 4}]]": {{1, 1}, {2, 1}, {math.NaN(), 1}, {3, 3}, {3, 7}, {5, 7}},
		"[[{0 0} {4 0}]]":               {{1, math.Inf(1)}, {0, 0}, {4, 0}, {math.Inf(1), 0}},
		"[]":                            {{-1, 3}, {3, 9}, {9, 9}},
	} {
		if got := fmt.Sprint((Rect{Max: Point{4, 4}}).Clip(path)); got != want {
			t.Errorf("%v is clipped to %s, want %s", path, got, want)
		}
	}
}

func TestWidthIsThatOfTheFont(t *testing.T) {
	// As in Arial, each digit is 1139/2048 of the font's size.
	if got, want := (Text{Words: "2048", Size: 10}).Width(), 40*1139.0/2048; math.Abs(got-want) > 0.01 {
		t.Errorf("width %v, want %v", got, want)
	}
}

func TestAShrunkPictureKeepsItsGreatestIndex(t *testing.T) {
	picture := image.NewPaletted(image.Rect(0, 0, 100, 100), color.Palette{color.White, color.Black})
	picture.SetColorIndex(93, 2, 1)
	var file bytes.Buffer
	size := Point{5, 5}
	if err := WritePNG(&file, size, func(c Canvas) { c.Paint(Rect{Max: size}, picture) }); err != nil {
		t.Fatal(err)
	}
	got, err := png.Decode(&file)
	if err != nil {
		t.Fatal(err)
	}
	for i := range 100 {
		if x, y := i%10, i/10; (Hex(got.At(x, y)) == "#000000") != (x == 9 && y == 0) {
			t.Errorf("pixel %d, %d is %s", x, y, Hex(got.At(x, y)))
		}
	}
}
