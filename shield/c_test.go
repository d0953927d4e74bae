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
	"strings"
	"testing"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/artifact/cexport"
)

var (
	cCompiler = flag.String("c.compiler", "", "the `command` that compiles the exported C (default: cc, if there is one)")
	cEmulator = flag.String("c.emulator", "", "the `command` that runs what it compiles")
	cShields  = flag.Int("c.shields", 12, "compare C with Go on this many shields")
	cInputs   = flag.Int("c.inputs", 24000, "compare C with Go on at least this many inputs in all")
)

// The layout of testdata/driver.c.
const (
	cState, cControl, cRecord = 1, 9, 13
	cBatch                    = 250
)

func TestCAgainstGo(t *testing.T) {
	compiler := *cCompiler
	if compiler == "" {
		if _, err := exec.LookPath("cc"); err != nil || testing.Short() || runtime.GOOS == "windows" {
			t.Skip("needs cc on a POSIX system, and no -short")
		}
		compiler = "cc -std=c99"
	}
	// The first has tables of 16 bits, and the second of several pages.
	artifacts := []*artifact.Artifact{square(30, 400), square(70, 1)}
	for seed := len(artifacts); seed < *cShields; seed++ {
		artifacts = append(artifacts, newGenerator(seed).artifact())
	}
	driver := append(strings.Fields(*cEmulator), buildDriver(t, compiler, artifacts))

	each := (*cInputs + len(artifacts)*cBatch - 1) / (len(artifacts) * cBatch) * cBatch
	for i, a := range artifacts {
		g, s := newGenerator(i), load(t, a)
		var inputs, want []byte
		for range each {
			record := [cRecord]float64{float64(i)}
			state, control := record[cState:][:len(a.States)], record[cControl:][:len(a.Controls)]
			copy(state, g.state(a))
			copy(control, g.proposal(a))
			inputs = appendDoubles(inputs, record[:])
			record[0] = float64(s.Filter(state, control, control))
			want = appendDoubles(want, record[:])
		}
		cmd := exec.Command(driver[0], driver[1:]...)
		cmd.Stdin, cmd.Stderr = bytes.NewReader(inputs), os.Stderr
		got, err := cmd.Output()
		if err != nil || len(got) != len(want) {
			t.Fatalf("shield %d: the driver wrote %d of %d bytes: %v", i, len(got), len(want), err)
		}
		for at := 0; at < len(want); at += 8 * cRecord {
			if !bytes.Equal(got[at:][:8*cRecord], want[at:][:8*cRecord]) {
				t.Fatalf("shield %d:\ninput %v\nC     %v\nGo    %v", i, readRecord(inputs[at:]), readRecord(got[at:]), readRecord(want[at:]))
			}
		}
	}
	t.Logf("C agrees with Go on %d inputs to %d shields", each*len(artifacts), len(artifacts))
}

// buildDriver compiles one program that holds all the artifacts, and returns its path.
func buildDriver(t *testing.T, compiler string, artifacts []*artifact.Artifact) string {
	t.Helper()
	var headers bytes.Buffer
	table := "#define SHIELDS"
	for i, a := range artifacts {
		if err := cexport.Write(&headers, a, fmt.Sprint("s", i)); err != nil {
			t.Fatal(err)
		}
		table += fmt.Sprintf(" {S%d_CONTROLS, s%[1]d_filter},", i)
	}
	fmt.Fprintln(&headers, table)
	dir := t.TempDir()
	if err := os.WriteFile(filepath.Join(dir, "shields.h"), headers.Bytes(), 0o600); err != nil {
		t.Fatal(err)
	}
	driver, words := filepath.Join(dir, "driver"), strings.Fields(compiler)
	args := append([]string{"-Wall", "-Wextra", "-Werror", "-pedantic", "-I", dir, "-o", driver, "testdata/driver.c"}, words[1:]...)
	if output, err := exec.Command(words[0], args...).CombinedOutput(); err != nil {
		t.Fatalf("%s: %v\n%s", compiler, err, output)
	}
	return driver
}

func appendDoubles(b []byte, values []float64) []byte {
	for _, v := range values {
		b = binary.NativeEndian.AppendUint64(b, math.Float64bits(v))
	}
	return b
}

func readRecord(b []byte) (record [cRecord]float64) {
	for i := range record {
		record[i] = math.Float64frombits(binary.NativeEndian.Uint64(b[8*i:]))
	}
	return record
}
