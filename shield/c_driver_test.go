package shield_test

import (
	"bytes"
	"encoding/binary"
	"flag"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/artifact/cexport"
)

var (
	cCompiler = flag.String("c.compiler", "", "the `command` that compiles the exported C (default: cc, if there is one)")
	cEmulator = flag.String("c.emulator", "", "the `command` that runs what it compiles")
	cDigest   = flag.Bool("c.digest", false, "log a digest of Go's answers to the calls that are compared with C")
	cShields  = flag.Int("c.shields", 2, "compare C with Go on this many shields of each kind")
	cInputs   = flag.Int("c.inputs", 4000, "compare C with Go on at least this many steps of each kind of shield")
)

// A cOp is a call that testdata/serve.c can make.
type cOp int

const (
	cFilter cOp = iota
	cFilterInPlace
	cBox
	cPermitted // number is a box, whose ends are answered in u and v
	cMask      // of u and v, answered as two bits
	cRisk      // over number steps
	cStep
	cObserve
	cPreview
	cLoopMask
	cReset // number is 0 for a new loop, 1 for a new smooth one, and 2 for Reset
	cBadStep

	cBatch = 250
)

type cCall struct {
	op           cOp
	number       int
	lo, hi, u, v []float64
}

type cAnswer struct {
	status, number float64
	u, v           []float64
}

func (a cAnswer) numbers() []float64 { return slices.Concat([]float64{a.status, a.number}, a.u, a.v) }

// A cDriver is one program that holds many shields.
type cDriver struct {
	command []string
	float32 bool
}

func newCDriver(t *testing.T, artifacts []*artifact.Artifact, single bool) cDriver {
	t.Helper()
	compiler := *cCompiler
	if compiler == "" {
		if _, err := exec.LookPath("cc"); err != nil || testing.Short() || runtime.GOOS == "windows" {
			t.Skip("needs cc on a POSIX system, and no -short")
		}
		compiler = "cc -std=c99"
	}
	write, headers := cexport.Write, bytes.NewBufferString("typedef double real;\n")
	if single {
		write, headers = cexport.WriteFloat32, bytes.NewBufferString("typedef float real;\n")
	}
	servers := "#define SERVERS"
	for i, a := range artifacts {
		if err := write(headers, a, fmt.Sprint("s", i)); err != nil {
			t.Fatal(err)
		}
		fmt.Fprintf(headers, "#define P(name) s%d_##name\n#define N S%[1]d_STATES\n#define M S%[1]d_CONTROLS\n#include \"serve.c\"\n", i)
		servers += fmt.Sprintf(" s%d_serve,", i)
	}
	fmt.Fprintln(headers, servers)
	dir := t.TempDir()
	if err := os.WriteFile(filepath.Join(dir, "shields.h"), headers.Bytes(), 0o600); err != nil {
		t.Fatal(err)
	}
	driver, words := filepath.Join(dir, "driver"), strings.Fields(compiler)
	args := strings.Fields("-Wall -Wextra -Werror -pedantic -Wconversion -Wshadow -Wfloat-equal -Wundef -Wdouble-promotion -Itestdata")
	args = slices.Concat(args, []string{"-I", dir, "-o", driver, "testdata/driver.c"}, words[1:])
	if single { // so that a routine for doubles cannot link
		args = slices.DeleteFunc(args, func(arg string) bool { return arg == "-lgcc" })
	}
	if output, err := exec.Command(words[0], args...).CombinedOutput(); err != nil {
		t.Fatalf("%s: %v\n%.4000s", compiler, err, output)
	}
	return cDriver{append(strings.Fields(*cEmulator), driver), single}
}

// run makes calls on one shield. Their number is a multiple of cBatch.
func (c cDriver) run(t *testing.T, shield int, calls []cCall) (answers []cAnswer) {
	t.Helper()
	input := c.appendReals(nil, float64(shield))
	for _, call := range calls {
		input = c.appendReals(input, float64(call.op), float64(call.number))
		for _, part := range [...][]float64{call.lo, call.hi, call.u, call.v} {
			input = c.appendReals(input, part...)
		}
	}
	cmd := exec.Command(c.command[0], c.command[1:]...)
	cmd.Stdin, cmd.Stderr = bytes.NewReader(input), os.Stderr
	output, err := cmd.Output()
	numbers, m := c.reals(output), len(calls[0].u)
	if err != nil || len(numbers) != len(calls)*(2+2*m) {
		t.Fatalf("shield %d: the driver wrote %d numbers for %d calls: %v", shield, len(numbers), len(calls), err)
	}
	for a := range slices.Chunk(numbers, 2+2*m) {
		answers = append(answers, cAnswer{a[0], a[1], a[2 : 2+m], a[2+m:]})
	}
	return answers
}

func (c cDriver) appendReals(b []byte, values ...float64) []byte {
	for _, v := range values {
		if c.float32 {
			b = binary.NativeEndian.AppendUint32(b, math.Float32bits(float32(v)))
		} else {
			b = binary.NativeEndian.AppendUint64(b, math.Float64bits(v))
		}
	}
	return b
}

func (c cDriver) reals(b []byte) (values []float64) {
	for ; c.float32 && len(b) >= 4; b = b[4:] {
		values = append(values, float64(math.Float32frombits(binary.NativeEndian.Uint32(b))))
	}
	for ; len(b) >= 8; b = b[8:] {
		values = append(values, math.Float64frombits(binary.NativeEndian.Uint64(b)))
	}
	return values
}
