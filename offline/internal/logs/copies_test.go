package logs

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

func TestTheSameLogCountsOnce(t *testing.T) {
	p := rig(t, "time: t")
	steps := read(t, p, clean, clean)
	if wantSteps(t, steps, cleanSteps, "b.csv = a.csv"); len(steps.Files) != 2 {
		t.Errorf("%d files are recorded", len(steps.Files))
	}
	wantSteps(t, read(t, p, clean, dialects["decimal commas"]), cleanSteps, "dropped 3 transitions that the logs already hold")
}

// A copy that starts between two steps shares their noise without equalling any.
func TestOverlappingCopiesCountOnce(t *testing.T) {
	for _, format := range []string{"%v", "%.2f", "%.1f"} {
		for _, data := range []string{"stride: 1", "stride: 4", "period: 2"} {
			rows := walk(3, 900, format)
			offsets := []int{0, 301, 150}
			steps := read(t, rig(t, "time: t, "+data), series(rows[:600]), series(rows[301:]), series(rows[150:750]))
			uses := make([]int, len(rows))
			for _, o := range steps.Origins {
				for line := o.Line; line < o.NextLine; line++ {
					uses[offsets[o.File]+int(line)-2]++
				}
			}
			if unused := len(slices.DeleteFunc(slices.Clone(uses), func(n int) bool { return n > 0 })); slices.Max(uses) > 1 || unused > 12 {
				t.Errorf("%s, %s: a row is used %d times, and %d are unused", format, data, slices.Max(uses), unused)
			}
		}
	}
}

func TestCopyWithinAFileCountsOnce(t *testing.T) {
	rows := walk(3, 100, "%.3f")
	p := rig(t, "time: t, stride: 3")
	wantSteps(t, read(t, p, series(rows, rows[10:50])), show(read(t, p, series(rows))), "restart", "mean", "already hold")
}

func TestShuffledTableCountsOnce(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	rows := make([]string, 300)
	for i := range rows {
		rows[i] = fmt.Sprintf("%v,%v,%v\n", random.Float64(), random.Float64(), random.Float64())
	}
	table := func(rows []string) string { return "x,u,x_next\n" + strings.Join(rows, "") }
	first, start := table(rows), table(rows[:100])
	random.Shuffle(len(rows), func(i, j int) { rows[i], rows[j] = rows[j], rows[i] })
	p := rig(t, "")
	wantSteps(t, read(t, p, start, first, table(rows)), show(read(t, p, first)), "dropped 400 transitions")
}

// A coarse sensor repeats rows and whole steps, and each is evidence.
func TestChanceIsNoCopy(t *testing.T) {
	for _, format := range []string{"%.0f", "%.1f", "%.2f"} {
		var logs []string
		for seed := range uint64(10) {
			logs = append(logs, series(walk(seed, 1000, format)))
		}
		if steps := read(t, rig(t, "time: t"), logs...); steps.Len() != 9990 {
			t.Errorf("%s: %d steps, %q", format, steps.Len(), steps.Notes)
		}
	}
}

func TestFlickerIsNoCopy(t *testing.T) {
	var logs []string
	for seed := range uint64(2) {
		rows := walk(seed, 2000, "%.2f")
		for i := 1000; i < 1030; i++ {
			rows[i] = fmt.Sprintf("%v,0.%d,0\n", float64(i)/2, 1+i%2)
		}
		logs = append(logs, series(rows))
	}
	wantNotes(t, read(t, rig(t, "time: t"), logs...))
}
