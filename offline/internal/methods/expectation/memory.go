package expectation

import (
	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/offline/internal/methods/barrier"
	"github.com/parapet-shield/parapet/offline/internal/models/image"
	"github.com/parapet-shield/parapet/offline/internal/work"
)

// Memory estimates the bytes of a task's table and of the work on it. The task
// needs no images: depends lists the inputs of each state's table.
func Memory(task barrier.Task, depends func(state int) []int) (bytes int64) {
	const (
		fewCells = 64 // a noisy axis with more may have too many sides for 16 bits
		perBound = 20 // a pair in a batch, besides its sides
	)
	g, states := task.Grid, int64(len(task.Noise))
	for d, a := range g.States {
		entries := int64(image.NewLayout(g, depends(d)).Entries)
		if bytes += 2 * entries; a.Cells > fewCells && !task.Noise[d].None() {
			bytes += 2 * entries
		}
	}
	if task.Noiseless() { // a summary and a hull for each block and choice
		bytes += int64(g.Pairs()) * (16 + 8*states) / BlockCells
	}
	batch := int64(min(g.Pairs(), batchSize(task)))
	return bytes + unrolledBytes(task) + int64(work.Workers())*batch*(perBound+8*states)
}

// unrolledBytes estimates the memory of the barrier as a sweep lays it out, with
// more rows along periodic axes and beyond stops and exits.
func unrolledBytes(task barrier.Task) int64 {
	const side = 3 // a guess at the cells that an image box touches
	values, first := 1.0, 0.0
	for d, a := range task.Grid.States {
		extent := float64(a.Cells)
		if l := newLattice(a, task.Noise[d], 1, cut(task)); a.Periodic && a.Cells > 1 {
			extent += l.taps() + side - 2
		} else if a.Values == nil && (a.Low != artifact.Unsafe || a.High != artifact.Unsafe) {
			extent += 2 * side
		}
		if values *= extent; d == 0 {
			first = extent
		}
	}
	bytes := float64(work.Workers()) * 8 * values / first // with the first axis summed out
	if values > float64(task.Grid.Cells) {
		bytes += 8 * values
	}
	return int64(bytes)
}
