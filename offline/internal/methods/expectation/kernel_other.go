//go:build !amd64 || purego

package expectation

func acrossRows(dst, src []float64, stride int, w *weights) { acrossRowsGo(dst, src, stride, w) }

func alongLine(line []float64, w *weights) float64 { return alongLineGo(line, w) }

func alongBoxes(a *axis, line []float64, boxes []int32, sides []uint32, bounds []float64) {
	alongBoxesGo(a, line, boxes, sides, bounds)
}
