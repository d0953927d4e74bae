package occupancy

import (
	"bytes"
	"errors"
	"fmt"
	"image"
	"image/color"
	"math"
)

// A pgm is the unread rest of a Netpbm gray map.
type pgm struct {
	rest []byte
}

// decodePGM reads the binary form, P5, or the plain one, P2.
func decodePGM(data []byte) (image.Image, error) {
	p, plain := &pgm{data[2:]}, data[1] == '2'
	width, height, white := p.number(), p.number(), p.number()
	if min(width, height) < 0 || white < 1 || white > math.MaxUint16 {
		return nil, errors.New("the PGM's header lacks a width, a height, or a largest shade from 1 to 65535; save it again")
	}
	if err := CheckSize(width, height); err != nil {
		return nil, err
	}
	next, size := p.number, 2 // the fewest bytes of a plain shade
	if !plain {
		size = 1 + min(white>>8, 1)
		p.endHeader(size * width * height)
		next = func() int { return p.binary(size) }
	}
	if need := size * width * height; len(p.rest) < need || !plain && len(p.rest) > need && !allSpace(p.rest[need:]) {
		return nil, fmt.Errorf("%d bytes do not make the %d by %d pixels that the PGM's header gives; copy it again, as a binary file", len(p.rest), width, height)
	}
	picture := image.NewGray16(image.Rect(0, 0, width, height))
	for y := range height {
		for x := range width {
			shade := next()
			if shade < 0 || shade > white {
				return nil, fmt.Errorf("the pixel in row %d, column %d has no shade from 0 to %d; save the PGM again", y+1, x+1, white)
			}
			picture.SetGray16(x, y, color.Gray16{Y: uint16(uint32(shade) * math.MaxUint16 / uint32(white))})
		}
	}
	if plain && p.number() >= 0 {
		return nil, fmt.Errorf("there are more than the %d by %d pixels that the PGM's header gives; save it again", width, height)
	}
	return picture, nil
}

func isSpace(b byte) bool { return b == ' ' || b >= '\t' && b <= '\r' }

func allSpace(text []byte) bool { return len(bytes.TrimSpace(text)) == 0 }

// number reads a decimal number after any spaces and comments, or gives -1.
func (p *pgm) number() int {
	for len(p.rest) > 0 && (isSpace(p.rest[0]) || p.rest[0] == '#') {
		skip := 1
		if p.rest[0] == '#' {
			if skip = bytes.IndexAny(p.rest, "\r\n"); skip < 0 {
				skip = len(p.rest)
			}
		}
		p.rest = p.rest[skip:]
	}
	const beyondAnyLimit = 1 << 27
	n, digits := 0, 0
	for ; digits < len(p.rest) && p.rest[digits] >= '0' && p.rest[digits] <= '9'; digits++ {
		n = min(10*n+int(p.rest[digits]-'0'), beyondAnyLimit)
	}
	p.rest = p.rest[digits:]
	if digits == 0 || len(p.rest) > 0 && !isSpace(p.rest[0]) && p.rest[0] != '#' {
		return -1
	}
	return n
}

// endHeader passes the one space before the pixels, which take size bytes. A
// Windows line ending counts as one if the file has room for both its bytes.
func (p *pgm) endHeader(size int) {
	if bytes.HasPrefix(p.rest, []byte("\r\n")) && len(p.rest) >= size+2 {
		p.rest = p.rest[1:]
	}
	p.rest = p.rest[min(1, len(p.rest)):]
}

// binary reads a big-endian number.
func (p *pgm) binary(size int) (n int) {
	for _, b := range p.rest[:size] {
		n = n<<8 | int(b)
	}
	p.rest = p.rest[size:]
	return n
}
