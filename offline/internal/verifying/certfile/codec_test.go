package certfile

import (
	"bytes"
	"errors"
	"math"
	"reflect"
	"runtime"
	"runtime/metrics"
	"slices"
	"strings"
	"testing"

	"github.com/vmihailenco/msgpack/v5"
	"pgregory.net/rapid"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/offline/internal/models/envelope"
	"github.com/parapet-shield/parapet/offline/internal/models/gp"
)

func sample() *Certificate {
	return &Certificate{
		Cells: []int{3, 4, 2}, Horizon: 100, Eta: 1e-5, Beta: 9e-7, Steps: []int{8, 0},
		Values: []float64{1, 1, 0.5, 0.25, 0, 0, 0, 1e-5, 0.75, 0.75, 0.75, 1e-300},
		Learned: []gp.Params{{
			Kernel: "linear+se", Amplitude: gp.Value{Value: 0.5, Estimated: true}, Linear: gp.Value{Value: 2},
			Lengthscales: []gp.Value{{Value: 1.5, Estimated: true}, {Value: 3}}, NormBound: gp.Value{Value: 4, Estimated: true},
			NoiseSD: 0.01, NoiseBound: 0.03, NoiseEstimated: true, Scale: 0.02, Pivots: []float64{-1, 0.25},
		}},
		Inputs: []artifact.Input{
			{Role: "problem", Name: "rover.yaml", SHA256: [32]byte{1, 2}},
			{Role: "log", Name: "runs/a.csv", SHA256: [32]byte{31: 9}},
		},
	}
}

func withoutGrid() *Certificate {
	return &Certificate{Horizon: 100, Beta: 9e-7, Inputs: sample().Inputs[:1]}
}

func withEnvelope() *Certificate {
	c := sample()
	c.Learned[0].Envelope = &envelope.Params{Drift: 0.25, Lag: 0.125, Scale: 2, Factors: [][]float64{{1, 3}, {1}}, Radii: []float64{4}, Tails: []float64{0.5}}
	return c
}

func mustEncode(t testing.TB, c *Certificate) []byte {
	t.Helper()
	data, err := Encode(c)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func TestRoundTrip(t *testing.T) {
	rapid.Check(t, func(rt *rapid.T) {
		want := sample()
		value := rapid.OneOf(rapid.SampledFrom([]float64{0, 1, 0.5}), rapid.Float64Range(0, 1))
		want.Values = rapid.SliceOfN(value, 1, 300).Draw(rt, "values")
		got, err := Decode(mustEncode(t, want), 0)
		if err != nil || !reflect.DeepEqual(got, want) {
			rt.Fatalf("got %+v, %v; want %+v", got, err, want)
		}
	})
}

func TestBitsGiveTheFileOfTheirValues(t *testing.T) {
	numbers, bits := sample(), sample()
	numbers.Values = []float64{1, 0, 0, 0, 1, 1, 0}
	bits.Values, bits.Ones = nil, []bool{true, false, false, false, true, true, false}
	if !bytes.Equal(mustEncode(t, bits), mustEncode(t, numbers)) {
		t.Error("the files differ")
	}
}

func TestFileIsOneMessagePackValue(t *testing.T) {
	var file []msgpack.RawMessage
	if err := msgpack.Unmarshal(mustEncode(t, sample()), &file); err != nil || len(file) != 4 {
		t.Fatalf("%d parts, %v", len(file), err)
	}
}

// banded returns a certificate of a million cells, in two runs a row.
func banded() *Certificate {
	c := sample()
	c.Values = make([]float64, 1_000_000)
	for i := range c.Values {
		if i%1000 > 900 {
			c.Values[i] = 1
		}
	}
	return c
}

func distinctValues(cells int) *Certificate {
	c := sample()
	c.Values = make([]float64, cells)
	for i := range c.Values {
		c.Values[i] = 1 / float64(i+2)
	}
	return c
}

func TestRunsAreCompact(t *testing.T) {
	if size := len(mustEncode(t, banded())); size > 5000 {
		t.Errorf("2,000 runs took %d bytes", size)
	}
}

func TestEveryTruncationAndFlipIsRefused(t *testing.T) {
	data := mustEncode(t, sample())
	for k := range data {
		if _, err := Decode(data[:k], 0); !errors.Is(err, ErrFormat) && !errors.Is(err, ErrChecksum) {
			t.Errorf("cut at %d: %v", k, err)
		}
		want := ErrChecksum
		if k < len(magic) {
			want = ErrFormat
		} else if k == len(magic) {
			want = ErrVersion
		}
		flipped := slices.Clone(data)
		flipped[k] ^= 2
		if _, err := Decode(flipped, 0); !errors.Is(err, want) {
			t.Errorf("flip at %d: %v, want %v", k, err, want)
		}
	}
}

// edited returns the body of the sample after a change.
func edited(t *testing.T, edit func(*body)) string {
	t.Helper()
	_, encoded, err := unseal(mustEncode(t, sample()))
	var b body
	if err = errors.Join(err, msgpack.Unmarshal(encoded, &b)); err != nil {
		t.Fatal(err)
	}
	edit(&b)
	if encoded, err = msgpack.Marshal(&b); err != nil {
		t.Fatal(err)
	}
	return string(encoded)
}

func TestMalformedBodies(t *testing.T) {
	barrier := func(values ...float64) func(*body) {
		return func(b *body) { b.Count, b.Barrier = int64(len(values)), packRuns(values) }
	}
	for name, encoded := range map[string]string{
		"empty":                  "",
		"nil":                    "\xc0",
		"no fields":              "\x80",
		"unknown field":          "\x81\xa1x\x01",
		"wrong type":             "\x81\xa5cells\xa1x",
		"huge string":            "\x81\xdb\xff\xff\xff\xff",
		"huge array":             "\x81\xa5cells\xdd\xff\xff\xff\xff",
		"huge map":               "\xdf\xff\xff\xff\xff",
		"long key":               "\x81\xd9\x01x\x01",
		"horizon past 32 bits":   edited(t, func(b *body) { b.Horizon += 1 << 32 }),
		"extension":              "\xd4\x00\x00",
		"deep":                   strings.Repeat("\x91", 1<<20) + "\x00",
		"trailing bytes":         edited(t, func(*body) {}) + "\x00",
		"too many cells":         edited(t, func(b *body) { b.Count = 1 << 40 }),
		"runs too short":         edited(t, func(b *body) { b.Count++ }),
		"runs too long":          edited(t, func(b *body) { b.Count-- }),
		"value cut":              edited(t, func(b *body) { b.Barrier = b.Barrier[:len(b.Barrier)-1] }),
		"empty run":              edited(t, func(b *body) { b.Barrier = append([]byte{0}, b.Barrier...) }),
		"negative value":         edited(t, barrier(0, -1e-9)),
		"value above 1":          edited(t, barrier(1.5)),
		"NaN value":              edited(t, barrier(math.NaN(), math.NaN())),
		"NaN beta":               edited(t, func(b *body) { b.Beta = math.NaN() }),
		"no horizon":             edited(t, func(b *body) { b.Horizon = 0 }),
		"one axis":               edited(t, func(b *body) { b.Cells = b.Cells[:1] }),
		"cells wrap round":       edited(t, func(b *body) { b.Cells[0] += 1 << 32 }),
		"negative steps":         edited(t, func(b *body) { b.Steps[0] = -1 }),
		"nine states":            edited(t, func(b *body) { b.Steps = make([]int64, 9) }),
		"cells and no barrier":   edited(t, barrier()),
		"a barrier and no cells": edited(t, func(b *body) { b.Cells = nil }),
		"a model and no grid":    edited(t, func(b *body) { b.Cells, b.Count, b.Barrier = nil, 0, nil }),
		"short hash":             edited(t, func(b *body) { b.Inputs[0].SHA256 = []byte{1} }),
	} {
		if _, err := Decode(seal(newest, []byte(encoded)), 0); !errors.Is(err, ErrMalformed) {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestVersionOneHoldsNothingNewer(t *testing.T) {
	for _, c := range []*Certificate{withoutGrid(), withEnvelope()} {
		_, encoded, _ := unseal(mustEncode(t, c))
		if _, err := Decode(seal(1, encoded), 0); !errors.Is(err, ErrMalformed) {
			t.Error(err)
		}
	}
}

func TestEncodeValidates(t *testing.T) {
	c := sample()
	c.Values[3] = 2
	if _, err := Encode(c); !errors.Is(err, ErrMalformed) {
		t.Error(err)
	}
}

func TestLimitHolds(t *testing.T) {
	const limit = 1 << 20
	emptyModels := func(n int) []byte {
		return seal(newest, append([]byte{0x81, 0xa7, 'l', 'e', 'a', 'r', 'n', 'e', 'd', 0xdc, byte(n >> 8), byte(n)}, bytes.Repeat([]byte{0x80}, n)...))
	}
	for name, test := range map[string]struct {
		data []byte
		want error
	}{
		"many cells":               {mustEncode(t, banded()), ErrTooLarge},
		"a long name":              {seal(newest, []byte(edited(t, func(b *body) { b.Inputs[0].Name = strings.Repeat("n", 600_000) }))), ErrTooLarge},
		"a name that just fits":    {seal(newest, []byte(edited(t, func(b *body) { b.Inputs[0].Name = strings.Repeat("n", 90_000) }))), nil},
		"a barrier that just fits": {mustEncode(t, distinctValues(44_000)), nil},
		"many models":              {emptyModels(60_000), ErrTooLarge},
		"models that just fit":     {emptyModels(990), ErrMalformed},
		"an ordinary small one":    {mustEncode(t, sample()), nil},
	} {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		_, err := Decode(test.data, limit)
		runtime.ReadMemStats(&after)
		if taken := after.TotalAlloc - before.TotalAlloc; !errors.Is(err, test.want) || taken > limit {
			t.Errorf("%s: took %d bytes, error %v", name, taken, err)
		}
	}
}

// allocated is quicker than runtime.ReadMemStats, but counts small objects late.
func allocated() uint64 {
	samples := []metrics.Sample{{Name: "/gc/heap/allocs:bytes"}}
	metrics.Read(samples)
	return samples[0].Value.Uint64()
}

// FuzzDecode seals its input, as no mutation would get past the checksum.
func FuzzDecode(f *testing.F) {
	for _, c := range []*Certificate{sample(), withoutGrid(), withEnvelope()} {
		_, encoded, _ := unseal(mustEncode(f, c))
		f.Add(encoded)
	}
	f.Add([]byte("\x81\xdb\xff\xff\xff\xff"))
	f.Add([]byte("\x81\xa7learned\x92\xc0\x91\xa2se"))
	f.Fuzz(func(t *testing.T, encoded []byte) {
		const limit = 1 << 20
		data := seal(newest, encoded)
		before := allocated()
		c, err := Decode(data, limit)
		if taken := allocated() - before; taken > 2*limit {
			t.Fatalf("took %d bytes", taken)
		}
		if err != nil {
			if !errors.Is(err, ErrMalformed) && !errors.Is(err, ErrTooLarge) {
				t.Fatalf("untyped error %v", err)
			}
			return
		}
		again, err := Decode(mustEncode(t, c), 0)
		if err != nil || !slices.Equal(again.Values, c.Values) {
			t.Fatalf("an accepted certificate does not survive encoding: %v", err)
		}
	})
}

func BenchmarkEncode(b *testing.B) {
	c := banded()
	for b.Loop() {
		mustEncode(b, c)
	}
}

func BenchmarkDecode(b *testing.B) {
	data := mustEncode(b, banded())
	for b.Loop() {
		if _, err := Decode(data, 0); err != nil {
			b.Fatal(err)
		}
	}
}
