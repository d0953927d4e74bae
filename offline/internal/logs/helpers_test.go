package logs

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/parapet-shield/parapet/offline/problem"
)

// rig is a problem with the state x, the control u and the given keys of data.
// Edits are pairs of old and new text.
func rig(t testing.TB, data string, edits ...string) *problem.Problem {
	t.Helper()
	text := "states: [{name: x, range: [-10, 10]}]\ncontrols: [{name: u, range: [-10, 10]}]\nhorizon: 1\nrisk: 0.1\ndata: {files: [a.csv], " + data + "}"
	p, err := problem.Parse("rig.yaml", []byte(strings.NewReplacer(edits...).Replace(text)), ".")
	if err != nil {
		t.Fatal(err)
	}
	return p
}

// named calls texts a.csv, b.csv and so on.
func named(texts ...string) (files []File) {
	for i, text := range texts {
		files = append(files, File{Name: fmt.Sprintf("%c.csv", 'a'+i), Data: []byte(text)})
	}
	return files
}

func read(t testing.TB, p *problem.Problem, texts ...string) *Transitions {
	t.Helper()
	steps, err := Within(0).Read(t.Context(), p, named(texts...))
	if err != nil {
		t.Fatal(err)
	}
	return steps
}

// show writes each step as "inputs>next", and parts them by a space, or by a bar
// where one does not follow the last.
func show(steps *Transitions) string {
	var b strings.Builder
	for i, o := range steps.Origins {
		if i > 0 {
			b.WriteString(map[bool]string{true: " ", false: " | "}[o.Follows])
		}
		for side, columns := range [][][]float64{steps.Inputs, steps.Next} {
			for d, c := range columns {
				fmt.Fprintf(&b, "%s%.9g", map[bool]string{true: ",", false: []string{"", ">"}[side]}[d > 0], c[i])
			}
		}
	}
	return b.String()
}

// wantSteps checks the steps, and that there is one note with each text.
func wantSteps(t *testing.T, steps *Transitions, want string, notes ...string) {
	t.Helper()
	if got := show(steps); got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
	wantNotes(t, steps, notes...)
}

func wantNotes(t *testing.T, steps *Transitions, notes ...string) {
	t.Helper()
	if !slices.EqualFunc(steps.Notes, notes, strings.Contains) {
		t.Errorf("notes %q, want %q", steps.Notes, notes)
	}
}

func wantRefusal(t *testing.T, p *problem.Problem, want string, texts ...string) {
	t.Helper()
	if steps, err := Within(0).Read(t.Context(), p, named(texts...)); err == nil {
		t.Errorf("read %.200s, want an error with %q", show(steps), want)
	} else if !strings.Contains(err.Error(), want) {
		t.Errorf("error %q, want %q in it", err, want)
	}
}

// walk returns rows "t,x,u" of a noisy system, half a second apart, with x in
// the given format.
func walk(seed uint64, rows int, format string) []string {
	random, x := rand.New(rand.NewPCG(seed, 0)), 0.0
	lines := make([]string, rows)
	for i := range lines {
		u := float64(i / 5 % 3)
		lines[i] = fmt.Sprintf("%v,"+format+",%v\n", float64(i)/2, x, u)
		x = 0.9*x + 0.1*u + 0.05*random.NormFloat64()
	}
	return lines
}

func series(rows ...[]string) string { return "t,x,u\n" + strings.Join(slices.Concat(rows...), "") }
