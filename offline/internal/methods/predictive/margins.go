package predictive

import (
	"math"

	"github.com/parapet-shield/parapet/internal/noise"
	"github.com/parapet-shield/parapet/offline/internal/models/linear"
	"gonum.org/v1/gonum/floats"
)

// A limit breaks at some step only if the misses since the last commit, each
// weighted by the limit's response, sum to more than a margin. Count back from
// that step: the sum of the last k+1 misses is then one walk in k, whenever the
// commit was. A margin is a fence for that walk which, for all k at once, it
// crosses with at most a given chance. So each step adds at most beta to the
// risk, however long the run and however long a plan is followed.

const (
	// mostGains is how many gains a shield holds at most. Each has an equal share
	// of beta, and the watches have one too, though they risk nothing.
	mostGains = 6

	// fenceLines is how many straight lines fence a walk of stated noise.
	fenceLines = 10

	// spare widens every margin, so that another program on another processor
	// finds it wide enough.
	spare = 1.002
)

// A sum is a weighted sum of the last misses, and the margins that it needs.
type sum struct {
	weights [][]float64   // [state][age of the miss]
	limit   *linear.Limit // that the sum threatens; nil for a watch

	// margins has, for the low side and the high, a bound on the sum of the newest
	// k+1 misses. The last is a bound for every later k too.
	margins [2][]float64

	// parts says what the last margins are for.
	parts [2][linear.Causes]float64

	room []float64 // see scratch
}

func newSum(weights [][]float64, limit *linear.Limit) *sum {
	n := len(weights[0])
	return &sum{weights: weights, limit: limit, margins: [2][]float64{make([]float64, n), make([]float64, n)}}
}

func (s *sum) len() int { return len(s.margins[0]) }

func (s *sum) last(side int) float64 { return s.margins[side][s.len()-1] }

// scratch returns two series of zeros, which the next call takes back.
func (s *sum) scratch() (a, b []float64) {
	if clear(s.room); s.room == nil {
		s.room = make([]float64, 2*s.len())
	}
	return s.room[:s.len()], s.room[s.len():]
}

// add widens one side's margins, for a cause.
func (s *sum) add(side int, cause linear.Cause, by []float64) {
	floats.AddScaled(s.margins[side], spare, by)
	s.parts[side][cause] += spare * by[len(by)-1]
}

func (s *sum) addBoth(cause linear.Cause, by []float64) {
	s.add(0, cause, by)
	s.add(1, cause, by)
}

// addEcho makes room for a number of at most size, new in each step, that
// enters through some taps: the number of age i has the weight
// Σ taps[lag]·weights[i-lag], over the misses that are in the sum.
func (s *sum) addEcho(cause linear.Cause, size float64, taps, weights [][]float64) {
	// After each lag, own[k] is the weight in a sum of k+1 misses of the number that
	// is lag steps older than the oldest. At lag 0 it is final, and joins the settled.
	by, own := s.scratch()
	for lag := len(taps) - 1; lag >= 0; lag-- {
		if lag < len(taps)-1 {
			copy(own[1:], own)
			own[0] = 0
		}
		for d, w := range taps[lag] {
			if w != 0 {
				floats.AddScaled(own, w, weights[d])
			}
		}
		if lag > 0 {
			for k, echo := range own {
				by[k] += math.Abs(echo)
			}
		}
	}
	var settled, highest float64
	for k, w := range own {
		if settled += math.Abs(w); !(settled+by[k] <= highest) {
			highest = settled + by[k]
		}
		by[k] = size * highest
	}
	s.addBoth(cause, by)
}

// setMargins gives each sum the margins for all of a machine's misses, such that
// at a given step some sum passes one with at most this chance.
func setMargins(m *linear.Machine, sums []*sum, chance float64) {
	var logged *calibration
	if m.Log != nil {
		logged = calibrate(m.Log.Residuals, sums, chance)
	}
	for i, s := range sums {
		for _, push := range m.Pushes {
			s.addEcho(push.Cause, push.Size, push.Taps, s.weights)
		}
		// There are two sides, and a step ends once before its noise and once after.
		stated := s.fence(m.Noise, chance/float64(4*len(sums)))
		if logged == nil {
			s.addBoth(linear.Noise, stated)
		} else {
			s.addLogged(m, logged, i, stated)
		}
	}
}

// fence returns a margin that stated noise passes on a given side, at any k, with
// at most this chance.
//
// Let V be the sum of the squared weights times the laws' squared scales. Each
// law is sub-Gaussian, so by Ville's inequality the walk ever reaches the line
// a + bV with a chance of at most exp(-2ab). The fence is the least of some
// tangents to z√V, for each of which 2ab is z²/2. Noise that is bounded cannot
// pass the sum of its bounds either.
func (s *sum) fence(laws []noise.Law, chance float64) []float64 {
	fence, worst, bounded := make([]float64, s.len()), make([]float64, s.len()), true
	for d, law := range laws {
		square := law.Scale() * law.Scale()
		for k, w := range s.weights[d] {
			fence[k] += w * w * square
			worst[k] += math.Abs(w) * law.Bound
		}
		bounded = bounded && (law.Bounded() || floats.Norm(s.weights[d], 1) == 0)
	}
	variances := floats.CumSum(fence, fence)
	deviation := math.Sqrt(variances[len(variances)-1])
	if deviation == 0 {
		return variances
	}
	// The variance only grows, so the least tangent is each one in turn.
	const ratio = 1.7
	z, line := math.Sqrt(2*math.Log(fenceLines/chance)), fenceLines-1
	touch := func() float64 { return deviation / math.Pow(ratio, float64(line)) }
	at, total := touch(), 0.0
	for k, v := range variances {
		for line > 0 && v > ratio*at*at {
			line--
			at = touch()
		}
		if fence[k], total = z/2*(at+v/at), total+worst[k]; bounded {
			fence[k] = min(fence[k], total)
		}
	}
	return fence
}
