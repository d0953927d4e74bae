package draft

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/parapet-shield/parapet/offline/problem"
)

// A machine returns the next row of its log each time that it is called.
type machine func() []float64

func draftOf(t *testing.T, header string, rows int, next machine, r Request) *Draft {
	t.Helper()
	lines := []string{header}
	for range rows {
		lines = append(lines, strings.Trim(strings.ReplaceAll(fmt.Sprintf("%.7g", next()), " ", ","), "[]"))
	}
	r.Data.Files = []string{filepath.Join(t.TempDir(), "log.csv")}
	if err := os.WriteFile(r.Data.Files[0], []byte(strings.Join(lines, "\n")+"\n"), 0o644); err != nil {
		t.Fatal(err)
	}
	d, err := New(t.Context(), r)
	if err == nil {
		_, err = d.Text(".")
	}
	if err != nil {
		t.Fatal(err)
	}
	return d
}

// roles gives a letter for each column, and a dash for one that is unused.
func roles(d *Draft) (letters string) {
	for _, c := range d.Logs[0].Columns {
		letters += (string(c.Role) + "-")[:1]
	}
	return letters
}

// The machines log their inputs first, and no column has a name.
var machines = map[string]struct {
	roles string
	build func(random *rand.Rand) machine
}{
	"a smooth input, dead time and a noisy sensor": {"cs", func(random *rand.Rand) machine {
		var x float64
		u := make([]float64, 4)
		return func() []float64 {
			u = append(u[1:], 1.5*u[3]-0.6*u[2]+0.1*random.NormFloat64())
			x = 0.7*x + 0.3*u[0]
			return []float64{u[3], x + 0.03*random.NormFloat64()}
		}
	}},
	"a coarse sensor that stands still for longer than the input": {"cs", func(random *rand.Rand) machine {
		var x float64
		return func() []float64 {
			u, reading := random.Float64(), math.Round(40*x)/40
			x = 0.98*x + 0.02*u
			return []float64{u, reading}
		}
	}},
	"two tanks in a chain": {"css", func(random *rand.Rand) machine {
		var u, upper, lower float64
		return func() []float64 {
			u = 0.8*u + random.NormFloat64()
			row := []float64{u, upper, lower}
			upper, lower = 0.9*upper+0.1*u+0.02*random.NormFloat64(), 0.9*lower+0.1*upper+0.01*random.NormFloat64()
			return row
		}
	}},
	"a cart in closed loop": {"css", func(random *rand.Rand) machine {
		var p, v float64
		return func() []float64 {
			u := -2*p - 2*v + random.NormFloat64()
			row := []float64{u, p, v}
			p, v = p+0.1*v+0.001*random.NormFloat64(), v+0.1*u+0.01*random.NormFloat64()
			return row
		}
	}},
	"two held inputs and the weather": {"ccds", func(random *rand.Rand) machine {
		var a, b, weather, x float64
		return func() []float64 {
			if random.IntN(5) == 0 {
				a, b = random.Float64(), random.Float64()
			}
			row := []float64{a, b, weather, x}
			weather, x = 0.99*weather+0.05*random.NormFloat64(), 0.8*x+0.2*a-0.1*b+0.1*weather+0.01*random.NormFloat64()
			return row
		}
	}},
	"episodes that are numbered": {"rcs", func(random *rand.Rand) machine {
		var row int
		var x float64
		return func() []float64 {
			if row++; row%50 == 0 {
				x = 4 * random.NormFloat64()
			}
			u, now := random.Float64(), x
			x = 0.98*x + 0.1*u + 0.01*random.NormFloat64()
			return []float64{float64(row / 50), u, now}
		}
	}},
	"an input that rises by stairs": {"cs", func(random *rand.Rand) machine {
		var row int
		var x float64
		return func() []float64 {
			row++
			u, now := float64(row/100), x
			x = 0.5*x + u + 0.01*random.NormFloat64()
			return []float64{u, now}
		}
	}},
}

func TestRolesFollowFromTheValuesInAnyOrder(t *testing.T) {
	for name, m := range machines {
		for seed := range uint64(2) {
			next, want := m.build(rand.New(rand.NewPCG(seed, 5))), []byte(m.roles)
			logged := next
			if seed == 1 {
				slices.Reverse(want)
				logged = func() []float64 {
					row := next()
					slices.Reverse(row)
					return row
				}
			}
			if got := roles(draftOf(t, "", 1000, logged, Request{})); got != string(want) {
				t.Errorf("%s: %s, want %s", name, got, want)
			}
		}
	}
}

func TestColumnsThatAreNoAxes(t *testing.T) {
	random, row := rand.New(rand.NewPCG(1, 5)), 0.0
	var x, y float64
	for header, c := range map[string]struct {
		roles string
		row   func(u, v float64) []float64
	}{
		",sim_time,x,x_ref,u,u_total": {"-ts-c-", func(u, v float64) []float64 { return []float64{row, row / 100, x, v, u, u} }},
		"uEst,uVal,yEst,yVal":         {"c-s-", func(u, v float64) []float64 { return []float64{u, v, x, y} }},
		"y1,u1,y2,u2":                 {"sc--", func(u, _ float64) []float64 { return []float64{x, u, 2*x + y/100, 2 * u} }},
		"step,level,wind,cmd_level":   {"rsdc", func(u, v float64) []float64 { return []float64{math.Mod(row, 20), x, v, u} }},
		"a,b,c":                       {"sc-", func(float64, float64) []float64 { return []float64{1 - math.Exp(-row/200), 50, 0} }},
	} {
		row = -1
		d := draftOf(t, header, 300, func() []float64 {
			u, v := random.Float64(), random.Float64()
			row++
			defer func() { x, y = 0.9*x+u, 0.9*y+v }()
			return c.row(u, v)
		}, Request{})
		if got := roles(d); got != c.roles {
			t.Errorf("%s: %s, want %s", header, got, c.roles)
		}
	}
}

func TestMachinesThatDoNotBearOnEachOtherAreCounted(t *testing.T) {
	for coupling, want := range map[float64]int{0: 2, 0.3: 1} {
		random := rand.New(rand.NewPCG(4, 5))
		var x, y float64
		d := draftOf(t, "x,y,u1,u2", 600, func() []float64 {
			row := []float64{x, y, random.Float64(), random.Float64()}
			x, y = 0.8*x+row[2]+0.05*random.NormFloat64(), 0.8*y+row[3]+coupling*x+0.05*random.NormFloat64()
			return row
		}, Request{})
		if roles(d) != "sscc" || d.Groups != want {
			t.Errorf("coupled by %v: %s in %d groups", coupling, roles(d), d.Groups)
		}
	}
}

func TestALatin1NameBecomesAPattern(t *testing.T) {
	t.Chdir(t.TempDir())
	const name = "gr\xf6\xdfe.csv"
	if err := os.WriteFile(name, nil, 0o644); err != nil {
		t.Skip("this file system takes only UTF-8:", err)
	}
	if got, err := writable(name); err != nil || got != "gr??e.csv" {
		t.Errorf("%q, %v", got, err)
	}
	if err := os.WriteFile("grade.csv", nil, 0o644); err != nil {
		t.Fatal(err)
	}
	if got, err := writable(name); err == nil {
		t.Errorf("%q stands for two logs", got)
	}
}

func TestTheMethodSuitsTheLog(t *testing.T) {
	type step func(x, u, lastU, lag float64) float64
	for name, c := range map[string]struct {
		next  step
		noise float64
		want  problem.Method
		why   string
	}{
		"linear":          {func(x, u, _, _ float64) float64 { return 0.8*x + 0.3*u }, 0.01, problem.Region, "add little"},
		"curved":          {func(x, u, _, _ float64) float64 { return x - 0.3*math.Sin(2*x) + 0.4*u*math.Cos(x) }, 0.005, problem.Region, "add little"},
		"curved, exact":   {func(x, u, _, _ float64) float64 { return x - 0.3*math.Sin(2*x) + 0.4*u }, 0, problem.Region, "add little"},
		"a late control":  {func(x, _, lastU, _ float64) float64 { return 0.8*x + 0.3*lastU }, 0.01, problem.Predictive, "earlier rows predict"},
		"a hidden lag":    {func(x, _, _, lag float64) float64 { return 0.9*x + 0.1*lag }, 0.002, problem.Predictive, "earlier rows predict"},
		"very short step": {func(x, u, _, _ float64) float64 { return 0.9999*x + 0.0005*(u+1) }, 0.0002, problem.Predictive, "of a grid's cell"},
	} {
		random := rand.New(rand.NewPCG(2, 5))
		var x, lastU, lag float64
		d := draftOf(t, "x,u", 2000, func() []float64 {
			u := 2*random.Float64() - 1
			row := []float64{x, u}
			x, lastU, lag = c.next(x, u, lastU, lag)+c.noise*random.NormFloat64(), u, 0.8*lag+0.2*u
			return row
		}, Request{})
		text, _ := d.Text(".")
		if d.Problem.Method != c.want || !strings.Contains(d.MethodWhy, c.why) || strings.Contains(text, "cells") != (c.want == problem.Region) {
			t.Errorf("%s: %s, because %s", name, d.Problem.Method, d.MethodWhy)
		}
	}
}

func TestPredictiveStepsAreManyEnough(t *testing.T) {
	for method, want := range map[problem.Method]int{"": 4, problem.Region: 40} {
		random, row := rand.New(rand.NewPCG(3, 5)), 0
		var u, lag, x float64
		d := draftOf(t, "x,u,Ts", 2400, func() []float64 {
			if row++; row%40 == 1 {
				u = random.Float64()
			}
			now := x
			x, lag = 0.95*x+0.05*lag+0.001*random.NormFloat64(), 0.9*lag+0.1*u
			return []float64{now, u, map[bool]float64{true: 0.5, false: math.NaN()}[row == 1]}
		}, Request{Method: method})
		if p := d.Problem; p.Data.Stride != want || d.Transitions.Period() != 0.5*float64(want) {
			t.Errorf("method %s: stride %d and period %v, want %d rows", p.Method, p.Data.Stride, d.Transitions.Period(), want)
		}
	}
}

func TestMeasuredLogs(t *testing.T) {
	const dir = "../../../../../shared/data/"
	if _, err := os.Stat(dir); err != nil {
		t.Skip("the measured logs are not part of the repository, and are not beside it")
	}
	for log, want := range map[string]string{
		"two-tanks/log.csv": "tcss", "tclab-prbs/log.csv": "tccss", "tclab-runs/*sin_5_50*": "tssc-", "tclab-runs/*step_50_run_1*": "tssc-",
		"tclab-steps/matlab_no_header.txt": "tccss", "tclab-steps/steps_1s.txt": "tccss--", "pendulum/energy_shaping.csv": "tssc",
		"siso/ballbeam.dat": "cs-", "siso/dryer.dat": "cs-", "siso/gas_furnace.csv": "cs", "siso/drive.mat": "sc----",
		"emps/DATA_EMPS.mat": "-stc---", "emps/DATA_EMPS_SC.csv": "-t-ssc-", "cascaded-tanks/*.csv": "c-s---", "building/*.csv": "tcsds",
	} {
		d, err := New(t.Context(), Request{Data: problem.Data{Files: []string{dir + log}}})
		if err != nil {
			t.Error(err)
		} else if got, grid := roles(d), d.Problem.Method == problem.Region; got != want || grid != strings.HasPrefix(log, "two-tanks") {
			t.Errorf("%s: %s by method %s, want %s", log, got, d.Problem.Method, want)
		}
	}
}
