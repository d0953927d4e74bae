package cexport

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/parapet-shield/parapet/artifact"
)

// A precision is the type of a header's real numbers.
type precision struct {
	Float32 bool
}

// check reports why a shield cannot be written in this precision.
func (p precision) check(a *artifact.Artifact) error {
	if !p.Float32 {
		return nil
	}
	if a.Plans != nil {
		return nil // plansText checks its margins
	}
	for _, s := range a.States {
		if max(-s.Min, s.Max) > math.MaxFloat32/4 {
			return fmt.Errorf("the range of the state %.40q is too large for float32; change its unit", s.Name)
		}
	}
	for _, c := range a.Controls {
		if err := c.CheckFloat32(); err != nil {
			return err
		}
	}
	return nil
}

// Real returns the C type.
func (p precision) Real() string {
	if p.Float32 {
		return "float"
	}
	return "double"
}

// Number returns the C constant nearest x.
func (p precision) Number(x float64) string {
	if !p.Float32 {
		return double(x)
	}
	text := strconv.FormatFloat(p.nearest(x), 'g', -1, 32)
	if !strings.ContainsAny(text, ".e") {
		text += ".0"
	}
	return text + "f"
}

// Up returns the least C constant that is not below x.
func (p precision) Up(x float64) string { return p.Number(p.up(x)) }

func (p precision) largest() float64 {
	if p.Float32 {
		return math.MaxFloat32
	}
	return math.MaxFloat64
}

// finite returns the largest number in place of one that is larger still.
func (p precision) finite(x float64) float64 { return min(max(x, -p.largest()), p.largest()) }

func (p precision) nearest(x float64) float64 {
	if p.Float32 {
		return float64(float32(p.finite(x)))
	}
	return x
}

func (p precision) up(x float64) float64 {
	if p.Float32 {
		x, _ = artifact.Float32Within(p.finite(x), math.MaxFloat32)
	}
	return p.finite(x)
}

func (p precision) down(x float64) float64 { return -p.up(-x) }

// row returns the fields of a C struct: real numbers, and then whole ones.
func (p precision) row(reals []float64, whole ...int) string {
	var fields []string
	for _, x := range reals {
		fields = append(fields, p.Number(x))
	}
	for _, n := range whole {
		fields = append(fields, strconv.Itoa(n))
	}
	return strings.Join(fields, ", ")
}

func flag(set bool) int {
	if set {
		return 1
	}
	return 0
}

// ordered maps float64 to int64, keeping the order. It is the header's "wide" form.
func ordered(x float64) int64 {
	magnitude := int64(math.Float64bits(math.Abs(x)))
	if x < 0 {
		return -magnitude
	}
	return magnitude
}

func fromOrdered(key int64) float64 {
	if key < 0 {
		return -fromOrdered(-key)
	}
	return math.Float64frombits(uint64(key))
}
