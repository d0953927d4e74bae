package expectation

// overrun is how many values past a window's end alongLine may read. They must
// be finite, as they are multiplied by 0.
const overrun = lanes

// acrossRowsGo applies a window to every column of some rows: dst[x] is the
// bound over src[x], src[stride+x], and so on.
func acrossRowsGo(dst, src []float64, stride int, w *weights) {
	for x := range dst {
		sum, before, wide := w.exit, 0.0, 0.0
		for k, narrow := range w.narrow[:w.taps] {
			v := src[k*stride+x]
			for j := 1; j < w.width; j++ {
				v = larger(v, src[(k+j)*stride+x])
			}
			sum += float64(narrow*v) + float64(wide*larger(before, v))
			before, wide = v, w.wide[k]
		}
		dst[x] = sum
	}
}

// alongLineGo applies a window to consecutive values. It sums in the same order
// as the vector code, so the two give the same bits.
func alongLineGo(line []float64, w *weights) float64 {
	var sums [lanes]float64
	for k, narrow := range w.narrow[:w.taps] {
		v := line[k]
		for _, next := range line[k+1 : k+w.width] {
			v = larger(v, next)
		}
		sums[k%lanes] += float64(narrow*v) + float64(w.wide[k]*larger(v, line[k+w.width]))
	}
	return w.exit + ((sums[0] + sums[2]) + (sums[1] + sums[3]))
}

// larger is max without its care for NaN and signed zeros.
func larger(a, b float64) float64 {
	if b > a {
		return b
	}
	return a
}
