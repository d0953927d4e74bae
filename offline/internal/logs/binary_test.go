package logs

import (
	"archive/zip"
	"encoding/binary"
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"testing"
)

// The columns of clean, and its rows.
var (
	cleanT, cleanX, cleanU = []float64{0, 0.5, 1, 1.5}, []float64{1.5, 2.25, -3.5, 4}, []float64{-1, 0, 1, 1}
	cleanColumns           = slices.Concat(cleanT, cleanX, cleanU)
	cleanRows              = []float64{0, 1.5, -1, 0.5, 2.25, 0, 1, -3.5, 1, 1.5, 4, 1}
)

func (w matWriter) vectors() []string {
	return []string{w.doubles("t", 4, 1, cleanT...), w.doubles("x", 1, 4, cleanX...), w.variable(6, "u", []int32{4, 1}, w.element(1, "\xff\x00\x01\x01"))}
}

type binaryLog struct{ data, contents, note string }

// binaryLogs are ways to save clean, with the keys that read each.
func binaryLogs() map[string]binaryLog {
	const byName, byPosition = "time: t", "time: 1, columns: {x: 2, u: 3}"
	w, le := little, binary.LittleEndian
	unnamed := []string{w.doubles("", 4, 1, cleanT...), w.doubles("", 4, 1, cleanX...), w.doubles("", 4, 1, cleanU...)}
	records := ""
	for row := range cleanT {
		records += packed(le, int64(1709294400123456789+500e6*row)) + "ab" + packed(binary.BigEndian, float32(cleanX[row])) + packed(le, int16(9), int16(cleanU[row]))
	}
	others := []string{
		w.doubles("gain", 1, 1, 2), w.doubles("none", 0, 0), w.variable(4, "rig", []int32{1, 2}, w.element(16, "ab")),
		w.variable(1, "notes", []int32{0, 0}), w.variable(9, "", []int32{1, 2}, w.element(2, "ab")),
	}
	return map[string]binaryLog{
		"MAT":            {byName, w.file(w.vectors()...), ""},
		"MAT big-endian": {byName, big.file(big.vectors()...), ""},
		"MAT compressed": {byName, big.file(big.compressed(big.vectors()[0]), big.compressed(big.vectors()[1]), big.vectors()[2]), ""},
		"MAT in gzip":    {byName, zipped(w.file(w.vectors()...)), ""},
		"MAT matrix":     {byPosition, w.file(append(others, w.doubles("log", 4, 3, cleanColumns...))...), ""},
		"MAT indices":    {`time: "log(:,1)", columns: {x: log(2), u: "log(:, 3)"}`, w.file(w.doubles("log", 4, 3, cleanColumns...)), ""},
		"MAT wide":       {`time: 1, columns: {x: "log(2,:)", u: 3}`, w.file(w.doubles("log", 3, 4, cleanRows...)), "each row of log for a signal"},
		"MAT struct":     {"time: run.inner.t, columns: {u: inner.u}", w.file(w.structs("run", 1, "inner empty", w.structs("", 1, "t x u", unnamed...), w.element(14, ""))), ""},
		"MAT Simulink": {"time: time, columns: {x: signals(1).values, u: out.signals(2).values}", w.file(w.structs("out", 1, "time signals", unnamed[0],
			w.structs("", 2, "values", w.variable(7, "", []int32{1, 1, 4}, w.element(7, packed(le, []float32{1.5, 2.25, -3.5, 4}))), unnamed[2]))), ""},
		"npy":         {byPosition, npy("'<f8'", "4, 3", false, packed(le, cleanRows)), ""},
		"npy Fortran": {byPosition, npy("'>f8'", "4L, 3L", true, packed(binary.BigEndian, cleanColumns)), ""},
		"npy records": {`time: t, columns: {u: "cmd[1]"}`, npy("[('t', '<M8[ns]'), ('', '|V2'), ('s', [('x', '>f4')]), ('cmd', '<i2', (2,))]", "4,", false, records), ""},
		"npz":         {byName, npz(zip.Store, "t", npyVector(cleanT...), "x", npyVector(cleanX...), "u", npyVector(cleanU[:3]...)), ""},
		"npz compressed": {`time: t, columns: {x: "obs[:,0]", u: "obs[1]"}`, npz(zip.Deflate, "info", npy("'|O'", "", false, "pickle"),
			"t", npy("'<f2'", "4,", false, packed(le, []uint16{0, 0x3800, 0x3c00, 0x3e00})), "obs", npy("'<f8'", "4, 2", true, packed(le, cleanColumns[4:]))), ""},
	}
}

func TestBinaryLogsReadAsTextDoes(t *testing.T) {
	for name, c := range binaryLogs() {
		t.Run(name, func(t *testing.T) {
			steps := read(t, rig(t, c.data), c.contents)
			if wantSteps(t, steps, cleanSteps, slices.DeleteFunc([]string{c.note}, func(n string) bool { return n == "" })...); steps.Period != 0.5 {
				t.Errorf("period %v", steps.Period)
			}
			if place := steps.Place(0, steps.Origins[1].Line); place != "a.csv row 2" {
				t.Errorf("the second step starts at %s", place)
			}
		})
	}
}

func TestBinaryLogsHaveHolesRunsAndTables(t *testing.T) {
	wantSteps(t, read(t, rig(t, ""), npz(zip.Store, "x", npyVector(1, 2, math.Inf(1), 4, 5), "u", npyVector(0, 0, 0, 0, 0))),
		"1,0>2 | 4,0>5", `1 value missing or not finite in variable "x" (a.csv row 3)`, "dropped 2 transitions that a missing value touches (a.csv row 2, 3)")
	wantSteps(t, read(t, rig(t, "run: ep"), npz(zip.Store, "x", npyVector(1, 2, 3, 4), "u", npyVector(0, 0, 0, 0), "ep", npyVector(5, 5, 6, 6))), "1,0>2 | 3,0>4")
	matrix := func(values ...float64) string {
		return npy("'<f8'", "2, 2", false, packed(binary.LittleEndian, values))
	}
	for _, next := range []string{"obs_next", "next_obs"} {
		wantSteps(t, read(t, rig(t, `columns: {x: "obs[1]"}`), npz(zip.Store, "obs", matrix(0, 1, 0, 5), "u", npyVector(7, 8), next, matrix(0, 2, 0, 6))), "1,7>2 | 5,8>6")
	}
}

func TestBinaryRefusalsNameTheCure(t *testing.T) {
	w := little
	u, deep := w.vectors()[2], w.doubles("", 4, 1, cleanX...)
	for range 40 {
		deep = w.structs("", 1, "a", deep)
	}
	whole := w.file(w.compressed(w.vectors()[1]), u)
	for want, contents := range map[string]string{
		"save('log.mat', '-v7')":            "MATLAB 7.3 MAT-file" + strings.Repeat(" ", 600),
		`"x" is a cell array`:               w.file(u, w.variable(1, "x", []int32{0, 0})),
		`"x" is complex`:                    w.file(u, w.variable(0x806, "x", []int32{1, 1})),
		`"x" is an array of 3 dimensions`:   w.file(u, w.variable(6, "x", []int32{2, 2, 2}, w.element(2, "12345678"))),
		`"x" is an array of over 64`:        w.file(u, w.structs("x", 65, "a")),
		"export it with writetable":         w.file(w.element(14, w.element(6, packed(w.order, uint64(17)))+w.element(1, "x")+w.element(1, "MCOS")+w.element(1, "table"))),
		"past the limit of 16 levels":       w.file(w.structs("x", 1, "a", deep)),
		`"x" has 2 values and variable "u"`: w.file(u, w.doubles("x", 2, 1, 1, 2)),
		`no variable is called "x"`:         w.file(u),
		`"a.x" and variable "b.x" both`:     w.file(u, w.structs("a", 1, "x", w.doubles("", 4, 1, cleanX...)), w.structs("b", 1, "x", w.doubles("", 4, 1, cleanX...))),
		"holds no variable":                 w.file(),
		"do not fill its shape":             w.file(w.doubles("x", 1<<30, 1<<30, 1)),
		"damaged or cut short":              whole[:len(whole)-9],
		"checksum":                          strings.Replace(whole, whole[len(whole)-len(u)-4:][:4], "1234", 1),
		"claims more than it can hold":      w.file(w.compressed(packed(w.order, uint32(14), uint32(1<<29)))),
		"is a pickle and is never read":     npy("'|O'", "", false, "\x80\x04"),
		"unexpected EOF":                    npy("'<f8'", "1000000, 100", false, ""),
		"nests too deep":                    npy(strings.Repeat("[", 60000), "1,", false, ""),
		"several arrays":                    npyVector(1, 2) + npyVector(3, 4),
		"has no header to find":             npyVector(1, 2),
		"not a valid zip":                   npz(zip.Store, "x", npyVector(1, 2))[:99],
	} {
		wantRefusal(t, rig(t, ""), want, contents)
	}
}

func TestExpansionStaysWithinTheMemoryLimit(t *testing.T) {
	zeros := make([]float64, 1e6)
	for _, contents := range []string{little.file(little.compressed(little.doubles("x", 1e6, 1, zeros...))), npz(zip.Deflate, "x", npyVector(zeros...))} {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		_, err := Within(20e6).Read(t.Context(), rig(t, ""), named(contents))
		runtime.ReadMemStats(&after)
		if taken := after.TotalAlloc - before.TotalAlloc; err == nil || !strings.Contains(err.Error(), "the limit is 20 MB") || taken > 2e6 {
			t.Errorf("%v, after taking %d bytes", err, taken)
		}
	}
}

func TestMangledBinaryLogs(t *testing.T) {
	random, problems := rand.New(rand.NewPCG(3, 4)), everyWay(t)
	var samples []string
	for _, c := range binaryLogs() {
		samples = append(samples, c.contents)
	}
	slices.Sort(samples)
	for range 2000 {
		data := []byte(samples[random.IntN(len(samples))])
		for range 1 + random.IntN(3) {
			data[random.IntN(len(data))] = "\x00\x01\x02\x04\x06\x0e\x7f\xff09,-"[random.IntN(12)]
		}
		checkWellFormed(t, problems, data)
	}
}

func fuzzBinary(f *testing.F, prefix string) {
	for name, c := range binaryLogs() {
		if strings.HasPrefix(name, prefix) {
			f.Add([]byte(c.contents))
		}
	}
	problems := everyWay(f)
	f.Fuzz(func(t *testing.T, data []byte) { checkWellFormed(t, problems, data) })
}

func FuzzMATFile(f *testing.F) { fuzzBinary(f, "MAT") }

func FuzzNumPyFile(f *testing.F) { fuzzBinary(f, "np") }

func TestSurveyListsTheVariables(t *testing.T) {
	w := little
	s := survey(t, w.file(w.doubles("Ts", 1, 1, 0.5), w.variable(1, "notes", []int32{0, 0}),
		w.structs("run", 1, "x t", w.doubles("", 4, 2, cleanColumns[4:]...), w.doubles("", 4, 1, cleanT...)), w.doubles("short", 2, 1, 5, 6)))
	var got []string
	for _, c := range s.Columns {
		got = append(got, fmt.Sprint(c.Name, " ", c.Holds, " ", c.Values))
	}
	want := []string{"run.x(:,1) numbers 4", "run.x(:,2) numbers 4", "run.t time 0", "short numbers 2", "Ts numbers 1", "notes other 0"}
	if !slices.Equal(got, want) || !s.Binary || !slices.Equal(s.Values[0], cleanX) {
		t.Errorf("%q", got)
	}
}
