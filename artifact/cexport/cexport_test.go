package cexport

// The filter itself is compared with Go's in package shield's TestCAgainstGo.

import (
	"bytes"
	"errors"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/parapet-shield/parapet/artifact"
)

// named returns a small artifact with the text wherever users' text can go.
func named(text string) *artifact.Artifact {
	return &artifact.Artifact{
		Name:      text,
		States:    []artifact.Axis{{Name: text, Max: 1, Cells: 1}, {Name: text + "!", Max: 1, Cells: 1}},
		Controls:  []artifact.Control{{Axis: artifact.Axis{Name: "u" + text, Max: 1, Cells: 1}, Weight: 1}},
		Guarantee: artifact.Guarantee{Horizon: 1},
		Findings:  []artifact.Finding{{Message: text + "\xff", Undermines: true}},
		Levels:    []float64{0},
		Sets:      []artifact.Set{{{First: []int{0}, Last: []int{0}}}},
		Rules:     []artifact.Rule{{Kind: artifact.Certified}},
		Cells:     []uint32{0},
	}
}

func export(t *testing.T, a *artifact.Artifact, prefix string) string {
	t.Helper()
	var header strings.Builder
	if err := Write(&header, a, prefix); err != nil {
		t.Fatal(err)
	}
	return header.String()
}

var awkward = []string{
	"*/ int stray; /*", "/*/*/", "**//", "line\n#error stray\n", "splice *\\\n/ stray", "trigraph *??/\n/ ???=", `"\`,
	"\r\x00\x1a", "température \u202e 温度", "{{.Name}} %s", "9 lives", "__LINE__", "int", strings.Repeat("long_", 2000),
}

var (
	comments  = regexp.MustCompile(`(?s)/\*.*?\*/`)
	axisNames = regexp.MustCompile(`(?m)^(#define P_(STATE|CONTROL)_)[A-Z0-9]+(_[A-Z0-9]+)* `)
	shieldIDs = regexp.MustCompile(`0x[0-9a-f]{8}UL`)
	risky     = regexp.MustCompile(`[^ -~\n]|\?\?|\\\n`) // not ASCII, a trigraph or a spliced line
)

func TestUsersTextStaysText(t *testing.T) {
	code := func(header string) string {
		return shieldIDs.ReplaceAllString(axisNames.ReplaceAllString(comments.ReplaceAllString(header, ""), "$1"), "")
	}
	plain := export(t, named("plain"), "p")
	want, wantRisky := code(plain), risky.FindAllString(plain, -1)
	for _, text := range awkward {
		header := export(t, named(text), "p")
		if found := risky.FindAllString(header, -1); !slices.Equal(found, wantRisky) {
			t.Errorf("%.40q put %q in the header", text, found)
		}
		if code(header) != want {
			t.Errorf("%.40q changed the code", text)
		}
		if got, err := strconv.Unquote(quote(text)); err != nil || got != text {
			t.Errorf("%.40q reads back as %.40q, %v", text, got, err)
		}
	}
}

// compile checks C source with the warnings that the header promises to pass,
// and a good many more.
func compile(t *testing.T, source string, flags ...string) (output string, err error) {
	t.Helper()
	if _, err := exec.LookPath("cc"); err != nil || testing.Short() {
		t.Skip("needs cc, and no -short")
	}
	path := filepath.Join(t.TempDir(), "main.c")
	if err := os.WriteFile(path, []byte(source), 0o600); err != nil {
		t.Fatal(err)
	}
	flags = append(flags, strings.Fields("-fsyntax-only -std=c99 -Wall -Wextra -Werror -pedantic -Wconversion -Wshadow -Wfloat-equal -Wundef")...)
	said, err := exec.Command("cc", append(flags, path)...).CombinedOutput()
	return string(said), err
}

// Each header is included twice, beside all the others.
func TestAwkwardNamesCompile(t *testing.T) {
	var source strings.Builder
	prefixes := map[string]bool{}
	for _, text := range append(awkward, "parapet") {
		if prefix := Prefix(text); !prefixes[prefix] {
			prefixes[prefix] = true
			a := named(text)
			a.States[0].Periodic, a.Controls[0].Values, a.Controls[0].Max = true, []float64{0}, 0
			source.WriteString(strings.Repeat(export(t, a, prefix), 2))
		}
	}
	if output, err := compile(t, source.String()); err != nil {
		t.Errorf("%v\n%s", err, output)
	}
}

func TestHeaderRefusesToMisbehave(t *testing.T) {
	header := export(t, named("a"), "p")
	for _, c := range []struct{ source, flag, says string }{
		{header, "-ffast-math", "without -ffast-math"},
		{header, "-ffinite-math-only", "without -ffast-math"},
		{header + export(t, named("b"), "p"), "-O0", "two different shields"},
	} {
		if output, err := compile(t, c.source, c.flag); err == nil || !strings.Contains(output, c.says) {
			t.Errorf("with %s: got %v, want %q in\n%s", c.flag, err, c.says, output)
		}
	}
}

func TestPrefix(t *testing.T) {
	for name, want := range map[string]string{
		"Rover": "rover", "two-carts": "two_carts", "_a__b_": "a_b", "2 tanks": "shield_2_tanks", "": "shield", "温度": "shield",
		"a very long name for an a shield": "a_very_long_name_for_an",
	} {
		if got := Prefix(name); got != want {
			t.Errorf("Prefix(%q) = %q, want %q", name, got, want)
		}
	}
}

func TestAxisMacros(t *testing.T) {
	header := export(t, named("x pos"), "p")
	for _, want := range []string{"P_STATE_0_X_POS 0 ", "P_STATE_1_X_POS 1 ", "P_CONTROL_UX_POS 0 "} {
		if !strings.Contains(header, "#define "+want) {
			t.Errorf("the header does not define %s", want)
		}
	}
}

func TestWriteRefusesBeforeWriting(t *testing.T) {
	var header bytes.Buffer
	for _, prefix := range []string{"", "2x", "_x", "x_", "a__b", "a b", "x\n", "é", strings.Repeat("x", 25)} {
		if err := Write(&header, named("a"), prefix); err == nil {
			t.Errorf("the prefix %q was accepted", prefix)
		}
	}
	if err := Write(&header, &artifact.Artifact{}, "p"); !errors.Is(err, artifact.ErrInvalid) || header.Len() > 0 {
		t.Errorf("got %v, and %d bytes", err, header.Len())
	}
}

func TestPagingKeepsEveryCell(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for range 100 {
		var cells []uint32
		for range 1 + rng.IntN(20) {
			cells = append(cells, slices.Repeat([]uint32{rng.Uint32N(3) << 7}, 1+rng.IntN(1<<rng.IntN(11)))...)
		}
		p := smallestPaging(cells)
		for i, want := range cells {
			if got := p.cells[int(p.index[i>>p.bits])<<p.bits+i%(1<<p.bits)]; got != want {
				t.Fatalf("in pages of 2^%d, cell %d is %d, want %d", p.bits, i, got, want)
			}
		}
	}
}

func TestTablesUseTheSmallestType(t *testing.T) {
	for largest, want := range map[uint32]string{255: "uint8_t", 256: "uint16_t", math.MaxUint16: "uint16_t", 1 << 16: "uint32_t"} {
		if got := integers("", "", []uint32{0, largest}).Type; got != want {
			t.Errorf("%d is held in %s, want %s", largest, got, want)
		}
	}
}
