package findings

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func drifting(x, y, u float64) (float64, float64) { return 0.97*x + 0.03*u, 0.9*y + 0.1*x }

func TestASpikeIsFoundByLineAtAnyStride(t *testing.T) {
	g := rig{rows: 900, series: true, noise: gaussian(0.003), stated: "0.003", step: drifting, control: held(30)}
	g.edit = func(rows [][]float64) { rows[302][1] -= 0.2 }
	for stride, used := range map[int]bool{1: true, 2: true, 3: false, 30: false} {
		g.more = fmt.Sprintf("data: {stride: %d}\n%s", stride, kernel)
		findings := only("glitch", g.check(t, 1))
		if wantFindings(t, findings, "glitch:y", "a.csv:304: y is"); len(findings) == 1 && findings[0].Undermines != used {
			t.Errorf("stride %d: %+v", stride, findings[0])
		}
	}
}

func TestWhatIsASpike(t *testing.T) {
	const rows = 400
	in := func(row int, at ...int) float64 {
		if slices.Contains(at, row) {
			return 1
		}
		return 0
	}
	for name, c := range map[string]struct {
		x, u  func(row int) float64
		lines []int32
	}{
		"up":                {x: func(i int) float64 { return in(i, 100) }, lines: []int32{102}},
		"next to the ends":  {x: func(i int) float64 { return -in(i, 1, rows-2) }, lines: []int32{3, rows}},
		"close together":    {x: func(i int) float64 { return in(i, 100, 104) }, lines: []int32{102, 106}},
		"on a steep slope":  {x: func(i int) float64 { return float64(i) + 0.3*in(i, 100) }, lines: []int32{102}},
		"beside a blank":    {x: func(i int) float64 { return in(i, 100) / (1 - in(i, 99)) }, lines: []int32{102}},
		"in a row of zeros": {x: func(i int) float64 { return 1 - in(i, 100) }, u: func(i int) float64 { return 1 - in(i, 100) }, lines: []int32{102}},
		"a jump":            {x: func(i int) float64 { return float64(i / 200) }},
		"a corner":          {x: func(i int) float64 { return math.Abs(float64(i - 200)) }},
		"a burst":           {x: func(i int) float64 { return in(i/8, 20) * float64(i%2) }},
		"a pulse":           {x: func(i int) float64 { return in(i, 100) }, u: func(i int) float64 { return in(i, 99) }},
	} {
		r := rand.New(rand.NewPCG(1, 1))
		log := []byte("x,u\n")
		for i := range rows {
			u := 0.0
			if c.u != nil {
				u = c.u(i)
			}
			log = fmt.Appendf(log, "%v,%v\n", c.x(i)+0.01*r.NormFloat64(), u)
		}
		var lines []int32
		for _, s := range findSpikes(read(t, "states: [{name: x, range: [-1, 1]}]\ncontrols: [{name: u, range: [0, 1]}]", log)) {
			lines = append(lines, s.line)
		}
		if !slices.Equal(lines, c.lines) {
			t.Errorf("%s: got lines %v, want %v", name, lines, c.lines)
		}
	}
}

func TestFlickerAndWrappingAreNoSpikes(t *testing.T) {
	log := []byte("coarse,angle,u\n")
	for i := range 1000 {
		coarse, angle := 0.0, 1-1e-9*float64(i+1)
		if i%300 == 50 {
			coarse, angle = 0.32, -1+1e-6
		}
		log = fmt.Appendf(log, "%v,%v,%v\n", coarse, angle, i)
	}
	const yaml = "states: [{name: coarse, range: [-1, 1]}, {name: angle, range: [-1, 1], periodic: true}]\ncontrols: [{name: u, range: [0, 1]}]"
	if spikes := findSpikes(read(t, yaml, log)); spikes != nil {
		t.Errorf("got %+v", spikes)
	}
}

func TestAnInterpolatedSpikeCountsAsUsed(t *testing.T) {
	for row, used := range map[int]bool{52: true, 53: true, 55: false} {
		log := []byte("t,x,u\n")
		for i := range 200 {
			x := math.Sin(float64(i) / 50)
			if i == row {
				x += 0.5
			}
			log = fmt.Appendf(log, "%d,%v,0\n", i, x)
		}
		p, data := read(t, "states: [{name: x, range: [-1, 1]}]\ncontrols: [{name: u, range: [0, 1]}]\ndata: {time: t, time_unit: s, period: 7.5}", log)
		if spikes := findSpikes(p, data); len(spikes) != 1 || slices.Contains(touchedBy(spikes, data), true) != used {
			t.Errorf("row %d: got %+v, want one that is used: %v", row, spikes, used)
		}
	}
}

func TestFrequentSpikesAreListedAndCounted(t *testing.T) {
	g := rig{rows: 400, series: true, noise: gaussian(0.003), stated: "0.003", step: drifting, more: kernel}
	g.edit = func(rows [][]float64) {
		for i := 7; i < len(rows); i += 20 {
			rows[i][1] = 9 - float64(i)/100
		}
	}
	wantFindings(t, only("glitch", g.check(t, 1)), "glitch:y", "a.csv:9: y is 8.93", "likewise a.csv:29, 49,", "and 14 more")
}
