package findings

import (
	"fmt"
	"math"
	"math/rand/v2"
	"sort"
	"strings"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/internal/shape"
	"github.com/parapet-shield/parapet/offline/internal/thresholds"
	"github.com/parapet-shield/parapet/offline/problem"
)

const (
	// bins is how many parts a range is cut into.
	bins = 20

	// holeSteps is how many steps a hole would hold at the density of its sides.
	holeSteps = 25
)

// A box spans the bins from lo up to, but without, hi on two axes.
type box struct{ lo, hi [2]int }

// A table holds the sums of a histogram over the boxes that start at its origin.
type table [bins + 1][bins + 1]float64

func (t *table) sum(b box) float64 {
	return t[b.hi[0]][b.hi[1]] - t[b.lo[0]][b.hi[1]] - t[b.hi[0]][b.lo[1]] + t[b.lo[0]][b.lo[1]]
}

// newTable counts points by their bins on two axes. A point beyond a range has bin -1.
func newTable(xs, ys []int8) *table {
	t := new(table)
	for i, x := range xs {
		if x >= 0 && ys[i] >= 0 {
			t[x+1][ys[i]+1]++
		}
	}
	for x := 1; x <= bins; x++ {
		for y := 1; y <= bins; y++ {
			t[x][y] += t[x-1][y] + t[x][y-1] - t[x-1][y-1]
		}
	}
	return t
}

// A coverage holds where the steps start, and where they could.
type coverage struct {
	axes   []artifact.Axis
	logged [][]int8 // [input][step]: bins
	safe   [][]int8 // [input][point]: bins of points spread over the safe set; nil if nothing is avoided
	alpha  float64  // for one box
}

// gaps finds the large boxes without data: along each input, and then the
// largest on any two of the inputs that have none alone.
func gaps(e evidence) (findings []artifact.Finding) {
	v := coverage{axes: e.problem.Inputs()}
	v.alpha = share / square(float64(len(v.axes)*bins*(bins+1)/2))
	for d, column := range safePoints(e.problem) {
		v.safe = append(v.safe, binned(v.axes[d], column))
	}
	for d, a := range v.axes {
		v.logged = append(v.logged, binned(a, wrappedColumn(a, e.data.Inputs[d])))
	}
	report := func(b box, volume float64, inputs ...int) {
		var sides []string
		for k, d := range inputs {
			sides = append(sides, binSpan(v.axes[d], b.lo[k], b.hi[k]))
		}
		f := artifact.Finding{
			Check: "coverage", Undermines: e.guessesBeyondLogs(),
			Message: fmt.Sprintf("none of the %d logged steps starts with %s, which is %.0f%% of all safe states and controls",
				e.data.Len(), strings.Join(sides, " and "), 100*volume),
			Threat: "the model there rests only on the smoothness that is stated under learn, which no logged step can check",
			Advice: "record runs that go there, with random controls from end to end",
		}
		if f.Undermines {
			f.Threat = "the model there is a guess: if the machine behaves differently there, the shield may permit what is unsafe"
			f.Advice += "; or, if you know how smooth the machine is, state its kernel and norm_bound under learn"
		}
		if len(inputs) == 1 {
			f.State = v.axes[inputs[0]].Name
		}
		findings = append(findings, f)
	}
	var covered []int
	for d := range v.axes {
		if isConstant(e.data.Inputs[d]) {
			continue
		}
		if b, volume := v.largestGap(d, d); volume > 0 {
			report(b, volume, d)
		} else {
			covered = append(covered, d)
		}
	}
	var (
		worst   box
		largest float64
		pair    []int
	)
	for k, y := range covered {
		for _, x := range covered[:k] {
			if b, volume := v.largestGap(x, y); volume > largest {
				worst, largest, pair = b, volume, []int{x, y}
			}
		}
	}
	if pair != nil {
		report(worst, largest, pair...)
	}
	return findings
}

// A plane is the coverage of two inputs.
type plane struct {
	size         [2]int
	logged, safe *table
}

// largestGap returns the largest empty box on two inputs, or on one given twice,
// that is large and significant, and its share of the volume; 0 if there is none.
func (v coverage) largestGap(x, y int) (gap box, largest float64) {
	p := plane{size: [2]int{binCount(v.axes[x]), binCount(v.axes[y])}}
	tabulate := func(points [][]int8) *table {
		if x == y {
			p.size[1] = 1
			return newTable(points[x], make([]int8, len(points[x])))
		}
		return newTable(points[x], points[y])
	}
	if p.logged = tabulate(v.logged); v.safe != nil {
		p.safe = tabulate(v.safe)
	}
	steps := float64(len(v.logged[x]))
	var b box
	for b.lo[0] = 0; b.lo[0] < p.size[0]; b.lo[0]++ {
		for b.hi[0] = b.lo[0] + 1; b.hi[0] <= p.size[0]; b.hi[0]++ {
			for b.lo[1] = 0; b.lo[1] < p.size[1]; b.lo[1]++ {
				for b.hi[1] = b.lo[1] + 1; b.hi[1] <= p.size[1] && p.logged.sum(b) == 0; b.hi[1]++ {
					volume := p.volume(b)
					if volume > largest && (volume >= thresholds.LargeEmptyBox || volume >= thresholds.LargeHole && p.isHole(b)) && math.Pow(1-volume, steps) < v.alpha {
						gap, largest = b, volume
					}
				}
			}
		}
	}
	return gap, largest
}

// volume returns a box's share of the safe set times the control set.
func (p plane) volume(b box) float64 {
	if p.safe == nil {
		return float64((b.hi[0]-b.lo[0])*(b.hi[1]-b.lo[1])) / float64(p.size[0]*p.size[1])
	}
	return p.safe.sum(b) / p.safe[bins][bins]
}

// isHole reports whether a box lies between two well-visited sides.
func (p plane) isHole(b box) bool {
	busy := func(side box) bool { return p.logged.sum(side)*p.volume(b) > holeSteps*p.volume(side) }
	for k := range p.size {
		below, above := b, b
		below.lo[k], below.hi[k] = b.lo[k]-1, b.lo[k]
		above.lo[k], above.hi[k] = b.hi[k], b.hi[k]+1
		if b.lo[k] > 0 && b.hi[k] < p.size[k] && p.volume(below) > 0 && p.volume(above) > 0 && busy(below) && busy(above) {
			return true
		}
	}
	return false
}

// safePoints returns, by input, fixed points outside what is avoided, which no
// log is expected to enter, and outside the goal, where the model is not needed.
func safePoints(p *problem.Problem) [][]float64 {
	avoided, err := shape.Avoided(p)
	goal, _ := shape.Goal(p) // a valid problem's shapes have no fault
	if err != nil || len(avoided)+len(goal) == 0 {
		return nil
	}
	const draws = 10_000
	axes, random := p.Inputs(), rand.New(rand.NewPCG(1, 1))
	point, points := make([]float64, len(axes)), make([][]float64, len(axes))
	for range draws {
		for d, a := range axes {
			if point[d] = a.Min + (a.Max-a.Min)*random.Float64(); a.Values != nil {
				point[d] = a.Values[random.IntN(len(a.Values))]
			}
		}
		if state := point[:len(p.States)]; !avoided.Contains(state) && !goal.Contains(state) {
			for d, x := range point {
				points[d] = append(points[d], x)
			}
		}
	}
	return points
}

func binCount(a artifact.Axis) int {
	if a.Values != nil {
		return min(len(a.Values), bins)
	}
	return bins
}

func binned(a artifact.Axis, column []float64) []int8 {
	all := make([]int8, len(column))
	for i, x := range column {
		all[i] = bin(a, x)
	}
	return all
}

// bin returns the bin of a value, or -1 if it is more than a bin beyond the range.
func bin(a artifact.Axis, x float64) int8 {
	if a.Values != nil {
		k := sort.SearchFloat64s(a.Values, x)
		if k == len(a.Values) || k > 0 && x-a.Values[k-1] < a.Values[k]-x {
			k--
		}
		return int8(k * binCount(a) / len(a.Values))
	}
	if at := bins * (x - a.Min) / (a.Max - a.Min); -1 <= at && at <= bins+1 {
		return int8(min(max(at, 0), bins-1))
	}
	return -1
}

// binSpan names the values in the bins from lo up to hi.
func binSpan(a artifact.Axis, lo, hi int) string {
	if n := binCount(a); a.Values != nil {
		first := func(bin int) int { return (bin*len(a.Values) + n - 1) / n }
		return span(a.Name, a.Values[first(lo)], a.Values[first(hi)-1])
	}
	edge := func(bin int) float64 { return (a.Min*float64(bins-bin) + a.Max*float64(bin)) / bins }
	return span(a.Name, edge(lo), edge(hi))
}
