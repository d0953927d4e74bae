//go:build !amd64 || purego

package inequality

func across(out *block, cells []*block, w *weights) { acrossGo(out, cells, w) }

func along(line []float64, w *weights) float64 { return alongGo(line, w) }
