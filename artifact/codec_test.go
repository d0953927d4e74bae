package artifact

import (
	"bytes"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"math/rand/v2"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/tinylib/msgp/msgp"
	"github.com/vmihailenco/msgpack/v5"

	"github.com/parapet-shield/parapet/artifact/internal/wire"
)

// Files in the field must stay readable: never rewrite testdata/v1.shield.
func TestFormatVersion1(t *testing.T) {
	file, err := os.ReadFile("testdata/v1.shield")
	if err != nil {
		t.Fatal(err)
	}
	if !bytes.Equal(encode(t, sample()), file) {
		t.Error("Encode no longer writes the bytes of version 1")
	}
	got, err := Decode(file)
	clear(file) // the result must not alias it
	if err != nil || !reflect.DeepEqual(got, sample()) {
		t.Errorf("Decode = %+v, %v", got, err)
	}
}

// The types and tables here follow docs/reference/artifact-format.md, not package wire.
func TestSecondDecoder(t *testing.T) {
	var file struct {
		Magic         string
		Version, Size int
		Body          map[string]msgpack.RawMessage
		Checksum      uint32
	}
	data := encode(t, sample())
	if err := msgpack.Unmarshal(data, &file); err != nil {
		t.Fatal(err)
	}
	if file.Magic != "parapet" || file.Version != 1 || file.Size != len(data) || file.Checksum != crc32.ChecksumIEEE(data[:len(data)-5]) {
		t.Errorf("the envelope is %+v", file)
	}
	type axis struct {
		Name     string
		Min, Max float64
		Cells    int
		Periodic bool
		Values   []float64
	}
	type control struct {
		Axis             axis
		Weight, Fallback float64
	}
	type guarantee struct {
		Horizon                             int
		Risk, Eta, Beta, Confidence, Period float64
	}
	plain := func(a Axis) axis {
		return axis{a.Name, a.Min, a.Max, a.Cells, a.Periodic, append([]float64{}, a.Values...)}
	}
	a := sample()
	want := map[string]any{
		"name": a.Name, "method": a.Method, "states": convert(a.States, plain), "guarantee": guarantee{1000, 1e-4, 1e-5, 5e-8, 0.99, 0.02},
		"controls":    []control{{plain(a.Controls[0].Axis), 1, 0.25}, {plain(a.Controls[1].Axis), 0.5, 0}},
		"assumptions": a.Assumptions, "findings": a.Findings, "inputs": a.Inputs, "undecided": a.Undecided, "levels": a.Levels,
		"sets":  varints(1, 0, 199, 0, 2 /**/, 2, 0, 9, 0, 1, 150, 199, 1, 2 /**/, 1, 130, 130, 1, 1),
		"rules": varints(2, 0, 0, 0 /**/, 2, 1, 1, 2 /**/, 1, 2, 2, 2 /**/, 0, 2, 2, 2),
		"cells": varints(3, 1, 4, 1, 3, 1, 5, 1, 2, 6, 4, 1, 3, 1),
	}
	if len(file.Body) != len(want) {
		t.Errorf("the body has %d keys, want %d", len(file.Body), len(want))
	}
	for key, value := range want {
		got := reflect.New(reflect.TypeOf(value))
		if err := msgpack.Unmarshal(file.Body[key], got.Interface()); err != nil || !reflect.DeepEqual(got.Elem().Interface(), value) {
			t.Errorf("%s = %+v, %v; want %+v", key, got.Elem(), err, value)
		}
	}
}

func varints(values ...uint64) []byte {
	var b []byte
	for _, v := range values {
		b = binary.AppendUvarint(b, v)
	}
	return b
}

func TestCellsRoundTrip(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for range 300 {
		a := sample()
		a.States = nil
		for d := range 1 + rng.IntN(MaxStates) {
			a.States = append(a.States, Axis{Name: string(rune('a' + d)), Max: 1, Cells: 1 + rng.IntN(max(2, 6-d))})
		}
		// Cells mostly repeat a neighbour, so that every kind of run occurs.
		a.Cells = make([]uint32, cellCount(a.States))
		back := strides(a.States)[rng.IntN(len(a.States))]
		for i := range a.Cells {
			if a.Cells[i] = rng.Uint32N(4); i >= back && rng.IntN(8) > 0 {
				a.Cells[i] = a.Cells[i-back]
			}
		}
		if got, err := Decode(encode(t, a)); err != nil || !reflect.DeepEqual(got, a) {
			t.Fatalf("got %+v, %v; want %+v", got, err, a)
		}
	}
}

// checkError demands that err matches want, and none of the other kinds.
func checkError(t *testing.T, err, want error, says string) {
	t.Helper()
	if got := kinds(err); !slices.Equal(got, []error{want}) || !strings.Contains(err.Error(), says) {
		t.Errorf("got error %v; want %q and %q", err, want, says)
	}
}

func kinds(err error) []error {
	return slices.DeleteFunc([]error{ErrNotShield, ErrTruncated, ErrCorrupt, ErrVersion, ErrInvalid, ErrTooLarge},
		func(kind error) bool { return !errors.Is(err, kind) })
}

func TestEnvelopeErrors(t *testing.T) {
	file := encode(t, sample())
	for name, c := range map[string]struct {
		data []byte
		want error
		says string
	}{
		"empty":          {nil, ErrNotShield, "empty"},
		"a problem":      {[]byte("name: rover\n"), ErrNotShield, "parapet compile"},
		"a byte too far": {append(slices.Clone(file), '\n'), ErrCorrupt, "binary mode"},
		"newer":          {seal(Version+1, []byte("anything")), ErrVersion, "upgrade"},
		"version 0":      {seal(0, sampleBody(t)), ErrInvalid, "version 0"},
	} {
		t.Run(name, func(t *testing.T) {
			_, err := Decode(c.data)
			checkError(t, err, c.want, c.says)
		})
	}
	for n := 1; n < len(file); n++ {
		_, err := Decode(file[:n])
		checkError(t, err, ErrTruncated, "copy it again")
	}
}

func TestEveryFlippedBitIsNoticed(t *testing.T) {
	file := encode(t, sample())
	for bit := range 8 * len(file) {
		damaged := slices.Clone(file)
		damaged[bit/8] ^= 1 << (bit % 8)
		want := ErrCorrupt
		if bit/8 < len(magic) {
			want = ErrNotShield
		} else if size, ok := field(damaged[headSize-fieldSize:]); ok && int64(size) > int64(len(file)) {
			want = ErrTruncated
		}
		_, err := Decode(damaged)
		checkError(t, err, want, "")
	}
}

func sampleBody(t testing.TB) []byte {
	return marshal(t, toWire(sample()))
}

func marshal(t testing.TB, body *wire.Body) []byte {
	t.Helper()
	b, err := body.MarshalMsg(nil)
	if err != nil {
		t.Fatal(err)
	}
	return b
}

// withEntry returns the sample's body with one more key.
func withEntry(t testing.TB, key, value string) []byte {
	body := sampleBody(t)
	body[0]++ // a fixmap
	return append(msgp.AppendString(body, key), value...)
}

// withValue returns the sample's body with other bytes for a key's value.
func withValue(t testing.TB, key, value string) []byte {
	before, rest, _ := bytes.Cut(sampleBody(t), msgp.AppendString(nil, key))
	after, err := msgp.Skip(rest)
	if err != nil {
		t.Fatal(err)
	}
	return slices.Concat(msgp.AppendString(slices.Clone(before), key), []byte(value), after)
}

func withTable(t testing.TB, key string, values ...uint64) []byte {
	return withValue(t, key, string(msgp.AppendBytes(nil, varints(values...))))
}

func TestUnknownKeyIsSkipped(t *testing.T) {
	// An array of nil, true, -1, a float 32, a str 16 and a map 16.
	body := withEntry(t, "later", "\x96\xc0\xc3\xff\xca\x00\x00\x00\x00\xda\x00\x01a\xde\x00\x01\x01\x02")
	if got, err := Decode(seal(Version, body)); err != nil || !reflect.DeepEqual(got, sample()) {
		t.Errorf("got %+v, %v", got, err)
	}
}

// Each body has a good checksum. Lengths of 2^31 or more turn negative in the
// generated decoder on a 32-bit machine, where "make test-cross" runs this.
func TestMalformedBodies(t *testing.T) {
	for name, c := range map[string]struct {
		body []byte
		says string
	}{
		"no body":            {nil, "not a map"},
		"an array":           {[]byte("\x90"), "not a map"},
		"no keys":            {[]byte("\x80"), `"name" is missing`},
		"a number for a key": {[]byte("\x81\x01\x01"), "not a string"},
		"no value":           {[]byte("\x81\xa1a"), "past the end"},
		"half a length":      {[]byte("\x81\xa1a\xdb\x00"), "past the end"},
		"4 GiB key":          {[]byte("\x81\xdb\xff\xff\xff\xff"), "past the end"},
		"4 billion keys":     {[]byte("\xdf\xff\xff\xff\xff"), "past the end"},
		"2 GiB name":         {withValue(t, "name", "\xdb\x80\x00\x00\x00"), "past the end"},
		"4 GiB table":        {withValue(t, "cells", "\xc6\xff\xff\xff\xff"), "past the end"},
		"10 million levels":  {withValue(t, "levels", "\xdd\x00\x98\x96\x80"), "past the end"},
		"huge unknown map":   {withEntry(t, "later", "\xdf\x80\x00\x00\x00"), "past the end"},
		"deep nesting":       {withEntry(t, "later", strings.Repeat("\x91", 1e5)+"\x00"), "nest more than"},
		"an extension":       {withEntry(t, "later", "\xd4\x01\x01"), "not allowed"},
		"a repeated key":     {withEntry(t, "name", "\xa1a"), "occurs twice"},
		"trailing bytes":     {append(sampleBody(t), 0), "follow the body"},
		"a wrong type":       {withValue(t, "name", "\x01"), "Name"},
		"a short tuple":      {withValue(t, "guarantee", "\x91\x01"), "Guarantee"},
		"no states":          {withValue(t, "states", "\x90"), "0 states"},
		"half a box":         {withTable(t, "sets", 1, 0, 0), "sets: the table is cut short"},
		"2 billion boxes":    {withTable(t, "sets", 1<<31-1), "sets: the table is cut short"},
		"an index of 2^32":   {withTable(t, "rules", 2, 0, 1<<32, 0), "above 2^31"},
		"half a rule":        {withTable(t, "rules", 2, 0), "rules: the table is cut short"},
		"kind 256 + 2":       {withTable(t, "rules", 258, 0, 0, 0), "unknown kind"},
		"half a run":         {withTable(t, "cells", 2), "cells: the table is cut short"},
		"an empty run":       {withTable(t, "cells", 2, 0, 2, 12), "is empty"},
		"too many cells":     {withTable(t, "cells", 2, 13), "passes the end"},
		"too few cells":      {withTable(t, "cells", 2, 11), "end before"},
		"an early repeat":    {withTable(t, "cells", 2, 3, 0, 9), "before the first"},
		"no such rule":       {withTable(t, "cells", 6, 12), "rule 4 of 4"},
	} {
		t.Run(name, func(t *testing.T) {
			_, err := Decode(seal(Version, c.body))
			checkError(t, err, ErrInvalid, c.says)
		})
	}
}

// FuzzDecode tries its input as a file and, to get past the checksum, as a body.
func FuzzDecode(f *testing.F) {
	f.Add(encode(f, sample()))
	f.Add(sampleBody(f))
	for _, sample := range samples2 {
		f.Add(marshal(f, toWire(sample())))
	}
	f.Add(withEntry(f, "later", "\x91\x81\x01\xc0"))
	f.Add([]byte("\x81\xdb\xff\xff\xff\xff"))
	f.Fuzz(func(t *testing.T, data []byte) {
		for _, file := range [][]byte{data, seal(Version, data)} {
			a, err := Decode(file, MemoryLimit(1<<20))
			if err != nil {
				if len(kinds(err)) != 1 {
					t.Fatalf("the error %q has the kinds %v", err, kinds(err))
				}
				continue
			}
			a.Stats()
			first := encode(t, a)
			if a, err = Decode(first); err != nil || !bytes.Equal(encode(t, a), first) {
				t.Fatalf("the artifact does not survive a round trip: %v", err)
			}
		}
	})
}
