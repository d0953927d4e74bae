package artifact

import (
	"bytes"
	"math"
	"os"
	"reflect"
	"slices"
	"testing"

	"github.com/tinylib/msgp/msgp"
	"github.com/vmihailenco/msgpack/v5"
)

// No one shield can have all that version 2 adds, so there are four. They are
// the contents of the files in testdata, and so must never change.
var samples2 = map[string]func() *Artifact{
	"v2.shield": sampleEnds, "v2-holds.shield": sampleHolds, "v2-delay.shield": sampleDelay, "v2-plans.shield": samplePlans,
}

func sampleEnds() *Artifact {
	a := sample()
	a.Method, a.Guarantee.Expires, a.FullRecovery = "horizon", true, true
	a.States[0] = Axis{Name: "x", Min: -1, Max: 0.5, Cells: 3, Values: []float64{-1, 0, 0.5}, Low: Stop, High: Exit}
	a.States[1].Sensor = 0.125
	a.Controls[0].Min = 0
	a.Sets[2] = append(a.Sets[2], Box{First: []int{0, 1}, Last: []int{-1, 2}})
	a.Rules[0].Kind = Goal
	return a
}

func sampleHolds() *Artifact {
	a := sample()
	a.Rules[1].Hold, a.Rules[2].Hold = 8, 300
	return a
}

func sampleDelay() *Artifact {
	a := sample()
	a.Controls[1].Delay, a.Controls[1].MaxStep = 2, 1.5
	a.Table = slices.Repeat(a.Cells, 9)
	a.Table[0], a.Table[len(a.Table)-1] = 3, 0
	return a
}

func samplePlans() *Artifact {
	usual := [][2]float64{{-3, 4}}
	return &Artifact{
		Name: "tank", Method: "predictive", Guarantee: Guarantee{Horizon: 8, Beta: 0.0625, Risk: 0.5, Period: 2},
		States:   []Axis{{Name: "level", Min: math.Inf(-1), Max: 4, Sensor: 0.125}},
		Controls: []Control{{Axis: Axis{Name: "pump", Min: -1, Max: 1}, Weight: 1, Fallback: 0.25, Delay: 1, MaxStep: 0.5}},
		Plans: &Plans{
			Model: LinearModel{
				Order: 1, Memory: 1, Warmup: 2, Centre: []float64{0.5, 0}, Span: []float64{6, 1.5}, Jump: []float64{3},
				Next: [][]float64{{1, 0.5, 0, 0.125}}, Before: [][]float64{{0.25, 0}}, Disturbed: [][]float64{{0.75}},
			},
			Limits: []Limit{{Lo: -9, Hi: 4, Inset: 0.125}, {Kind: HalfSpaceLimit, Normal: []float64{2}, Lo: -20, Hi: 7}},
			Gains: []Gain{{
				Feedback: [][]float64{{-0.5, -0.25}}, Home: []float64{0.125}, Spread: []float64{1}, Slop: []float64{1e-4},
				Below: []float64{0.5, 1}, Above: []float64{0.25, 2},
				Rows: []Row{
					{Step: AtRest, Lo: -2, Hi: 2, Weights: []float32{0, 0, 0, 1}},
					{Limit: 1, Step: 200, Lo: -0.5, Hi: 0.1, Weights: []float32{1, 0.5, 0.25, 0}},
				},
			}},
			Watches: []Watch{{Decay: 0.5, Lo: -1, Hi: 2}},
			Figures: PlanFigures{Holdable: [][2]float64{{-2, 3}}, Usual: usual, Rests: [][]float64{{0, 0.5}}, LogPassed: 0.75, CertifiedShare: -1},
		},
	}
}

// Files in the field must stay readable: never rewrite them.
func TestFormatVersion2(t *testing.T) {
	for name, sample := range samples2 {
		file, err := os.ReadFile("testdata/" + name)
		if err != nil {
			t.Fatal(err)
		}
		if !bytes.Equal(encode(t, sample()), file) {
			t.Errorf("Encode no longer writes the bytes of %s", name)
		}
		got, err := Decode(file)
		clear(file) // the result must not alias it
		if err != nil || !reflect.DeepEqual(got, sample()) {
			t.Errorf("%s: Decode = %+v, %v", name, got, err)
		}
	}
}

// The values here follow docs/reference/artifact-format.md, not package wire.
func TestSecondDecoderOfVersion2(t *testing.T) {
	for name, want := range map[string]map[string]any{
		"v2.shield": {
			"ends": [][]int{{1, 2}, {0, 0}}, "sensors": []float64{0, 0.125}, "expires": true, "full_recovery": true,
			"sets": varints(1, 0, 199, 0, 2 /**/, 2, 0, 9, 0, 1, 150, 199, 1, 2 /**/, 2, 130, 130, 1, 1, 0, 1<<31-1, 1, 2),
		},
		"v2-holds.shield": {"holds": varints(0, 8, 300, 0)},
		"v2-delay.shield": {"delays": []int{0, 2}, "max_steps": []float64{0, 1.5}},
	} {
		var file struct {
			Magic         string
			Version, Size int
			Body          map[string]msgpack.RawMessage
			Checksum      uint32
		}
		if err := msgpack.Unmarshal(encode(t, samples2[name]()), &file); err != nil || file.Version != 2 {
			t.Fatalf("%s: version %d, %v", name, file.Version, err)
		}
		for key, value := range want {
			got := reflect.New(reflect.TypeOf(value))
			if err := msgpack.Unmarshal(file.Body[key], got.Interface()); err != nil || !reflect.DeepEqual(got.Elem().Interface(), value) {
				t.Errorf("%s: %s = %+v, %v; want %+v", name, key, got.Elem(), err, value)
			}
		}
	}
}

// Each change alone decides the version, and a file that understates it is refused.
func TestOldestVersionIsWritten(t *testing.T) {
	for name, c := range map[string]struct {
		change  func(a *Artifact)
		version uint32
	}{
		"a sensor":         {func(a *Artifact) { a.States[0].Sensor = 1 }, 1},
		"a full recovery":  {func(a *Artifact) { a.FullRecovery = true }, 1},
		"a stop":           {func(a *Artifact) { a.States[0].Low = Stop }, 2},
		"an exit":          {func(a *Artifact) { a.States[0].High = Exit }, 2},
		"a discrete state": {func(a *Artifact) { a.States[0].Values = []float64{-1, 0, 0.5} }, 2},
		"a goal":           {func(a *Artifact) { a.Rules[0].Kind = Goal }, 2},
		"an expiry":        {func(a *Artifact) { a.Guarantee.Expires = true }, 2},
		"a hold":           {func(a *Artifact) { a.Rules[0].Hold = 2 }, 2},
		"the control 0":    {func(a *Artifact) { a.Sets[2][0].First[0], a.Sets[2][0].Last[0] = 100, 99 }, 2},
		"a delay":          {func(a *Artifact) { a.Controls[1].Delay, a.Table = 1, slices.Repeat(a.Cells, 3) }, 2},
		"a largest step":   {func(a *Artifact) { a.Controls[1].MaxStep, a.Table = 1, slices.Repeat(a.Cells, 3) }, 2},
	} {
		a := sample()
		c.change(a)
		body, version, _ := unseal(encode(t, a))
		if got, err := Decode(seal(version, body)); version != c.version || err != nil || !reflect.DeepEqual(got, a) {
			t.Errorf("%s: version %d reads back as %+v, %v", name, version, got, err)
		}
		if _, err := Decode(seal(1, body)); c.version == 2 {
			checkError(t, err, ErrInvalid, "contents of version 2")
		}
	}
}

func TestValidateVersion2(t *testing.T) {
	for _, c := range []struct {
		says   string
		sample func() *Artifact
		spoil  func(a *Artifact)
	}{
		{"unknown kind", sample, func(a *Artifact) { a.States[0].High = Exit + 1 }},
		{"has no ends", sample, func(a *Artifact) { a.States[1].Low = Stop }},
		{"sensor's error", sample, func(a *Artifact) { a.States[0].Sensor = math.NaN() }},
		{"only a state", sample, func(a *Artifact) { a.Controls[0].Low = Stop }},
		{"a delay of -1", sample, func(a *Artifact) { a.Controls[0].Delay = -1 }},
		{"largest step", sample, func(a *Artifact) { a.Controls[0].MaxStep = math.Inf(1) }},
		{"periodic control", sample, func(a *Artifact) { a.Controls[0].MaxStep, a.Controls[0].Periodic = 1, true }},
		{"remembers 9", sample, func(a *Artifact) { a.Controls[1].Delay = 9 }},
		{"state cells", sample, func(a *Artifact) { a.Controls[0].Delay = 4 }},
		{"no control has a delay", sample, func(a *Artifact) { a.Table = a.Cells }},
		{"spans cells 5 to 4", sample, func(a *Artifact) { a.Sets[2][0].First[0], a.Sets[2][0].Last[0] = 5, 4 }},
		{"spans cells 1 to 0", sample, func(a *Artifact) { a.Sets[2][0].Last[1] = 0 }},
		{"both plans and a grid", sample, func(a *Artifact) {
			a.Plans, a.States[0].Cells, a.States[1].Cells, a.Controls[0].Cells = new(Plans), 0, 0, 0
		}},
		{"in a shield with no grid", sample, func(a *Artifact) { a.Plans = new(Plans) }},
		{"holds for -1", sampleHolds, func(a *Artifact) { a.Rules[0].Hold = -1 }},
		{"holds for 65536", sampleHolds, func(a *Artifact) { a.Rules[0].Hold = MaxHold + 1 }},
		{"with memory cannot permit", sampleEnds, func(a *Artifact) { a.Rules[0].Hold = 2 }},
		{"counting the single control 0", sampleEnds, func(a *Artifact) {
			a.Controls[0].Cells, a.Controls[1].Axis = MaxAxisCells, Axis{Name: "gear", Max: 1, Cells: 4}
		}},
		{"cannot hold", sampleDelay, func(a *Artifact) { a.Rules[0].Hold = 2 }},
		{"0 cells and the grid 108", sampleDelay, func(a *Artifact) { a.Table = nil }},
		{"at rest", sampleDelay, func(a *Artifact) { a.Cells[0] = 0 }},
		{"cell 0 names rule 4", sampleDelay, func(a *Artifact) { a.Table[0] = 4 }},
	} {
		a := c.sample()
		c.spoil(a)
		checkError(t, a.Validate(), ErrInvalid, c.says)
	}
}

func TestMalformedOptionalKeys(t *testing.T) {
	holds := func(values ...uint64) string { return string(msgp.AppendBytes(nil, varints(values...))) }
	twice := withEntry(t, "expires", "\xc2")
	twice[0]++
	for says, body := range map[string][]byte{
		"one for each state":   withEntry(t, "ends", "\x91\x92\x01\x01"),
		"one for each control": withEntry(t, "delays", "\x93\x00\x00\x00"),
		"holds: the table":     withEntry(t, "holds", holds(1, 2, 3)),
		"more holds":           withEntry(t, "holds", holds(1, 2, 3, 4, 5)),
		"plans:":               withEntry(t, "plans", holds(1)),
		"occurs twice":         append(msgp.AppendString(twice, "expires"), 0xc2),
	} {
		_, err := Decode(seal(2, body))
		checkError(t, err, ErrInvalid, says)
	}
}

func TestOnlyUTF8ReachesAFile(t *testing.T) {
	a, latin1 := sample(), "caf\xe9 é \ufffd"
	a.Name, a.Method, a.Inputs[0].Name, a.Findings[0].Message, a.Assumptions[0].Value = latin1, latin1, latin1, latin1, latin1
	file := encode(t, a)
	if n := bytes.Count(file, []byte(`caf\xe9`+" é \ufffd")); n != 5 || bytes.Contains(file, []byte(latin1)) || a.Inputs[0].Name != latin1 {
		t.Errorf("the file has the name spelt out %d times", n)
	}
	// A file that an earlier release wrote still opens.
	if got, err := Decode(seal(1, withValue(t, "name", string(msgp.AppendString(nil, latin1))))); err != nil || got.Name != latin1 {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestGoalCellsCountAsCertified(t *testing.T) {
	a := sample()
	want := a.Stats()
	a.Rules[2].Kind = Goal // of two cells, with one control cell each
	want.CertifiedCells += 2
	want.KeptPairs += 2 * (600 - 1)
	want.PermittedVolume = float64(want.KeptPairs) / float64(want.Pairs)
	if got := a.Stats(); got != want {
		t.Errorf("got %+v, want %+v", got, want)
	}
}
