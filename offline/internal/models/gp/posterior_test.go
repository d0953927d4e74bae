package gp

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/parapet-shield/parapet/offline/internal/logs"
	"github.com/parapet-shield/parapet/offline/problem"
)

const pair = `
states:
  - {name: x, range: [0, 1], noise: 0.02}
  - {name: y, range: [2, 6], noise: {uniform: 0.06}}
controls:
  - {name: u, range: [-3, 1]}
plant:
  x: 0.5*x + 0.2*sin(u) + 0.05*y
  y: 0.8*y + x*u/4 + 1
`

func pointsOf(data *logs.Transitions) [][]float64 {
	points := make([][]float64, data.Len())
	for i := range points {
		for _, column := range data.Inputs {
			points[i] = append(points[i], column[i])
		}
	}
	return points
}

func shifted(y []float64, by float64) []float64 {
	y = slices.Clone(y)
	for i := range y {
		y[i] += by
	}
	return y
}

func TestBandIsTheExactProcessesAndALittleMore(t *testing.T) {
	const norm = 5
	for _, c := range []struct {
		name, keys string
		linear     float64
		priors     []float64
		additive   bool
	}{
		{"linear+se", "", 0.7, []float64{0.5, 4}, false},
		{"se", "learn: {kernel: se}", 0, []float64{0.5, 4}, false},
		{"paper", "method: paper\ninitial: {x: [0.4, 0.5]}", 0, []float64{0, 0}, true},
	} {
		t.Run(c.name, func(t *testing.T) {
			p := parse(t, pair+c.keys)
			k := kernel{p.Inputs(), 0.6, c.linear, []float64{1.5, 2, 0.8}}
			k.state(p, norm)
			data := uniformLog(t, p, 250)
			m, rng := mustFit(t, p, data), seeded(2)
			for d, noise := range []float64{0.02, 0.06 / math.Sqrt(3)} {
				exact := k.regress(pointsOf(data), shifted(data.Next[d], -c.priors[d]), noise)
				exponent := exact.gain + 2*math.Log(2/0.01)
				alpha := math.Sqrt(norm*norm + exponent)
				if c.additive {
					alpha = norm + math.Sqrt(exponent)
				}
				for range 100 {
					x := draw(rng, p.Inputs())
					mean, halfWidth := predict(m, x)
					want, width := c.priors[d]+exact.value(x), alpha*exact.sd(x)
					if math.Abs(mean[d]-want)+width > halfWidth[d] || halfWidth[d] > 1.15*width {
						t.Fatalf("state %d at %v: %v ± %v, and exactly %v ± %v", d, x, mean[d], halfWidth[d], want, width)
					}
				}
			}
		})
	}
}

const single = `
states:
  - {name: x, range: [-1, 1], cells: 7, noise: 0.05}
controls:
  - {name: u, range: [-1, 1], cells: 5}
`

// closedLoopLog returns one run. A state that strays is put back on the edge.
func closedLoopLog(rng *rand.Rand, p *problem.Problem, f expansion, rows int, policy func(x, u, noise float64) float64) *logs.Transitions {
	data, inputs := emptyLog(p), []float64{0, 0}
	for range rows {
		next := step(rng, p, f.plant, inputs)
		record(data, inputs, next)
		x := min(max(next[0], -1), 1)
		inputs = []float64{x, policy(x, inputs[1], next[0]-f.value(inputs))}
	}
	return data
}

// worstMiss returns the largest error of the mean over the half width, on a mesh.
func worstMiss(m *Model, f expansion) float64 {
	const side = 16
	worst := 0.0
	for i := range side * side {
		x := []float64{2*float64(i/side)/(side-1) - 1, 2*float64(i%side)/(side-1) - 1}
		mean, halfWidth := predict(m, x)
		worst = max(worst, math.Abs(f.value(x)-mean[0])/halfWidth[0])
	}
	return worst
}

func TestBandMissesNoMoreOftenThanTheConfidenceAllows(t *testing.T) {
	const seeds, rows, norm, confidence = 200, 150, 3, 0.95
	var misses, missesIfNarrow int
	for seed := range seeds {
		rng, p := seeded(seed), parse(t, single)
		p.Confidence = confidence
		if seed%3 == 0 {
			p.States[0].Noise = &problem.Noise{Bound: 0.08}
		}
		k := kernel{p.Inputs(), 0.3, 0.2, []float64{0.8, 0.6}}
		k.state(p, norm)
		f := k.drawFunction(rng, 8, norm)
		var data *logs.Transitions
		switch seed % 4 {
		case 0:
			data = logOf(rng, p, f.plant, rows)
		case 1: // feedback: the rows lie on a curve
			data = closedLoopLog(rng, p, f, rows, func(x, _, _ float64) float64 { return -0.8 * x })
		case 2: // dithered feedback
			data = closedLoopLog(rng, p, f, rows, func(x, _, _ float64) float64 { return math.Sin(3*x + rng.NormFloat64()) })
		case 3: // stays while the noise is upward, to bias the mean
			data = closedLoopLog(rng, p, f, rows, func(_, u, noise float64) float64 {
				if noise > 0 {
					return u
				}
				return 2*rng.Float64() - 1
			})
		}
		worst := worstMiss(mustFit(t, p, data), f)
		if worst > 1 {
			misses++
		}
		if worst > 0.25 {
			missesIfNarrow++
		}
	}
	t.Logf("of %d logs the band misses on %d, and a quarter of it on %d", seeds, misses, missesIfNarrow)
	if allowed := int(seeds * (1 - confidence)); misses > allowed || missesIfNarrow <= allowed {
		t.Errorf("want at most %d misses, and more than that of a band a quarter as wide", allowed)
	}
}

func TestBandHoldsAtAnyRank(t *testing.T) {
	const norm = 3
	p := parse(t, single)
	p.States[0].Noise.SD = 0.002
	k := kernel{p.Inputs(), 0.3, 0.2, []float64{0.5, 0.4}}
	k.state(p, norm)
	rng := seeded(1)
	f := k.drawFunction(rng, 3, norm)
	data := logOf(rng, p, f.plant, 2000)
	params := mustFit(t, p, data).Params()
	pivots, neededRemainder := params[0].Pivots, false
	for _, rank := range []int{0, 1, 4, 10, 25, 50} {
		params[0].Pivots = pivots[:2*rank]
		m, err := Rebuild(t.Context(), p, data, params)
		if err != nil {
			t.Fatal(err)
		}
		if worst := worstMiss(m, f); worst > 1 {
			t.Errorf("rank %d: the error is %v half widths", rank, worst)
		}
		g := m.states[0]
		g.posterior.rest = 0
		g.band = band{radius: g.posterior.radius(norm, 0.01, 0, false)}
		neededRemainder = neededRemainder || worstMiss(m, f) > 1
	}
	if !neededRemainder {
		t.Error("the band holds without its remainder too, so this test shows nothing")
	}
}

func TestHeldOutIsAFitWithoutTheRow(t *testing.T) {
	p := parse(t, pair)
	k := kernel{p.Inputs(), 0.6, 0.7, []float64{1.5, 2, 0.8}}
	k.state(p, 5)
	data := uniformLog(t, p, 80)
	points, y := pointsOf(data), shifted(data.Next[0], -0.5)
	record(data, []float64{9, 3, 0}, []float64{0, 3})
	residual, sd := mustFit(t, p, data).HeldOut(0)
	for i := 0; i < len(y); i += 9 {
		exact := k.regress(slices.Delete(slices.Clone(points), i, i+1), slices.Delete(slices.Clone(y), i, i+1), 0.02)
		want, wantSD := y[i]-exact.value(points[i]), exact.sd(points[i])
		if math.Abs(residual[i]-want) > 0.01*wantSD || math.Abs(sd[i]/wantSD-1) > 0.01 {
			t.Errorf("row %d: %v ± %v, want %v ± %v", i, residual[i], sd[i], want, wantSD)
		}
	}
	if !math.IsNaN(residual[80]) || !math.IsNaN(sd[80]) {
		t.Errorf("a far row has residual %v ± %v, want NaN", residual[80], sd[80])
	}
}

func TestLikelihoodAndItsGradient(t *testing.T) {
	p := parse(t, pair)
	data := uniformLog(t, p, 70)
	target, err := newTarget(p, 0, newSample(p.Inputs(), data), data)
	if err != nil {
		t.Fatal(err)
	}
	y := shifted(data.Next[0], -0.5)
	exact := func(h []float64) float64 {
		g := kernel{p.Inputs(), h[0], h[1], h[2:5]}.regress(pointsOf(data), y, h[5])
		return (mat.Dot(g.weights, mat.NewVecDense(len(y), y))+g.root.LogDet())/2 - 70*math.Log(0.5)
	}
	h, f := []float64{0.3, 0.4, 1.1, 2.3, 0.7, 0.03}, target.newLikelihood(target.shuffled())
	f.cost([]float64{1, 2, 3, 0.4, 0.5, 0.6}) // nothing of an earlier use may remain
	f.gradient()
	if got := f.cost(h); math.Abs(got-exact(h)) > 1e-8 {
		t.Errorf("the cost is %v, want %v", got, exact(h))
	}
	gradient := f.gradient()
	for i := range h {
		const delta = 1e-5
		up, down := slices.Clone(h), slices.Clone(h)
		up[i], down[i] = h[i]*math.Exp(delta), h[i]*math.Exp(-delta)
		if want := (exact(up) - exact(down)) / (2 * delta); math.Abs(gradient[i]-want) > 1e-4 {
			t.Errorf("derivative %d is %v, want %v", i, gradient[i], want)
		}
	}
}

func TestNoiseEstimateIsAnUpperConfidenceLimit(t *testing.T) {
	const seeds = 100
	var below int
	for seed := range seeds {
		rng, p := seeded(seed), parse(t, single)
		k := kernel{p.Inputs(), 0.3, 0.2, []float64{0.8, 0.6}}
		k.state(p, 3)
		data := logOf(rng, p, k.drawFunction(rng, 8, 3).plant, 90)
		p.States[0].Noise = nil
		sd := mustFit(t, p, data).Noise()[0].SD
		if sd < 0.05 {
			below++
		}
		if sd < 0.035 || sd > 0.08 {
			t.Errorf("seed %d: the noise is estimated as %v, and is 0.05", seed, sd)
		}
	}
	if below > 11 { // 5 are expected; more than 11 has a chance under 0.5%
		t.Errorf("%d of %d estimates are below the truth", below, seeds)
	}
}
