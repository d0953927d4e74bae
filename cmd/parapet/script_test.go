package main

import (
	"encoding/json"
	"errors"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
)

func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"parapet": main})
}

// TestScript runs testdata/script/*.txtar. Scripts have $EXAMPLES, the folder of
// example problems, and the commands status and json below.
func TestScript(t *testing.T) {
	examples, err := filepath.Abs("../../examples")
	if err != nil {
		t.Fatal(err)
	}
	testscript.Run(t, testscript.Params{
		Dir:                 "testdata/script",
		RequireExplicitExec: true,
		Setup: func(env *testscript.Env) error {
			env.Setenv("EXAMPLES", examples)
			return nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			"status": scriptStatus,
			"json":   scriptJSON,
		},
	})
}

// scriptStatus is "status N PROGRAM ARGS...": the program must exit with status N.
func scriptStatus(ts *testscript.TestScript, neg bool, args []string) {
	if neg || len(args) < 2 {
		ts.Fatalf("usage: status N PROGRAM ARGS...")
	}
	got := 0
	var exit *exec.ExitError
	if err := ts.Exec(args[1], args[2:]...); errors.As(err, &exit) {
		got = exit.ExitCode()
	} else {
		ts.Check(err)
	}
	if strconv.Itoa(got) != args[0] {
		ts.Fatalf("exit status %d, want %s", got, args[0])
	}
}

// scriptJSON is "json PATH OP VALUE": standard output must be one object, whose
// value at PATH (such as findings.0.check) satisfies the comparison. OP is == or
// ~ (a regular expression) for any value, or one of < <= >= > for numbers.
func scriptJSON(ts *testscript.TestScript, neg bool, args []string) {
	if len(args) != 3 {
		ts.Fatalf("usage: json PATH OP VALUE")
	}
	raw := json.RawMessage(ts.ReadFile("stdout"))
	for key := range strings.SplitSeq(args[0], ".") {
		if i, err := strconv.Atoi(key); err == nil {
			var list []json.RawMessage
			if ts.Check(json.Unmarshal(raw, &list)); i >= len(list) {
				ts.Fatalf("%s: only %d elements", args[0], len(list))
			}
			raw = list[i]
			continue
		}
		var object map[string]json.RawMessage
		if ts.Check(json.Unmarshal(raw, &object)); object[key] == nil {
			ts.Fatalf("%s: no key %q", args[0], key)
		}
		raw = object[key]
	}
	got := string(raw)
	if raw[0] == '"' {
		ts.Check(json.Unmarshal(raw, &got))
	}
	if satisfies(ts, got, args[1], args[2]) == neg {
		ts.Fatalf("%s is %s", args[0], got)
	}
}

func satisfies(ts *testscript.TestScript, got, op, want string) bool {
	if op == "~" {
		return regexp.MustCompile(want).MatchString(got)
	}
	x, errX := strconv.ParseFloat(got, 64)
	y, errY := strconv.ParseFloat(want, 64)
	if op == "==" {
		return got == want || errX == nil && errY == nil && x == y
	}
	ts.Check(errors.Join(errX, errY))
	holds, known := map[string]bool{"<": x < y, "<=": x <= y, ">=": x >= y, ">": x > y}[op]
	if !known {
		ts.Fatalf("unknown comparison %q", op)
	}
	return holds
}
