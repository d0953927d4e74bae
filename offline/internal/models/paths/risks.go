package paths

import (
	"math"
	"sort"
)

// Risks is an image.Hazard that keeps a byte for each pair.
//
// Noise is graded by nested levels, from the narrowest. A pair's grade is the
// number of levels within which its path is safe, so it can be unsafe only if the
// noise passes the widest of those.
type Risks struct {
	Grades  []uint8   // by pair
	chances []float64 // by grade
}

// NewRisks returns the grade 0 for every pair. tails[l] bounds the chance that the
// noise passes level l, and there are at most 255.
func NewRisks(pairs int, tails []float64) *Risks {
	return &Risks{make([]uint8, pairs), append([]float64{1}, tails...)}
}

// Risk bounds the chance that a pair's path is unsafe.
func (r *Risks) Risk(pair int) float64 { return r.chances[r.Grades[pair]] }

// Best returns the highest grade.
func (r *Risks) Best() int { return len(r.chances) - 1 }

// Lower returns the highest grade, up to the given one, at whose widest level a
// path is not unsafe.
func Lower(grade int, unsafe func(level int) bool) int {
	switch {
	case grade == 0 || !unsafe(grade-1):
		return grade
	case grade == 1 || unsafe(0):
		return 0
	}
	return 1 + sort.Search(grade-2, func(level int) bool { return unsafe(level + 1) })
}

// leakShare is the share of risk/horizon that noise beyond the widest level may
// add to every pair's bound.
const leakShare = 1e-3

// Tails returns so many chances, falling by equal factors from about 1 to one that
// is negligible in a step of a run with this risk and horizon.
func Tails(levels int, risk float64, horizon int) []float64 {
	least := max(leakShare*risk/float64(horizon), 1e-300)
	tails := make([]float64, levels)
	for l := range tails {
		tails[l] = math.Pow(least, float64(l+1)/float64(levels))
	}
	return tails
}

// Levels is how many levels grade noise that has no bound.
const Levels = 120
