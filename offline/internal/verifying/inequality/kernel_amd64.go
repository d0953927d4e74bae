//go:build !purego

package inequality

import "golang.org/x/sys/cpu"

func across(out *block, cells []*block, w *weights) {
	if !cpu.X86.HasAVX {
		acrossGo(out, cells, w)
		return
	}
	_ = cells[w.taps+w.width-1] // the last block read
	acrossAVX(out, &cells[0], w)
}

func along(line []float64, w *weights) float64 {
	if !cpu.X86.HasAVX {
		return alongGo(line, w)
	}
	_ = line[len(w.narrow)+w.width-1] // the last value read
	return alongAVX(&line[0], w)
}

//go:noescape
func acrossAVX(out *block, cells **block, w *weights)

//go:noescape
func alongAVX(line *float64, w *weights) float64
