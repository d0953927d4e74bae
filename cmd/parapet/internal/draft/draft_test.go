package draft

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/parapet-shield/parapet/offline"
	"github.com/parapet-shield/parapet/offline/problem"
)

// drafted returns the problem that is written for a log whose third column holds
// each value for some rows, after checking that it reads that log.
func drafted(t *testing.T, header string, hold, skip int) *problem.Problem {
	t.Helper()
	random := rand.New(rand.NewPCG(1, 1))
	text, u := []string{header}, 0.0
	for row := range 2000 {
		if row%hold == 0 {
			u = random.Float64()
		}
		if row == 1001 {
			text = append(text, "100.1,nan,nan,nan")
		} else if row >= skip {
			text = append(text, fmt.Sprintf("%v,%v,%v,%v", float64(row)/10, 3+random.Float64(), u, -random.Float64()))
		}
	}
	dir := t.TempDir()
	path := filepath.Join(dir, "run [1], #2.csv")
	if err := os.WriteFile(path, []byte(strings.Join(text, "\n")), 0o644); err != nil {
		t.Fatal(err)
	}
	d, err := New(t.Context(), Request{Name: "null", Data: problem.Data{Files: []string{path}}})
	if err != nil {
		t.Fatal(err)
	}
	written, err := d.Text(dir)
	if err != nil {
		t.Fatal(err)
	}
	uncommented := strings.NewReplacer("# avoid", "avoid", "# initial", "initial").Replace(written)
	p, err := problem.Parse("p.yaml", []byte(uncommented), dir)
	if err != nil {
		t.Fatal(err)
	}
	if steps, err := offline.ReadTransitions(t.Context(), p, nil); err != nil || steps.Len() != d.Transitions.Len() {
		t.Fatalf("the draft does not read its log: %v\n%s", err, written)
	}
	return p
}

func TestStrideIsHowLongTheControlIsHeld(t *testing.T) {
	for _, c := range []struct{ hold, skip, want int }{{1, 0, 1}, {7, 0, 7}, {12, 5, 12}, {100, 0, 25}} {
		if got := drafted(t, "t,a,b,c", c.hold, c.skip).Data.Stride; got != c.want {
			t.Errorf("held for %d rows: stride %d, want %d", c.hold, got, c.want)
		}
	}
}

func TestAnyHeaderGivesUsableNames(t *testing.T) {
	for header, want := range map[string][]string{
		"t,a,b,c":                      {"a", "c", "b"},
		"":                             {"x1", "x2", "u1"},
		`t,"<b>&""",#: {x},3rd \ wing`: {"b", "x2", "x"},
		"t,same,same,Same (m)":         {"same", "Same", "same_3"},
		"t,高さ,true,é":                  {"高さ", "é", "true"},
	} {
		var got []string
		for _, a := range drafted(t, header, 5, 0).Inputs() {
			got = append(got, a.Name)
		}
		if !slices.Equal(got, want) {
			t.Errorf("%s: %q, want %q", header, got, want)
		}
	}
}

func TestRangesAreRoundAndClose(t *testing.T) {
	if lo, hi := roundOut(-0.0012, 2.3987); lo != -0.1 || hi != 2.4 {
		t.Errorf("[%v, %v]", lo, hi)
	}
	rapid.Check(t, func(t *rapid.T) {
		from, width := rapid.Float64Range(-1e3, 1e3).Draw(t, "from"), rapid.Float64Range(1e-3, 1e6).Draw(t, "width")
		lo, hi := roundOut(from, from+width)
		for _, margin := range []float64{from - lo, hi - (from + width)} {
			if margin < -1e-9*width || margin > 0.0501*width {
				t.Fatalf("[%v, %v]", lo, hi)
			}
		}
	})
}

func TestAPredictiveDraftCompilesOnceItsRangeIsEdited(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 5))
	var power, heater, sensor float64
	d := draftOf(t, "", 1500, func() []float64 {
		if random.IntN(8) == 0 {
			power = random.Float64()
		}
		row := []float64{power, sensor + 0.002*random.NormFloat64()}
		heater, sensor = 0.7*heater+0.3*power, 0.7*sensor+0.3*heater
		return row
	}, Request{})
	text, _ := d.Text(".")
	edited := regexp.MustCompile(`x1, range: \[.*\]`).ReplaceAllString(text, "x1, range: [-inf, 0.8]")
	p, err := problem.Parse("p.yaml", []byte(edited), ".")
	if err != nil || p.Method != problem.Predictive || p.States[0].Max != 0.8 {
		t.Fatalf("%v\n%s", err, edited)
	}
	if _, err := offline.Compile(t.Context(), p, offline.Options{}); err != nil {
		t.Error(err)
	}
}
