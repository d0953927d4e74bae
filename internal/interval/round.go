package interval

import "math"

// tiny is the size below which a product's rounding error can underflow, and so
// cannot be read from a fused multiply-add.
const tiny = 0x1p-960

func down(x float64) float64 { return math.Nextafter(x, math.Inf(-1)) }
func up(x float64) float64   { return math.Nextafter(x, math.Inf(1)) }

// floor returns the greatest float64 at or below x+rest, where x is that sum
// rounded to nearest, finite and not 0 unless rest is. It takes no branch on the
// sign of rest, which no processor can predict.
func floor(x, rest float64) float64 {
	bits := math.Float64bits(x)
	below := math.Float64bits(rest+0) >> 63 // adding 0 turns -0 into +0
	return math.Float64frombits(bits + (bits>>63*2-1)*below)
}

// twoSum returns a+b rounded to nearest, and exactly what that leaves out (Knuth).
func twoSum(a, b float64) (s, rest float64) {
	s = a + b
	t := s - a
	return s, (a - (s - t)) + (b - t)
}

// AddDown returns a+b rounded towards -Inf.
func AddDown(a, b float64) float64 {
	s, rest := twoSum(a, b)
	if math.IsNaN(rest) {
		return down(s)
	}
	return floor(s, rest)
}

// AddUp returns a+b rounded towards +Inf.
func AddUp(a, b float64) float64 { return 0 - AddDown(-a, -b) }

// mulDown returns a lower bound on a*b, exact where the product is. An infinite
// end stands for large finite numbers, so its product with 0 is 0.
func mulDown(a, b float64) float64 {
	p := float64(a * b)
	if size := math.Abs(p); size > tiny && size <= math.MaxFloat64 {
		return floor(p, math.FMA(a, b, -p))
	}
	if a == 0 || b == 0 {
		return 0
	}
	return below(p)
}

func mulUp(a, b float64) float64 { return 0 - mulDown(-a, b) }

// products returns the interval from mulDown(a, b) to mulUp(c, d).
func products(a, b, c, d float64) Interval {
	p, q := float64(a*b), float64(-c*d)
	if low, high := math.Abs(p), math.Abs(q); low > tiny && high > tiny && low+high <= math.MaxFloat64 {
		return Interval{floor(p, math.FMA(a, b, -p)), 0 - floor(q, math.FMA(-c, d, -q))}
	}
	return Interval{mulDown(a, b), mulUp(c, d)}
}

// divDown returns a lower bound on a/b for b > 0, exact where the quotient is.
// At most one of the two is infinite.
func divDown(a, b float64) float64 {
	q := a / b
	if size := math.Abs(q); size > tiny && size <= math.MaxFloat64 && math.Abs(a) > tiny {
		return floor(q, math.FMA(-q, b, a))
	}
	if a == 0 {
		return 0
	}
	return below(q)
}

func divUp(a, b float64) float64 { return 0 - divDown(-a, b) }

// below returns a lower bound on a non-zero number that rounded to x. Even an
// underflow keeps its sign, so +0 is such a bound itself.
func below(x float64) float64 {
	if x == 0 && !math.Signbit(x) {
		return 0
	}
	return down(x)
}
