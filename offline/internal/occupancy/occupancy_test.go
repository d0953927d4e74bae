package occupancy

import (
	"bytes"
	"image"
	"image/color"
	"image/png"
	"strings"
	"testing"
)

var usual = Reading{FreeBelow: 0.196}

// draw gives occupied pixels as #, in the order that they are returned.
func draw(t *testing.T, data string, reading Reading) string {
	t.Helper()
	picture, err := Decode([]byte(data))
	if err != nil {
		t.Fatalf("%q: %v", data, err)
	}
	var b strings.Builder
	for _, occupied := range reading.Occupied(picture) {
		b.WriteByte(map[bool]byte{true: '#', false: '.'}[occupied])
	}
	return b.String()
}

func asPNG(t *testing.T, picture image.Image) string {
	t.Helper()
	var b bytes.Buffer
	if err := png.Encode(&b, picture); err != nil {
		t.Fatal(err)
	}
	return b.String()
}

func TestEveryFormOfOnePicture(t *testing.T) {
	shades := []uint8{0, 254, 205, 254, 254, 10}
	gray := &image.Gray{Pix: shades, Stride: 3, Rect: image.Rect(0, 0, 3, 2)}
	indexed := &image.Paletted{Pix: []uint8{0, 1, 2, 1, 1, 0}, Stride: 3, Rect: gray.Rect,
		Palette: color.Palette{color.RGBA{R: 255, A: 255}, color.White, color.NRGBA{R: 255, G: 255, B: 255, A: 254}}}
	for _, data := range []string{
		"P5\n3 2\n255\n" + string(shades),
		"P5\n# CREATOR: 0.050 m/pix\n3 2\n255\n" + string(shades) + "\n",
		"P5\r\n3 2\r\n255\r\n" + string(shades),
		"P5 3#width\n2 65535 \x00\x00\xfe\x00\xcd\xcd\xfe\x00\xff\xff\x00\xff",
		"P2\n3 2\n15\n0 15 7 # the top row\n15\t15 1",
		"\ufeffP2\r\n3 2\r\n1\r\n0 1 0\r\n1 1 0\r\n",
		asPNG(t, gray), asPNG(t, indexed),
	} {
		if got := draw(t, data, usual); got != "..##.#" {
			t.Errorf("%q: got %s, from the bottom row up", data, got)
		}
	}
	if got := draw(t, "P5 2 1 255\r\n\xff", usual); got != "#." {
		t.Errorf("a first pixel that looks like a line feed gives %s", got)
	}
}

func TestReadings(t *testing.T) {
	const shades = "P2 7 1 255 0 19 100 204 205 206 255"
	for reading, want := range map[Reading]string{
		usual:                            "#####..",
		{FreeBelow: 0.25}:                "###.#..",
		{FreeBelow: 0.196, Negate: true}: "..#####",
		{FreeBelow: 0.15, Raw: true}:     ".######",
		{}:                               "#######",
	} {
		if got := draw(t, shades, reading); got != want {
			t.Errorf("%+v: got %s, want %s", reading, got, want)
		}
	}
}

func TestBadImages(t *testing.T) {
	whole := asPNG(t, image.NewGray(image.Rect(0, 0, 9, 9)))
	for data, phrase := range map[string]string{
		"":                                    "neither a PGM nor a PNG",
		"P6 1 1 255 abc":                      "neither a PGM nor a PNG",
		"version https://git-lfs.github.com/": "git lfs pull",
		"P5 3":                                "header lacks",
		"P5 -3 2 255 ":                        "header lacks",
		"P5 1 1 0 \x00":                       "header lacks",
		"P5 0 1 255 ":                         "give the map a size",
		"P5 99999999999999999999 1 255 ":      "over the limit",
		"P5 16000 16000 255 ":                 "over the limit",
		"P5 5000 5000 255 abc":                "3 bytes do not make",
		"P5 1 1 255 abc":                      "3 bytes do not make",
		"P5 2 1 100 \x00\xff":                 "row 1, column 2",
		"P2 2 1 255 1 2.5":                    "row 1, column 2",
		"P2 1 1 255 1 2":                      "more than the 1 by 1",
		whole[:20]:                            "damaged",
		whole[:len(whole)-20]:                 "damaged",
		asPNG(t, image.NewGray(image.Rect(0, 0, MaxSide+1, 1))): "over the limit",
	} {
		if _, err := Decode([]byte(data)); err == nil || !strings.Contains(err.Error(), phrase) {
			t.Errorf("%.40q: got %v, want %q", data, err, phrase)
		}
	}
}

func FuzzPGM(f *testing.F) {
	for _, seed := range []string{"5 2 1 255 ab", "5\n#c\n1 1\n999\r\n\x01\x02", "2 2 2 9 1 2 3 4"} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, rest []byte) {
		picture, err := Decode(append([]byte("P"), rest...))
		if err != nil {
			return
		}
		size := picture.Bounds().Size()
		if pixels := len(usual.Occupied(picture)); pixels != size.X*size.Y || pixels == 0 || pixels > len(rest) {
			t.Errorf("%d bytes gave %d pixels for a size of %v", len(rest), pixels, size)
		}
	})
}
