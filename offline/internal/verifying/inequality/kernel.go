package inequality

// The two kernels apply [weights] to values in [0, 1], or a little above. Each
// has a twin in assembly, which gives the same bits.

const (
	blockLanes = 8
	alongLanes = 4
)

// acrossGo applies the weights to taps+width lines at once, one for each cell: out[i]
// comes from the values at offset+i. Its length is a multiple of blockLanes.
func acrossGo(out []float64, cells [][]float64, offset int, w *weights) {
	type block = [blockLanes]float64
	for ; len(out) > 0; out, offset = out[blockLanes:], offset+blockLanes {
		var narrow, wide block
		for k := range w.taps {
			high := block(cells[k][offset:])
			for _, next := range cells[k+1 : k+w.width] {
				for i, x := range (*block)(next[offset:]) {
					high[i] = max(high[i], x)
				}
			}
			p, q := w.narrow[k], w.wide[k]
			for i, x := range (*block)(cells[k+w.width][offset:]) {
				narrow[i] += float64(p * high[i])
				wide[i] += float64(q * max(high[i], x))
			}
		}
		for i := range blockLanes {
			out[i] = narrow[i] + wide[i] + w.lost
		}
	}
}

// alongGo applies the weights to a line of len(narrow)+width values.
func alongGo(line []float64, w *weights) float64 {
	var narrow, wide [alongLanes]float64
	for k := range w.taps {
		high := line[k]
		for _, x := range line[k+1 : k+w.width] {
			high = max(high, x)
		}
		narrow[k%alongLanes] += float64(w.narrow[k] * high)
		wide[k%alongLanes] += float64(w.wide[k] * max(high, line[k+w.width]))
	}
	lane := func(i int) float64 { return narrow[i] + wide[i] }
	return (lane(0) + lane(2)) + (lane(1) + lane(3)) + w.lost
}
