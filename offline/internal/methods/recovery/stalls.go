package recovery

import (
	"math"

	"github.com/parapet-shield/parapet/offline/internal/grid"
)

// A stall is a best choice of a cell that gets no nearer to the certified cells,
// and no further. A rover that faces a wall can only turn on the spot.
type stall struct{ cell, choice, next int32 }

// headedFor returns the cell of a point, given in cells. Where the point lies in
// the cell at the position but off its centre, it takes the neighbour that way.
func headedFor(g *grid.Grid, position []int, point []float64) int32 {
	const offCentre = 0.01
	cell := 0
	for d := range g.States {
		n, k := g.States[d].Cells, position[d]
		move := point[d] - float64(k) - 0.5
		if g.States[d].Periodic {
			move = math.Remainder(move, float64(n))
		}
		switch {
		case move > offCentre:
			k += max(int(math.Round(move)), 1)
		case move < -offCentre:
			k += min(int(math.Round(move)), -1)
		}
		if g.States[d].Periodic {
			k = (k%n + n) % n
		}
		cell = cell*n + min(max(k, 0), n-1)
	}
	return int32(cell)
}

// leaveStalls keeps, in each stalled cell that has a way to a cell that is not,
// only the choices that start a shortest such way.
func (p *Plan) leaveStalls(stalls []stall) {
	const unknown = math.MaxInt32
	steps := map[int32]int32{} // to the end of the way; 0 for a cell that is not stalled
	into := map[int32][]int32{}
	for _, s := range stalls {
		steps[s.cell] = unknown
	}
	var queue []int32
	for _, s := range stalls {
		if steps[s.next] == 0 && into[s.next] == nil {
			queue = append(queue, s.next)
		}
		into[s.next] = append(into[s.next], s.cell)
	}
	for ; len(queue) > 0; queue = queue[1:] {
		for _, cell := range into[queue[0]] {
			if steps[cell] == unknown {
				steps[cell], queue = steps[queue[0]]+1, append(queue, cell)
			}
		}
	}
	for _, s := range stalls {
		if steps[s.cell] != unknown && steps[s.next] >= steps[s.cell] {
			p.Controls.Remove(int(s.cell), int(s.choice))
		}
	}
}
