package recovery

import (
	"slices"

	"github.com/parapet-shield/parapet/offline/internal/methods/expectation"
)

// A ranker finds how high in the landscape the images of a cell's choices lie.
// Each goroutine needs its own.
type ranker struct {
	table   *expectation.Table
	land    *landscape
	centres centres
	known   [][knownSides]knownSide // by axis: the sides met lately

	sides   []expectation.SideID // by axis and choice
	points  []place              // by choice and axis
	heights []float64            // by choice
	centre  []float64            // by axis
	ends    [2]float64           // of a side
}

const knownSides = 1 << 11

type knownSide struct {
	next expectation.SideID // the side plus 1, so that 0 is an empty slot
	place
}

func newRanker(table *expectation.Table, land *landscape, c centres) *ranker {
	n := len(land.strides)
	return &ranker{table: table, land: land, centres: c, known: make([][knownSides]knownSide, n), centre: make([]float64, n)}
}

// rank returns the height for each of some ascending choices, which lasts until
// the next call. If sharp, it asks the model where the table is too coarse.
func (r *ranker) rank(position []int, choices []int32, sharp bool) ([]float64, error) {
	n, count := len(position), len(choices)
	r.sides, r.points, r.heights = resize(r.sides, n*count), resize(r.points, n*count), resize(r.heights, count)
	for d := range n {
		sides, known := r.sides[d*count:][:count], &r.known[d]
		r.table.SideIDs(sides, d, position, choices)
		for k := 0; k < count; k++ {
			k += recall(known, sides[k:], r.points[k*n+d:], n)
			if k < count {
				p := r.land.place(d, r.table.Centre(d, sides[k]))
				known[sides[k]%knownSides], r.points[k*n+d] = knownSide{sides[k] + 1, p}, p
			}
		}
	}
	for k := range count {
		point := r.points[k*n:][:n]
		if sharp && r.centres.coarse {
			if err := r.sharpen(position, choices[k], point); err != nil {
				return nil, err
			}
		}
		r.heights[k] = r.land.at(point)
	}
	return r.heights, nil
}

// recall writes the places of some sides to every stride-th point, as far as they
// are known, and returns how many it wrote.
func recall(known *[knownSides]knownSide, sides []expectation.SideID, points []place, stride int) int {
	for k, side := range sides {
		slot := &known[side%knownSides]
		if slot.next != side+1 {
			return k
		}
		points[k*stride] = slot.place
	}
	return len(sides)
}

// sharpen moves a point to the exact centre of a pair's box.
func (r *ranker) sharpen(position []int, choice int32, point []place) error {
	for d := range point {
		x, found, err := r.centres.exact(d, position, choice, &r.ends)
		if err != nil {
			return err
		}
		if found {
			point[d] = r.land.place(d, x)
		}
	}
	return nil
}

// centreOf returns the table's centre, in cells, for choice k of the last ranking.
func (r *ranker) centreOf(k int) []float64 {
	for d := range r.centre {
		r.centre[d] = r.table.Centre(d, r.sides[d*len(r.heights)+k])
	}
	return r.centre
}

func resize[T expectation.SideID | place | float64](s []T, n int) []T {
	return slices.Grow(s[:0], n)[:n]
}
