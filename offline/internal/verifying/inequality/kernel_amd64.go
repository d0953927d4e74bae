//go:build !purego

package inequality

import "golang.org/x/sys/cpu"

func across(out []float64, cells [][]float64, offset int, w *weights) {
	if !cpu.X86.HasAVX {
		acrossGo(out, cells, offset, w)
		return
	}
	_ = cells[w.taps+w.width-1] // the last line read; the assembly does not check their lengths
	acrossAVX(out, &cells[0], offset, w)
}

func along(line []float64, w *weights) float64 {
	if !cpu.X86.HasAVX {
		return alongGo(line, w)
	}
	_ = line[len(w.narrow)+w.width-1] // the last value read
	return alongAVX(&line[0], w)
}

//go:noescape
func acrossAVX(out []float64, cells *[]float64, offset int, w *weights)

//go:noescape
func alongAVX(line *float64, w *weights) float64
