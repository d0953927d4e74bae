//go:build !amd64 || purego

package simd

func detect() instructionSet { return portable }

func (t *tile) run() { t.runPortable() }

func gaussian(out, points []float64, stride int, centre []float64) {
	gaussianPortable(out, points, stride, centre)
}

func dots(out, a, b []float64, stride, rows int) { dotsPortable(out, a, b, stride, rows) }

func solveBlocks(_, _ Matrix) int { return 0 }

func maxOver(to, from []float64, width int, spans []span) { maxOverPortable(to, from, width, spans) }
