package logs

import (
	"fmt"
	"math"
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
	var problems []*problem.Problem
	for _, data := range []string{"", "time: t, stride: 2", "time: 1, columns: {x: 2, u: 3}", "time: t, period: 1"} {
		problems = append(problems, rig(f, data))
	}
	unfit := func(x float64) bool { return math.IsNaN(x) || math.IsInf(x, 0) }
	f.Fuzz(func(t *testing.T, data []byte) {
		if columns, rows, err := Survey(t.Context(), File{"a.csv", data}, problem.Data{}); err == nil && (rows == 0 || len(columns) == 0) {
			t.Fatalf("the survey has %d rows and %d columns", rows, len(columns))
		}
		for _, p := range problems {
			steps, err := Read(t.Context(), p, []File{{"a.csv", data}})
			if err != nil {
				continue
			}
			for _, column := range slices.Concat(steps.Inputs, steps.Next) {
				if len(column) == 0 || len(column) != steps.Len() || slices.ContainsFunc(column, unfit) {
					t.Fatalf("%d steps have the column %v", steps.Len(), column)
				}
			}
			if steps.Period < 0 || unfit(steps.Period) || steps.Origins[0].Follows || steps.Origins[0].Line < 1 {
				t.Fatalf("period %v, origins %v", steps.Period, steps.Origins)
			}
		}
	})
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
					if _, err := Read(b.Context(), p, files); err != nil {
						b.Fatal(err)
					}
				}
			})
		}
	}
}
