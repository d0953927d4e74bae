//go:build !amd64 || purego

package inequality

func across(out []float64, cells [][]float64, offset int, w *weights) {
	acrossGo(out, cells, offset, w)
}

func along(line []float64, w *weights) float64 { return alongGo(line, w) }
