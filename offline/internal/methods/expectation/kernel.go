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

// alongBoxesGo writes the bound of each of some boxes, given their sides along
// the last axis and the barrier with the other axes summed out. Past its end,
// that line must have room for overrun values.
func alongBoxesGo(a *axis, line []float64, boxes []int32, sides []uint32, bounds []float64) {
	for _, box := range boxes {
		q := 1.0
		if w := a.windows[sides[box]]; w.first < w.end {
			if sum := inflate * w.along(line[w.first:len(line)+overrun]); sum < 1 {
				q = sum
			}
		}
		bounds[box] = q
	}
}

// countSidesGo adds each of some boxes to the count of its side. It writes to seen
// the sides whose count was 0, and returns how many those are. Seen must have
// room for one more.
func countSidesGo(boxes []int32, sides []uint32, count []int32, seen []uint32) (n int) {
	for _, box := range boxes {
		side := sides[box]
		if count[side] == 0 {
			seen[n] = side
			n++
		}
		count[side]++
	}
	return n
}

// scatterGo puts each of some boxes in order, at the next place for its side.
func scatterGo(boxes []int32, sides []uint32, next, order []int32) {
	for _, box := range boxes {
		side := sides[box]
		order[next[side]] = box
		next[side]++
	}
}

// larger is max without its care for NaN and signed zeros.
func larger(a, b float64) float64 {
	if b > a {
		return b
	}
	return a
}
