package certfile

import (
	"bytes"
	"fmt"
)

// maxDepth bounds the nesting of arrays and maps. The format itself uses seven levels.
const maxDepth = 8

// A scanner walks MessagePack without building anything. The decoder believes
// every length and recurses without limit, so it sees only what has passed here.
type scanner struct {
	rest  []byte
	items int64 // values seen so far
	text  int64 // the bytes of their strings and bins, the barrier's apart
}

// value steps over one value, at the given depth.
func (s *scanner) value(depth int, isBarrier bool) error {
	if depth > maxDepth {
		return fmt.Errorf("%w: values are nested more than %d deep", ErrMalformed, maxDepth)
	}
	start := s.rest
	payload, children, err := s.header()
	if err != nil {
		return err
	}
	if payload+children > uint64(len(s.rest)) { // a child takes a byte or more
		return errOverrun
	}
	if s.items++; !isBarrier {
		s.text += int64(payload)
	}
	s.rest = s.rest[payload:]
	if code := start[0]; code&0xf0 == 0x80 || code == 0xde || code == 0xdf {
		return s.fields(depth+1, children/2)
	}
	for range children {
		if err := s.value(depth+1, false); err != nil {
			return err
		}
	}
	return nil
}

// fields steps over the keys and values of a map. Keys must be short, as the
// decoder's errors quote them.
func (s *scanner) fields(depth int, count uint64) error {
	for range count {
		if len(s.rest) > 0 && s.rest[0]&0xe0 != 0xa0 {
			return fmt.Errorf("%w: a key is not a short string", ErrMalformed)
		}
		isBarrier := bytes.HasPrefix(s.rest, []byte("\xa7barrier"))
		if err := s.value(depth, false); err != nil {
			return err
		}
		if err := s.value(depth, isBarrier); err != nil {
			return err
		}
	}
	return nil
}

var errOverrun = fmt.Errorf("%w: a value runs past the end", ErrMalformed)

// header reads a value's header, and returns how many bytes and how many
// nested values follow it.
func (s *scanner) header() (payload, children uint64, err error) {
	code, err := s.number(1)
	if err != nil {
		return 0, 0, err
	}
	switch {
	case code <= 0x7f, code >= 0xe0, code == 0xc0, code == 0xc2, code == 0xc3: // fixint, nil, bool
	case code <= 0x8f: // fixmap
		children = 2 * (code & 0x0f)
	case code <= 0x9f: // fixarray
		children = code & 0x0f
	case code <= 0xbf: // fixstr
		payload = code & 0x1f
	case 0xc4 <= code && code <= 0xc6: // bin
		payload, err = s.number(1 << (code - 0xc4))
	case code == 0xca, code == 0xcb: // float
		payload = 4 << (code - 0xca)
	case 0xcc <= code && code <= 0xd3: // uint, int
		payload = 1 << (code & 3)
	case 0xd9 <= code && code <= 0xdb: // str
		payload, err = s.number(1 << (code - 0xd9))
	case code == 0xdc, code == 0xdd: // array
		children, err = s.number(2 << (code - 0xdc))
	case code == 0xde, code == 0xdf: // map
		children, err = s.number(2 << (code - 0xde))
		children *= 2
	default:
		err = fmt.Errorf("%w: type code %#x is not part of the format", ErrMalformed, code)
	}
	return payload, children, err
}

// number reads a big-endian number of the given size in bytes.
func (s *scanner) number(size int) (uint64, error) {
	if size > len(s.rest) {
		return 0, errOverrun
	}
	var n uint64
	for _, b := range s.rest[:size] {
		n = n<<8 | uint64(b)
	}
	s.rest = s.rest[size:]
	return n, nil
}
