package envelope

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/parapet-shield/parapet/internal/noise"
	"github.com/parapet-shield/parapet/offline/internal/models/leastsq"
)

// logOf returns one run with one uniform input, and the noise at each step.
func logOf(seed uint64, steps int, draw func(r *rand.Rand, z float64) float64) *Log {
	r := rand.New(rand.NewPCG(seed, 1))
	z, residuals := make([]float64, steps), make([]float64, steps)
	for i := range z {
		z[i] = 2*r.Float64() - 1
		residuals[i] = draw(r, z[i])
	}
	return &Log{Inputs: [][]float64{z}, Earlier: leastsq.Runs(steps, func(int) bool { return true }), States: []State{{Residuals: residuals}}}
}

func mustFit(t *testing.T, l *Log) []*Params {
	t.Helper()
	params, err := l.Fit()
	if err != nil {
		t.Fatal(err)
	}
	if err := params[0].Radius().Check(); err != nil {
		t.Fatal(err)
	}
	return params
}

// reach returns how far the envelope lets the noise go with a chance of the ladder.
func (q *Params) reach(z, chance float64) float64 {
	return q.Drift + q.Radii[slices.Index(ladder, chance)]*q.ScaleAt([]float64{z})
}

func TestTheEnvelopeReachesAsFarAsTheTrueLaw(t *testing.T) {
	const chance, logs = 1e-5, 8
	for name, c := range map[string]struct {
		quantile func(p float64) float64
		size     func(z float64) float64
		most     float64 // times the true reach, in the median
	}{
		"Gaussian":    {distuv.UnitNormal.Quantile, func(float64) float64 { return 1 }, 2},
		"threefold":   {distuv.UnitNormal.Quantile, func(z float64) float64 { return 2 + z }, 2},
		"Laplace":     {distuv.Laplace{Scale: 1}.Quantile, func(float64) float64 { return 1 }, 2},
		"Student's t": {distuv.StudentsT{Sigma: 1, Nu: 5}.Quantile, func(float64) float64 { return 1 }, 2.5},
	} {
		var ratios []float64
		for seed := range uint64(logs) {
			q := mustFit(t, logOf(seed, 2000, func(r *rand.Rand, z float64) float64 { return c.size(z) * c.quantile(r.Float64()) }))[0]
			ratio := math.Inf(1)
			for _, z := range []float64{-1, 0, 1} {
				ratio = min(ratio, q.reach(z, chance)/(c.size(z)*c.quantile(1-chance/2)))
			}
			ratios = append(ratios, ratio)
		}
		// The radius is an estimate with a margin of one standard error, so a log may fall a little short.
		if slices.Sort(ratios); ratios[0] < 0.8 || ratios[2] < 1 || ratios[logs/2] > c.most {
			t.Errorf("%s: the envelope reaches %.2f times as far as the truth", name, ratios)
		}
	}
}

func TestTheDriftIsWhatThePastForetells(t *testing.T) {
	for _, memory := range []float64{0, 0.9} {
		w := 0.0
		q := mustFit(t, logOf(1, 3000, func(r *rand.Rand, _ float64) float64 {
			w = memory*w + r.NormFloat64()
			return w
		}))[0]
		foretold := memory / math.Sqrt(1-memory*memory)
		if q.Drift < 3*foretold || q.Drift > 4*foretold+0.3 || math.Abs(q.ScaleAt([]float64{0})-1) > 0.15 {
			t.Errorf("memory %v: the drift is %.3g and the scale %.3g, for a foretold part of sd %.3g", memory, q.Drift, q.ScaleAt([]float64{0}), foretold)
		}
	}
}

func TestTheScaleGrowsWhereTheLogEnds(t *testing.T) {
	l := logOf(1, 1000, func(r *rand.Rand, z float64) float64 { return math.Exp(-z) * r.NormFloat64() })
	for i, z := range l.Inputs[0] {
		l.Inputs[0][i] = (z - 1) / 2 // the noise falls towards the unvisited upper half
	}
	q := mustFit(t, l)[0]
	if last, beyond := q.ScaleAt([]float64{0}), q.ScaleAt([]float64{1}); beyond < 2*last {
		t.Errorf("the scale is %.3g where the log ends, and %.3g far beyond", last, beyond)
	}
}

func TestLargestFactorBoundsEveryPoint(t *testing.T) {
	q, r := &Params{Scale: 1, Factors: [][]float64{{1, 3, 0.5, 2, 1}}}, rand.New(rand.NewPCG(1, 1))
	for range 200 {
		lo, hi, most := noise.Between(r, -1, 1), noise.Between(r, -1, 1), 0.0
		lo, hi = min(lo, hi), max(lo, hi)
		for k := range 201 {
			most = max(most, q.ScaleAt([]float64{lo + (hi-lo)*float64(k)/200}))
		}
		if bound := q.LargestFactor(0, lo, hi); bound < most || bound > most+0.05 {
			t.Fatalf("over [%v, %v] the bound is %v, and the largest seen %v", lo, hi, bound, most)
		}
	}
}

func TestAStatedLawAddsItsChances(t *testing.T) {
	l := logOf(1, 500, func(r *rand.Rand, _ float64) float64 { return r.NormFloat64() })
	law := noise.New(0.3, 0)
	l.States = append(l.States, State{Law: law}, State{})
	params := mustFit(t, l)
	for k, radius := range params[1].Radii {
		if want := min(ladder[k]+law.TwoSidedTail(radius*params[1].Scale), 1); params[0].Tails[k] < want {
			t.Errorf("radius %v has the tail %v, below %v", radius, params[0].Tails[k], want)
		}
	}
	if params[2].Scale != 0 {
		t.Errorf("a state without noise has the scale %v", params[2].Scale)
	}
}

func TestHeldOutChancesAreHonestUntilTheNoiseChanges(t *testing.T) {
	for _, louder := range []float64{1, 3} {
		step := 0
		chances := logOf(1, 1500, func(r *rand.Rand, _ float64) float64 {
			if step++; step > 1200 {
				return louder * r.NormFloat64()
			}
			return r.NormFloat64()
		}).HeldOut()
		rare := len(slices.DeleteFunc(chances[1200:], func(chance float64) bool { return chance > 0.01 }))
		if (rare > 6) != (louder > 1) {
			t.Errorf("with noise %v times as loud, %d of the last 300 steps have a chance of 1%%", louder, rare)
		}
	}
}

func TestAShortLogHasNoEnvelope(t *testing.T) {
	if _, err := logOf(1, 99, func(r *rand.Rand, _ float64) float64 { return r.NormFloat64() }).Fit(); !errors.Is(err, ErrTooFew) {
		t.Errorf("got %v", err)
	}
}
