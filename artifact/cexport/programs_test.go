package cexport

import (
	"math"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/parapet-shield/parapet/artifact"
)

// runBoth builds a main function after the artifact's two headers, p and the
// float32 one f. It must return 0, given the argument "nan".
func runBoth(t *testing.T, a *artifact.Artifact, compiler []string, main string) {
	t.Helper()
	if _, err := exec.LookPath(compiler[0]); err != nil || testing.Short() {
		t.Skipf("needs %s, and no -short", compiler[0])
	}
	var single strings.Builder
	if err := WriteFloat32(&single, a, "f"); err != nil {
		t.Fatal(err)
	}
	program := filepath.Join(t.TempDir(), "main")
	build := exec.Command(compiler[0], append(compiler[1:], "-o", program, "-x", "c", "-")...)
	build.Stdin = strings.NewReader(export(t, a, "p") + single.String() + main)
	if output, err := build.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, output)
	}
	if err := exec.Command(program, "nan").Run(); err != nil {
		t.Errorf("the program failed: %v", err)
	}
}

// clang defines no macro for this flag, so the header cannot refuse it.
func TestNaNIsSeenByACompilerThatIgnoresNaN(t *testing.T) {
	runBoth(t, named("a"), []string{"clang", "-O2", "-fno-honor-nans"}, `
#include <stdlib.h>
int main(int argc, char **argv)
{
    double x[3] = {0, 0, strtod(argv[argc - 1], 0)}, u;
    float y[3] = {0, 0, strtof(argv[argc - 1], 0)}, v;
    return p_filter(x + 1, x, &u) != PARAPET_INVALID || p_filter(x, x + 2, &u) != PARAPET_REPLACED ||
           f_filter(y + 1, y, &v) != PARAPET_INVALID || f_filter(y, y + 2, &v) != PARAPET_REPLACED ||
           p_filter_box(x, x + 1, x, &u) != PARAPET_INVALID || p_risk(x + 1, 1) < 1;
}`)
}

// A program written for the six statuses of the first release still compiles, even
// beside a header of that release.
func TestOlderProgramsCompile(t *testing.T) {
	const older = `
#define PARAPET_STATUS_DEFINED
typedef enum { PARAPET_INVALID, PARAPET_PASSED, PARAPET_PROJECTED, PARAPET_REPLACED, PARAPET_RECOVERING, PARAPET_OUTSIDE } parapet_status;
static inline const char *parapet_status_name(parapet_status status) { return status ? "" : "invalid"; }
`
	const program = `
const char *alarm(const double *x, double *u)
{
    switch (p_filter(x, u, u)) {
    case PARAPET_PASSED: case PARAPET_PROJECTED: case PARAPET_REPLACED: case PARAPET_RECOVERING: return 0;
    case PARAPET_INVALID: case PARAPET_OUTSIDE: break;
    }
    return parapet_status_name(PARAPET_OUTSIDE);
}
`
	for _, before := range []string{"", older} {
		if output, err := compile(t, before+export(t, named("a"), "p")+program); err != nil {
			t.Errorf("%v\n%s", err, output)
		}
	}
	if _, err := exec.LookPath("c++"); err == nil {
		check := exec.Command("c++", strings.Fields("-std=c++11 -fsyntax-only -Wall -Wextra -Werror -pedantic -x c++ -")...)
		check.Stdin = strings.NewReader(export(t, named("a"), "p") + program + `
int code(int) { return 0; }
int code(parapet_status status) { return status == parapet_status::PARAPET_PASSED; }
`)
		if output, err := check.CombinedOutput(); err != nil {
			t.Errorf("as C++: %v\n%s", err, output)
		}
	}
}

func TestFloat32HeaderHasNoDouble(t *testing.T) {
	a := named("a")
	a.States[0].Periodic, a.Controls[0].Periodic, a.Guarantee.Period = true, true, 0.1
	var header strings.Builder
	if err := WriteFloat32(&header, a, "p"); err != nil {
		t.Fatal(err)
	}
	if found := regexp.MustCompile(`(?i)double|dbl`).FindString(header.String()); found != "" {
		t.Errorf("the header says %q", found)
	}
	if output, err := compile(t, header.String(), "-Wdouble-promotion"); err != nil {
		t.Errorf("%v\n%s", err, output)
	}
	if output, err := compile(t, header.String()+export(t, a, "p")); err == nil || !strings.Contains(output, "two different shields") {
		t.Errorf("both precisions under one prefix: %v\n%s", err, output)
	}
	a.States[1].Max = 1e39
	if err := WriteFloat32(&header, a, "p"); err == nil || !strings.Contains(err.Error(), "too large for float32") {
		t.Errorf("a huge range: %v", err)
	}
}

// Cells are too coarse to show an error in the last bit, so this looks inside.
func TestWideWrapEqualsDoubleWrap(t *testing.T) {
	a := named("a")
	a.States = nil
	for i, ends := range [][2]float64{{-math.Pi, math.Pi}, {0, 2 * math.Pi}, {0.1, 0.7}, {-17.3, -0.002}, {1e6, 1e6 + 0.3}, {0, 1}} {
		a.States = append(a.States, artifact.Axis{Name: "x" + strconv.Itoa(i), Min: ends[0], Max: ends[1], Cells: 1, Periodic: true})
	}
	runBoth(t, a, []string{"cc", "-O1"}, `
int main(void)
{
    uint32_t i;
    for (i = 0; i < 120000; i++) {
        const p_state_axis *a = &p_state_axes[i % P_STATES];
        float x;
        double want;
        int64_t size;
        f_put_bits(&x, i * 2654435761u);
        if (!f_finite(&x)) continue;
        want = p_wrap(x, a->lo, a->hi, a->length, a->origin);
        size = (int64_t)(p_bits_of(&want) & P_MAGNITUDE);
        if (f_wrap_wide(&f_state_axes[i % P_STATES], x) != (want < 0 ? -size : size)) return 1;
    }
    return 0;
}`)
}
