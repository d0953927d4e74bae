//go:build !purego

package simd

import "golang.org/x/sys/cpu"

func detect() instructionSet {
	switch {
	case !cpu.X86.HasAVX2 || !cpu.X86.HasFMA:
		return portable
	case cpu.X86.HasAVX512F:
		return avx512
	}
	return avx2
}

func (t *tile) run() {
	// The assembly checks no bounds, so touch the last value of each operand.
	_ = t.c[(t.rows-1)*t.cStride+Lanes-1]
	if t.depth > 0 {
		_ = t.a.data[(t.rows-1)*t.a.down+(t.depth-1)*t.a.across]
		_ = t.b[(t.depth-1)*t.bStride+Lanes-1]
	}
	switch {
	case chosen == portable:
		t.runPortable()
	case chosen == avx512 && t.rows == 1:
		rowAVX512(t)
	case chosen == avx512:
		tileAVX512(t)
	case t.rows == 1:
		rowAVX2(t)
	default:
		tileAVX2(t)
	}
}

// solveBlocks does the work of [Solve] on Lanes columns, for as many of the first
// rows as it has assembly for, and returns their number.
func solveBlocks(l, b Matrix) int {
	rows := b.Rows / tileRows * tileRows
	if chosen == portable || rows == 0 {
		return 0
	}
	t := tile{
		rows: rows, a: factor{l.data[:(rows-1)*l.stride+rows], l.stride, 1},
		b: b.data[:(rows-1)*b.stride+Lanes], bStride: b.stride,
	}
	if chosen == avx512 {
		solveAVX512(&t)
	} else {
		solveAVX2(&t)
	}
	return rows
}

func maxOver(to, from []float64, width int, spans []span) {
	if chosen == portable {
		maxOverPortable(to, from, width, spans)
		return
	}
	maxOverAVX2(to, from, width, spans)
}

func gaussian(out, points []float64, stride int, centre []float64) {
	switch chosen {
	case avx512:
		gaussianAVX512(out, points, stride, centre)
	case avx2:
		gaussianAVX2(out, points, stride, centre)
	default:
		gaussianPortable(out, points, stride, centre)
	}
}

func dots(out, a, b []float64, stride, rows int) {
	if chosen == portable {
		dotsPortable(out, a, b, stride, rows)
		return
	}
	dotsAVX2(out, a, b, stride, rows)
}

//go:noescape
func tileAVX512(t *tile)

//go:noescape
func rowAVX512(t *tile)

//go:noescape
func tileAVX2(t *tile)

//go:noescape
func rowAVX2(t *tile)

//go:noescape
func gaussianAVX512(out, points []float64, stride int, centre []float64)

//go:noescape
func gaussianAVX2(out, points []float64, stride int, centre []float64)

//go:noescape
func dotsAVX2(out, a, b []float64, stride, rows int)

//go:noescape
func solveAVX512(t *tile)

//go:noescape
func solveAVX2(t *tile)

//go:noescape
func maxOverAVX2(to, from []float64, width int, spans []span)
