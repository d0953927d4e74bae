package logs

import (
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/parapet-shield/parapet/offline/problem"
)

func FuzzRead(f *testing.F) {
	for _, name := range []string{"clean", "decimal commas", "instrument", "line break in text", "dates among spaces", "UTF-16", "comments"} {
		f.Add([]byte(dialects[name]))
	}
	f.Add([]byte("x,u,x_next\n1,2,3\n3,nan,4\n"))
	f.Add([]byte("t,x,u\n0,1,\n0,,2\n1,2,\n1,,2\n2,3,\n1e9,4,4\n"))
	problems := everyWay(f)
	f.Fuzz(func(t *testing.T, data []byte) { checkWellFormed(t, problems, data) })
}

// The fuzzer's random bytes seldom make a line that is nearly right; these edits do.
func TestMangledLogs(t *testing.T) {
	pieces := []string{
		"", ",", ";", "\t", " ", "\n", "\r", `"`, "#", "x", "u", "t", "x_next", "nan", "0", "-1", "1,234", "1e308", "-1e308", "1e-320",
		"9223372036854775807", "2024-03-01", "01/02/24 ", "10:00", "t,x,u\n", "0,1,2\n", "Total", "\xff",
	}
	random, problems, names := rand.New(rand.NewPCG(1, 2)), everyWay(t), slices.Sorted(maps.Keys(dialects))
	for range 2000 {
		text := dialects[names[random.IntN(len(names))]]
		for range 1 + random.IntN(5) {
			from := random.IntN(len(text) + 1)
			to := min(len(text), from+random.IntN(1<<random.IntN(6)))
			text = text[:from] + pieces[random.IntN(len(pieces))] + text[to:]
		}
		checkWellFormed(t, problems, []byte(text))
	}
}

func everyWay(t testing.TB) (problems []*problem.Problem) {
	for _, data := range []string{"", "time: t, stride: 2", "time: 1, columns: {x: 2, u: 3}", "time: t, period: 1"} {
		problems = append(problems, rig(t, data))
	}
	return problems
}

// checkWellFormed holds that a log gives an error, or transitions fit to learn from.
func checkWellFormed(t *testing.T, problems []*problem.Problem, data []byte) {
	if s, err := Within(0).Survey(t.Context(), File{Name: "a.csv", Data: data}, problem.Data{}); err == nil && (s.Rows == 0 || len(s.Columns) == 0) {
		t.Fatalf("%q: the survey has %d rows and %d columns", data, s.Rows, len(s.Columns))
	}
	unfit := func(x float64) bool { return math.IsNaN(x) || math.IsInf(x, 0) }
	for _, p := range problems {
		steps, err := Within(0).Read(t.Context(), p, []File{{Name: "a.csv", Data: data}})
		if err != nil {
			continue
		}
		for _, column := range slices.Concat(steps.Inputs, steps.Next) {
			if len(column) == 0 || len(column) != steps.Len() || slices.ContainsFunc(column, unfit) {
				t.Fatalf("%q: %d steps have the column %v", data, steps.Len(), column)
			}
		}
		if steps.Period < 0 || unfit(steps.Period) || steps.Origins[0].Follows || steps.Origins[0].Line < 1 {
			t.Fatalf("%q: period %v, origins %v", data, steps.Period, steps.Origins)
		}
	}
}

func BenchmarkRead(b *testing.B) {
	for _, rows := range []int{100_000, 1_000_000} {
		files := named(series(walk(1, rows, "%.6f")))
		for _, data := range []string{"stride: 1", "period: 0.5"} {
			b.Run(fmt.Sprintf("rows=%d/%s", rows, data[:6]), func(b *testing.B) {
				p := rig(b, "time: t, "+data)
				b.SetBytes(int64(len(files[0].Data)))
				b.ReportAllocs()
				for b.Loop() {
					if _, err := Within(0).Read(b.Context(), p, files); err != nil {
						b.Fatal(err)
					}
				}
			})
		}
	}
}
