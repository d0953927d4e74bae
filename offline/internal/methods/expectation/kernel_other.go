//go:build !amd64 || purego

package expectation

func acrossRows(dst, src []float64, stride int, w *weights) { acrossRowsGo(dst, src, stride, w) }

func alongLine(line []float64, w *weights) float64 { return alongLineGo(line, w) }

func alongBoxes(a *axis, line []float64, boxes []int32, sides []uint32, bounds []float64) {
	alongBoxesGo(a, line, boxes, sides, bounds)
}

func countSides(boxes []int32, sides []uint32, count []int32, seen []uint32) int {
	return countSidesGo(boxes, sides, count, seen)
}

func scatter(boxes []int32, sides []uint32, next, order []int32) {
	scatterGo(boxes, sides, next, order)
}
