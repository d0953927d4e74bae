package main

import (
	"errors"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
)

var (
	fencedBlock   = regexp.MustCompile("(?ms)^```(\\w*)\n(.*?)^```$")
	problemName   = regexp.MustCompile(`(?m)^name: (\S+)`)
	pipedInput    = regexp.MustCompile(`^printf '(.*)' \| (.*)`)
	printedNumber = regexp.MustCompile(`\d+(,\d{3})*(\.\d+)?(e[-+]\d+)?`)
)

// TestTheManualsCommandsPrintWhatItShows follows each page as a reader would. A
// yaml block is saved under its problem's name, and a Go program as main.go. An
// sh block is run, and the text block after it must be lines of its output. A
// command must succeed, unless its comment is "exits 1".
func TestTheManualsCommandsPrintWhatItShows(t *testing.T) {
	howTos, _ := filepath.Glob("../../docs/how-to/*.md") // the pattern is well formed
	if len(howTos) == 0 {
		t.Fatal("there are no how-tos")
	}
	howTos = slices.DeleteFunc(howTos, func(page string) bool { // these need a shell
		return slices.Contains([]string{"install.md", "ci.md", "exploration.md"}, filepath.Base(page))
	})
	for _, page := range append(howTos, "../../README.md", "../../docs/tutorial.md") {
		t.Run(filepath.Base(page), func(t *testing.T) {
			text := readText(t, page)
			source, err := os.Getwd()
			r := manualReader{t: t, source: source}
			r.check(err)
			t.Chdir(t.TempDir())
			r.check(os.CopyFS("examples", os.DirFS(filepath.Join(source, "../../examples"))))
			r.follow(text)
		})
	}
}

// A manualReader stands in for the reader's shell, so that the test needs only Go.
type manualReader struct {
	t      *testing.T
	source string // the folder of this package
}

func (r *manualReader) check(err error) {
	r.t.Helper()
	if err != nil {
		r.t.Fatal(err)
	}
}

func (r *manualReader) save(name, text string) {
	r.check(os.WriteFile(name, []byte(text), 0o600))
}

func (r *manualReader) follow(page string) {
	var output string
	for _, block := range fencedBlock.FindAllStringSubmatch(page, -1) {
		switch language, body := block[1], block[2]; {
		case language == "yaml" && problemName.MatchString(body):
			r.save(problemName.FindStringSubmatch(body)[1]+".yaml", body)
		case language == "go" && strings.HasPrefix(body, "package main"):
			r.save("main.go", body)
		case language == "sh":
			output = ""
			for line := range strings.Lines(strings.ReplaceAll(body, "\\\n", "")) {
				output += r.execute(strings.TrimSpace(line))
			}
		case language == "text":
			if line, ok := firstLineNotPrinted(body, output); ok {
				r.t.Errorf("the page shows\n%s\nbut the output is\n%s", line, output)
			}
		}
	}
}

// execute carries out one line of an sh block, and returns what it prints.
func (r *manualReader) execute(line string) string {
	line, comment, _ := strings.Cut(line, " # ")
	input := ""
	if m := pipedInput.FindStringSubmatch(line); m != nil {
		input, line = strings.ReplaceAll(m[1], `\n`, "\n"), m[2]
	}
	words := strings.Fields(line)
	last := words[len(words)-1]
	switch words[0] {
	case "parapet":
		var printed strings.Builder
		status, want := run(r.t.Context(), newRootCommand(), words[1:], strings.NewReader(input), &printed, &printed), 0
		if comment == "exits 1" {
			want = 1
		}
		if status != want {
			r.t.Fatalf("%s: exit status %d, want %d\n%s", line, status, want, &printed)
		}
		return printed.String()
	case "go":
		if words[1] == "run" {
			return r.runProgram()
		}
	case "mkdir":
		r.check(os.MkdirAll(last, 0o750))
	case "cp":
		for _, source := range words[1 : len(words)-1] {
			r.save(filepath.Join(last, filepath.Base(source)), readText(r.t, source))
		}
	case "cd":
		r.t.Chdir(last)
	case "make", "export": // they build, test or install the program
	default:
		r.t.Fatalf("cannot run %q", line)
	}
	return ""
}

// runProgram runs main.go within this module, where it needs no go.mod of its own and no network.
func (r *manualReader) runProgram() string {
	path, err := filepath.Abs("main.go")
	r.check(err)
	cmd := exec.CommandContext(r.t.Context(), "go", "run", path)
	cmd.Dir = r.source
	printed, err := cmd.Output()
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		r.t.Fatalf("go run: %v\n%s", err, exit.Stderr)
	}
	r.check(err)
	return string(printed)
}

// firstLineNotPrinted looks for the lines shown among those printed, in order.
func firstLineNotPrinted(shown, printed string) (string, bool) {
	rest := strings.Split(printed, "\n")
	for want := range strings.SplitSeq(strings.TrimSuffix(shown, "\n"), "\n") {
		i := slices.IndexFunc(rest, func(got string) bool { return sameButForLastDigits(want, got) })
		if i < 0 {
			return want, true
		}
		rest = rest[i+1:]
	}
	return "", false
}

// sameButForLastDigits lets numbers differ by 1%, as they may between processors.
func sameButForLastDigits(a, b string) bool {
	value := func(number string) float64 {
		x, _ := strconv.ParseFloat(strings.ReplaceAll(number, ",", ""), 64) // printedNumber matched it
		return x
	}
	return slices.Equal(printedNumber.Split(a, -1), printedNumber.Split(b, -1)) &&
		slices.EqualFunc(printedNumber.FindAllString(a, -1), printedNumber.FindAllString(b, -1), func(x, y string) bool {
			return math.Abs(value(x)-value(y)) <= 0.01*value(x)
		})
}

func TestAWrongOutputInTheManualIsNoticed(t *testing.T) {
	const printed = "Compiled tank\n  risk at most 9.09e-05\n  shield of 1,072 bytes\n"
	for shown, wrong := range map[string]bool{
		printed:                     false,
		"  risk at most 9.08e-05\n": false,
		"  risk at most 9.09e-06\n": true,
		"  risk at most 8.09e-05\n": true,
		"  shield of 2,072 bytes\n": true,
		"Compiled oven\n":           true,
		printed + "Compiled tank\n": true,
	} {
		if _, got := firstLineNotPrinted(shown, printed); got != wrong {
			t.Errorf("%q is taken for wrong: %v, want %v", shown, got, wrong)
		}
	}
}
