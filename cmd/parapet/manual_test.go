package main

import (
	"flag"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"testing"
)

var (
	fencedBlock      = regexp.MustCompile("(?ms)^```(\\w*)\n(.*?)^```$")
	problemName      = regexp.MustCompile(`(?m)^name: (\S+)`)
	pipedInput       = regexp.MustCompile(`^printf '(.*)' \| (.*)`)
	commentedCommand = regexp.MustCompile(`from: (parapet .*) \*/`)
	printedNumber    = regexp.MustCompile(`\d+(,\d{3})*(\.\d+)?(e[-+]\d+)?`)
)

var inClone = flag.Bool("clone", false, "follow the manual with a real shell, make and go, in a copy of the repository")

// TestTheManualsCommandsPrintWhatItShows follows each page as a reader would.
//
// By itself it needs only Go and no network, so it leaves out the lines that build
// or install. With -clone, as in make test-manual, a shell runs those too.
func TestTheManualsCommandsPrintWhatItShows(t *testing.T) {
	guides := regexp.MustCompile(`README|tutorial|how-to|simulation|report\.md`)
	for _, page := range slices.DeleteFunc(pages(t), func(page string) bool { return !guides.MatchString(page) }) {
		t.Run(filepath.Base(page), func(t *testing.T) {
			if !*inClone && filepath.Base(page) == "install.md" {
				t.Skip("it only builds and installs; make test-manual follows it")
			}
			text := readText(t, page)
			root, err := filepath.Abs("../..")
			r := manualReader{t: t, root: root}
			r.check(err)
			t.Chdir(t.TempDir())
			r.copySource()
			r.follow(text)
		})
	}
}

// A manualReader does what a page's blocks say.
type manualReader struct {
	t    *testing.T
	root string // of the repository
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

// copySource gives the reader the examples or, with -clone, all that a clone has.
func (r *manualReader) copySource() {
	if !*inClone {
		r.check(os.CopyFS("examples", os.DirFS(filepath.Join(r.root, "examples"))))
		return
	}
	entries, err := os.ReadDir(r.root)
	r.check(err)
	for _, e := range entries {
		if !slices.Contains([]string{".git", "bin", "build", "dist"}, e.Name()) {
			r.command("cp", "-R", filepath.Join(r.root, e.Name()), ".")
		}
	}
	// With these, every copy and the archive share one build.
	r.t.Setenv("GOFLAGS", os.Getenv("GOFLAGS")+" -trimpath")
	r.t.Setenv("CGO_ENABLED", "0")
	r.t.Setenv("GOBIN", r.t.TempDir())
}

// follow goes through a page's blocks, and fails on one that nothing tests.
func (r *manualReader) follow(page string) {
	var output string
	for _, block := range fencedBlock.FindAllStringSubmatch(page, -1) {
		switch language, body := block[1], block[2]; language {
		case "sh":
			output = ""
			for line := range strings.Lines(strings.ReplaceAll(body, "\\\n", "")) {
				output += r.execute(strings.TrimSpace(line))
			}
		case "text": // lines of what the last sh block printed
			if line, ok := firstLineNotPrinted(body, output); ok {
				r.t.Errorf("the page shows\n%s\nbut the output is\n%s", line, output)
			}
		case "csv": // the start of a log
			logs, _ := filepath.Glob("*.csv") // the pattern is well formed
			if !slices.ContainsFunc(logs, func(log string) bool { return strings.HasPrefix(readText(r.t, log), body) }) {
				r.t.Errorf("no log begins\n%s", body)
			}
		case "yaml":
			r.save(problemName.FindStringSubmatch(body)[1]+".yaml", body)
		case "go":
			r.followGo(body)
		case "c":
			r.followC(body)
		case "python": // python/tests/test_guides.py runs these
		default:
			r.t.Errorf("nothing tests this block:\n%s", block[0])
		}
	}
}

// execute carries out one line of an sh block, and returns what it prints. The
// line must succeed, unless its comment is "exits 1".
func (r *manualReader) execute(line string) string {
	line, comment, _ := strings.Cut(line, " # ")
	line = strings.NewReplacer("linux/amd64", runtime.GOOS+"/"+runtime.GOARCH, "linux-amd64", runtime.GOOS+"-"+runtime.GOARCH).Replace(line)
	words, input := strings.Fields(line), ""
	if m := pipedInput.FindStringSubmatch(line); m != nil {
		words, input = strings.Fields(m[2]), strings.ReplaceAll(m[1], `\n`, "\n")
	}
	switch program, last := words[0], words[len(words)-1]; {
	case program == "parapet":
		return r.runParapet(words[1:], input, comment == "exits 1")
	case program == "cd":
		r.t.Chdir(last)
	case program == "mkdir":
		r.check(os.MkdirAll(last, 0o750))
	case program == "cp":
		for _, source := range words[1 : len(words)-1] {
			r.save(filepath.Join(last, filepath.Base(source)), readText(r.t, source))
		}
	case line == "make test": // this test is a part of it
	case *inClone && program == "export": // it must put the program that was built first on the path
		r.command("sh", "-c", line+`; test "$(command -v parapet)" = "$PWD/bin/parapet"`)
	case *inClone:
		return r.command("sh", "-c", line)
	case line == "go run .":
		return r.goRun("main.go")
	case program != "make" && program != "export" && program != "go":
		r.t.Fatalf("cannot run %q", line)
	}
	return ""
}

func (r *manualReader) runParapet(args []string, input string, refused bool) string {
	var printed strings.Builder
	want := exitDone
	if refused {
		want = exitNo
	}
	if status := run(r.t.Context(), newRootCommand(), args, strings.NewReader(input), &printed, &printed); status != want {
		r.t.Fatalf("parapet %v: exit status %d, want %d\n%s", args, status, want, &printed)
	}
	return printed.String()
}

// command returns what a program prints. It must succeed.
func (r *manualReader) command(program string, args ...string) string {
	printed, err := exec.CommandContext(r.t.Context(), program, args...).CombinedOutput()
	if err != nil {
		r.t.Fatalf("%s %q: %v\n%s", program, args, err, printed)
	}
	return string(printed)
}

// goRun runs a file within this module, where it needs no go.mod of its own and no network.
func (r *manualReader) goRun(name string) string {
	path, err := filepath.Abs(name)
	r.check(err)
	r.command("go", "-C", r.root, "build", "-o", path+".exe", path)
	return r.command(path + ".exe")
}

// The README's lines of Go and C become programs that take the first step of its
// oven. Nothing yet speaks against the proposal, so it comes back.
const (
	goAround = `package main
import ("fmt"; "os"; "github.com/parapet-shield/parapet/shield")
func main() {
	file, _ := os.ReadFile("oven.shield")
	measured, proposed, out := []float64{50}, []float64{40}, []float64{0}
	%s
	fmt.Print(err, " ", status, " ", out[0])
}`
	cAround = `#include "oven.h"
int main(void) {
	double measured[] = {50}, proposed[] = {40}, out[1];
	%s
	return !(status == PARAPET_STARTING && out[0] == 40);
}
`
	// The how-to's function must cut a full push near the end of the track.
	cCaller = `%s
int main(void) {
	int alarm;
	return !(shielded_push(0.71f, 0.41f, 1, &alarm) < 0.5f && !alarm);
}
`
)

func (r *manualReader) followGo(body string) {
	if strings.HasPrefix(body, "package main") {
		r.save("main.go", body)
		return
	}
	r.save("lines.go", fmt.Sprintf(goAround, body))
	if got := r.goRun("lines.go"); got != "<nil> starting 40" {
		r.t.Errorf("%sgave %q", body, got)
	}
}

func (r *manualReader) followC(body string) {
	if _, err := exec.LookPath("cc"); err != nil {
		r.t.Log("there is no C compiler, so the C is not run")
		return
	}
	around := cCaller
	if command := commentedCommand.FindStringSubmatch(body); command != nil {
		r.execute(command[1])
		around = cAround
	}
	r.save("lines.c", fmt.Sprintf(around, body))
	r.command("cc", "-std=c99", "-Wall", "-Werror", "-o", "lines.exe", "lines.c")
	r.command("./lines.exe")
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
