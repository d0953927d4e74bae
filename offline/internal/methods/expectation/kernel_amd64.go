//go:build !purego

package expectation

import "golang.org/x/sys/cpu"

func acrossRows(dst, src []float64, stride int, w *weights) {
	if !cpu.X86.HasAVX2 || len(dst) < lanes {
		acrossRowsGo(dst, src, stride, w)
		return
	}
	_ = src[(w.taps+w.width-2)*stride+len(dst)-1] // the last value read
	acrossRowsAVX2(&dst[0], &src[0], len(dst), stride, w.taps, w.width, &w.narrow[0], &w.wide[0], w.exit)
}

func alongLine(line []float64, w *weights) float64 {
	if !cpu.X86.HasAVX2 {
		return alongLineGo(line, w)
	}
	_ = line[len(w.narrow)+w.width-1] // the last value read
	return w.exit + alongLineAVX2(&line[0], len(w.narrow), w.width, &w.narrow[0], &w.wide[0])
}

func alongBoxes(a *axis, line []float64, boxes []int32, sides []uint32, bounds []float64) {
	if !cpu.X86.HasAVX2 || !a.simple || len(boxes) == 0 {
		alongBoxesGo(a, line, boxes, sides, bounds)
		return
	}
	_, _ = line[:len(line)+overrun], sides[len(bounds)-1] // the last that may be read
	alongBoxesAVX2(&a.windows[0], &line[0], &boxes[0], len(boxes), &sides[0], &bounds[0], inflate)
}

//go:noescape
func alongBoxesAVX2(windows *window, line *float64, boxes *int32, n int, sides *uint32, bounds *float64, factor float64)

//go:noescape
func acrossRowsAVX2(dst, src *float64, n, stride, taps, width int, narrow, wide *float64, exit float64)

//go:noescape
func alongLineAVX2(line *float64, taps, width int, narrow, wide *float64) float64

//go:noescape
func countSides(boxes []int32, sides []uint32, count []int32, seen []uint32) (n int)

//go:noescape
func scatter(boxes []int32, sides []uint32, next, order []int32)
