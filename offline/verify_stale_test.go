package offline_test

import (
	"bytes"
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/parapet-shield/parapet/offline"
	"github.com/parapet-shield/parapet/offline/internal/methods/tasktest"
)

func TestStaleAndVerifyNameTheChangedInput(t *testing.T) {
	p := tasktest.Problem(t, learnedWalker)
	log := func(name string, rows int) offline.Log {
		return offline.Log{Name: name, Data: sampledLog(t, p, rows)[0].Data}
	}
	a, b := log("a.csv", 100), log("b.csv", 1)
	result := compileAndVerify(t, p, offline.Options{Logs: []offline.Log{a, b}, Effort: 0.1})
	edited := offline.Log{Name: "a.csv", Data: bytes.Replace(a.Data, []byte("1"), []byte("2"), 1)}

	for name, test := range map[string]struct {
		comment string // added to the problem
		logs    []offline.Log
		want    []string
	}{
		"nothing":           {"", []offline.Log{a, b}, nil},
		"a log renamed":     {"", []offline.Log{a, {Name: "c.csv", Data: b.Data}}, nil},
		"the problem":       {"# x", []offline.Log{a, b}, []string{"the problem test.yaml was changed"}},
		"a digit of a log":  {"", []offline.Log{edited, b}, []string{"the log a.csv was changed"}},
		"a log added":       {"", []offline.Log{a, b, log("c.csv", 2)}, []string{"the log c.csv was added"}},
		"a log given twice": {"", []offline.Log{a, {Name: "copy.csv", Data: a.Data}, b}, []string{"the log copy.csv was added"}},
		"a log removed":     {"", []offline.Log{b}, []string{"the log a.csv was removed"}},
		"the order":         {"", []offline.Log{b, a}, []string{"the log b.csv was reordered", "the log a.csv was reordered"}},
		"a log replaced":    {"", []offline.Log{a, log("c.csv", 2)}, []string{"the log c.csv was added", "the log b.csv was removed"}},
		"both":              {"# x", []offline.Log{edited, b}, []string{"the problem test.yaml was changed", "the log a.csv was changed"}},
		"to a missing log":  {"data: {files: [absent.csv]}", nil, []string{"the problem test.yaml was changed"}},
	} {
		t.Run(name, func(t *testing.T) {
			p, opts := tasktest.Problem(t, learnedWalker+test.comment), offline.Options{Logs: test.logs}
			changes, err := offline.Stale(p, result.Shield, opts)
			var got []string
			for _, c := range changes {
				got = append(got, c.String())
			}
			if err != nil || !slices.Equal(got, test.want) {
				t.Errorf("Stale: %q, %v; want %q", got, err, test.want)
			}
			_, err = offline.Verify(t.Context(), p, result.Shield, result.Certificate, opts)
			r, rejected := errors.AsType[*offline.Rejection](err)
			switch {
			case test.want == nil && err == nil:
			case !rejected || r.Check != "stale" || !slices.Equal(r.Changes, changes) || !strings.HasSuffix(r.Reason, strings.Join(test.want, "; ")):
				t.Errorf("Verify: %v", err)
			}
		})
	}
}
