package main

import (
	"slices"
	"strings"
	"testing"

	"github.com/parapet-shield/parapet/offline/problem"
)

const root = "../../.."

func TestEveryStudyIsTriedByBothMethods(t *testing.T) {
	seen := map[string]int{}
	for _, trial := range trials() {
		seen[trial.name+" "+string(trial.method)]++
	}
	if seen["linear paper"] != 3 || seen["linear region"] != 3 || seen["Dubins paper"] != 6 || seen["Dubins region"] != 6 {
		t.Errorf("got %v", seen)
	}
}

// rows returns the cells of a report's table, without its head.
func rows(report string) (table [][]string) {
	for line := range strings.Lines(report) {
		if cells := strings.Split(line, "|"); len(cells) > 1 {
			for k := range cells {
				cells[k] = strings.TrimSpace(cells[k])
			}
			table = append(table, cells[1:len(cells)-1])
		}
	}
	return table[2:]
}

func TestReport(t *testing.T) {
	var out strings.Builder
	if err := (lab{root, 10, 1}).report(t.Context(), &out, trials()[:2]); err != nil {
		t.Fatal(err)
	}
	got := rows(out.String())
	if len(got) != 3 {
		t.Fatalf("got\n%s", &out)
	}
	if want := []string{"linear, known", "1e-04", "published", "93.6%", "5.83e-05", "", "", "", ""}; !slices.Equal(got[0], want) {
		t.Errorf("got %q, want %q", got[0], want)
	}
	// 38 of the 500 pairs can leave at once, and the rest are harmless.
	if r := got[2]; r[2] != "region" || r[3] != "92.4%" || r[5] != "100 of 100" || r[6] != "92.4%" {
		t.Errorf("got %q", r)
	}
	for _, r := range got[1:] {
		if r[8] != "0 / 10" {
			t.Errorf("the adversary should win only without the shield: %q", r)
		}
	}
}

func TestARefusalIsAResult(t *testing.T) {
	oneCell := study{system: system{name: "linear", file: "linear.yaml", cells: []int{1, 1, 2}}}
	var out strings.Builder
	if err := (lab{root, 1, 1}).report(t.Context(), &out, []trial{{oneCell, problem.Paper, 1e-4}}); err != nil {
		t.Fatal(err)
	}
	if text := out.String(); rows(text)[1][3] != "refused" || !strings.Contains(text, "Refused: linear, known, method paper") {
		t.Errorf("got\n%s", text)
	}
}

func TestAnErrorNamesItsTrial(t *testing.T) {
	err := (lab{t.TempDir(), 1, 1}).report(t.Context(), new(strings.Builder), trials())
	if err == nil || !strings.HasPrefix(err.Error(), "linear, known, method paper, risk 1e-04: ") {
		t.Errorf("got %v", err)
	}
}
