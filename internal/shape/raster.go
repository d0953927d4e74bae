package shape

import (
	"image"
	"math"
	"slices"

	"github.com/parapet-shield/parapet/internal/formula"
	"github.com/parapet-shield/parapet/offline/problem"
)

// A raster is all but the free pixels of an occupancy map, in the plane of the
// states x and y. It counts the free pixels of any rectangle in constant time.
type raster struct {
	x, y       int
	origin     problem.Point
	sin, cos   float64 // of the yaw
	resolution float64

	// free bounds the free pixels, by column and row. Mapping tools leave wide
	// unknown margins, which need no memory here.
	free image.Rectangle

	// below counts the free pixels before each column and row of free, the ends
	// included: a summed-area table.
	below []int32
}

func newRaster(x, y int, m *problem.Map) *raster {
	r := &raster{x: x, y: y, origin: m.Origin, resolution: m.Resolution}
	r.sin, r.cos = math.Sincos(m.Yaw)
	for row := range m.Height {
		pixels := m.Occupied[row*m.Width : (row+1)*m.Width]
		if first := slices.Index(pixels, false); first >= 0 {
			end := len(pixels)
			for pixels[end-1] {
				end--
			}
			r.free = r.free.Union(image.Rect(first, row, end, row+1))
		}
	}
	stride := r.free.Dx() + 1
	r.below = make([]int32, stride*(r.free.Dy()+1))
	for row := range r.free.Dy() {
		var inRow int32
		for column, occupied := range m.Occupied[(r.free.Min.Y+row)*m.Width+r.free.Min.X:][:r.free.Dx()] {
			if !occupied {
				inRow++
			}
			r.below[(row+1)*stride+column+1] = r.below[row*stride+column+1] + inRow
		}
	}
	return r
}

// over looks at every pixel under the box or, if the map is turned, under the
// rectangle along its rows that holds the box.
func (r *raster) over(b box) formula.Truth {
	corners := project(&b, r.x, r.y).corners()
	for i, c := range corners {
		dx, dy := (c.X-r.origin.X)/r.resolution, (c.Y-r.origin.Y)/r.resolution
		corners[i] = problem.Point{X: float64(r.cos*dx) + float64(r.sin*dy), Y: float64(r.cos*dy) - float64(r.sin*dx)}
	}
	under := around(corners[:]...)
	if math.IsNaN(under.lo.X + under.lo.Y + under.hi.X + under.hi.Y) { // of an endless box
		return formula.Maybe
	}
	pixels := image.Rectangle{Min: r.pixel(under.lo), Max: r.pixel(under.hi).Add(image.Pt(1, 1))}
	switch r.countFree(pixels) {
	case 0:
		return formula.Always
	case pixels.Dx() * pixels.Dy():
		return formula.Never
	}
	return formula.Maybe
}

// pixel returns the pixel at a place or, far from the free ones, an occupied
// pixel on the same side of them.
func (r *raster) pixel(p problem.Point) image.Point {
	near := func(x float64, first, end int) int {
		return int(min(max(math.Floor(x), float64(first-1)), float64(end)))
	}
	return image.Pt(near(p.X, r.free.Min.X, r.free.Max.X), near(p.Y, r.free.Min.Y, r.free.Max.Y))
}

func (r *raster) countFree(pixels image.Rectangle) int {
	if pixels = pixels.Intersect(r.free); pixels.Empty() {
		return 0
	}
	pixels = pixels.Sub(r.free.Min)
	below := func(column, row int) int { return int(r.below[row*(r.free.Dx()+1)+column]) }
	return below(pixels.Max.X, pixels.Max.Y) - below(pixels.Min.X, pixels.Max.Y) - below(pixels.Max.X, pixels.Min.Y) + below(pixels.Min.X, pixels.Min.Y)
}
