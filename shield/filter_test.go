package shield_test

import (
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"math"
	"math/big"
	"slices"
	"testing"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/shield"
)

func TestFilterAgainstTwin(t *testing.T) {
	seen := map[shield.Status]int{}
	for seed := range trials(600) {
		g := newGenerator(seed)
		a := g.artifact()
		s, out := load(t, a), make([]float64, len(a.Controls))
		for range 50 {
			state, proposed := g.state(a), g.proposal(a)
			status := s.Filter(state, proposed, out)
			if err := (twin{a, g.dyadic}).judgeFilter(state, proposed, out, status); err != nil {
				t.Fatalf("seed %d, state %v, proposal %v: %v\n%+v", seed, state, proposed, err, a.Controls)
			}
			if aliased := slices.Clone(proposed); s.Filter(state, aliased, aliased) != status || !sameBits(aliased, out) {
				t.Fatalf("seed %d, state %v, proposal %v: got %v in place, and %v apart", seed, state, proposed, aliased, out)
			}
			seen[status]++
		}
	}
	for status := shield.Invalid; status <= shield.Outside; status++ {
		if seen[status] < 20 {
			t.Errorf("only %d inputs were %v", seen[status], status)
		}
	}
}

// "make test-cross" runs this on each processor. The digest changes only with
// the generator, or with what shields in the field would output.
func TestOutputsAreFrozen(t *testing.T) {
	var outputs []byte
	for seed := range 200 {
		g := newGenerator(seed)
		a := g.version1()
		s, out := load(t, a), make([]float64, len(a.Controls))
		for range 100 {
			outputs = append(outputs, byte(s.Filter(g.state(a), g.proposal(a), out)))
			for _, u := range out {
				outputs = binary.LittleEndian.AppendUint64(outputs, math.Float64bits(u))
			}
		}
	}
	const want = "44622b23e6dbd75d7b82bce69941589a40ace8bb359fe42da79551aed9bf6fbb"
	if got := fmt.Sprintf("%x", sha256.Sum256(outputs)); got != want {
		t.Errorf("the digest of the outputs is %s, want %s", got, want)
	}
}

// The compiler pads a cell by more than 2^-48 of the range's larger end, and
// Locate may use half of that.
func TestWrapIsAccurate(t *testing.T) {
	rat := func(x float64) *big.Rat { return new(big.Rat).SetFloat64(x) }
	for seed := range trials(200) {
		g := newGenerator(seed)
		axis := g.axis("u", 8)
		axis.Periodic = true
		s := load(t, everywhere([]artifact.Control{{Axis: axis, Weight: 1, Fallback: axis.Min}}, box(0, axis.Cells-1)))
		for range 20 {
			u, out := g.value(axis, 1), []float64{0}
			if s.Filter([]float64{0}, []float64{u}, out) == shield.Replaced {
				continue
			}
			turns := rat(u)
			turns.Quo(turns.Sub(turns, rat(out[0])), rat(axis.Max-axis.Min))
			share, _ := turns.SetFrac(new(big.Int).Mod(turns.Num(), turns.Denom()), turns.Denom()).Float64()
			if miss := min(share, 1-share) * (axis.Max - axis.Min); miss > 0x1p-49*max(-axis.Min, axis.Max) {
				t.Fatalf("%+v wraps %v to %v, which is %v off", axis, u, out[0], miss)
			}
		}
	}
}

// everywhere returns an artifact that permits one set for a state in [0, 1].
func everywhere(controls []artifact.Control, boxes ...artifact.Box) *artifact.Artifact {
	return &artifact.Artifact{
		States: []artifact.Axis{{Name: "x", Max: 1, Cells: 1}}, Controls: controls,
		Guarantee: artifact.Guarantee{Horizon: 1}, Levels: []float64{0},
		Sets: []artifact.Set{boxes}, Rules: []artifact.Rule{{Kind: artifact.Certified}}, Cells: []uint32{0},
	}
}

// box takes the first and last cell of each control in turn.
func box(ends ...int) (b artifact.Box) {
	for end := range slices.Chunk(ends, 2) {
		b.First, b.Last = append(b.First, end[0]), append(b.Last, end[1])
	}
	return b
}

// eighths returns a control on [0, length] with eight cells.
func eighths(name string, length, weight float64) artifact.Control {
	return artifact.Control{Axis: artifact.Axis{Name: name, Max: length, Cells: 8}, Weight: weight}
}

func TestNearest(t *testing.T) {
	dial := eighths("dial", 8, 1)
	dial.Periodic = true
	gear := artifact.Control{Axis: artifact.Axis{Name: "gear", Max: 5, Cells: 3, Values: []float64{0, 1, 5}}, Weight: 1}
	corners := func(u, v artifact.Control) *artifact.Artifact {
		return everywhere([]artifact.Control{u, v}, box(6, 7, 0, 1), box(0, 1, 6, 7))
	}
	u, v := eighths("u", 8, 1), eighths("v", 8, 1)
	for name, c := range map[string]struct {
		artifact       *artifact.Artifact
		proposed, want []float64
	}{
		"a tie goes lower, first axis first": {corners(u, v), []float64{4, 4}, []float64{2, 6}},
		"the heavier axis moves less":        {corners(eighths("u", 8, 9), v), []float64{4.5, 6}, []float64{6, 2}},
		"axes are scaled by their ranges":    {corners(u, eighths("v", 800, 1)), []float64{6, 500}, []float64{6, 200}},
		"a huge part drowns no other": {
			everywhere([]artifact.Control{u, v}, box(7, 7, 0, 0), box(7, 7, 6, 6)), []float64{1e300, 5}, []float64{8, 6},
		},
		"the largest float":      {corners(u, v), []float64{math.MaxFloat64, 8}, []float64{8, 2}},
		"two of them":            {corners(u, eighths("v", 8, 9)), []float64{math.MaxFloat64, math.MaxFloat64}, []float64{2, 8}},
		"the short way round":    {everywhere([]artifact.Control{dial}, box(1, 4)), []float64{7.5}, []float64{1}},
		"between discrete gears": {everywhere([]artifact.Control{gear}, box(0, 2)), []float64{3}, []float64{1}},
	} {
		out := make([]float64, len(c.want))
		if status := load(t, c.artifact).Filter([]float64{0.5}, c.proposed, out); status != shield.Projected || !slices.Equal(out, c.want) {
			t.Errorf("%s: got %v %v, want %v", name, status, out, c.want)
		}
	}
}

func TestWrongLengths(t *testing.T) {
	for seed := range 30 {
		a := newGenerator(seed).artifact()
		s, n, m := load(t, a), len(a.States), len(a.Controls)
		for _, lengths := range [][3]int{{0, m, m}, {n + 1, m, m}, {n - 1, m, m}, {n, m - 1, m}, {n, m + 1, m + 1}, {n, m, m - 1}, {n, m, m + 1}, {}} {
			state, proposed := make([]float64, lengths[0]), make([]float64, lengths[1])
			for d := range min(n, len(state)) {
				state[d] = a.States[d].Min
			}
			want := slices.Repeat([]float64{99}, lengths[2])
			out, boxOut := slices.Clone(want), slices.Clone(want)
			for d := range min(m, len(want)) {
				want[d] = a.Controls[d].Fallback
			}
			status, boxStatus := s.Filter(state, proposed, out), s.FilterBox(state, state, proposed, boxOut)
			if status != shield.Invalid || boxStatus != shield.Invalid || !slices.Equal(out, want) || !slices.Equal(boxOut, want) {
				t.Errorf("seed %d, lengths %v: got %v %v and %v %v, want %v", seed, lengths, status, out, boxStatus, boxOut, want)
			}
		}
	}
}

func TestFilterRows(t *testing.T) {
	for seed := range 20 {
		g := newGenerator(seed)
		a := g.artifact()
		s, statuses := load(t, a), make([]shield.Status, 5)
		var states, out, want, fallbacks []float64
		var wantStatuses []shield.Status
		for range statuses {
			state, u := g.state(a), g.proposal(a)
			states, out = append(states, state...), append(out, u...)
			wantStatuses = append(wantStatuses, s.Filter(state, u, u))
			want = append(want, u...)
			s.Filter(nil, u, u)
			fallbacks = append(fallbacks, u...)
		}
		if s.FilterRows(states, out, out, statuses); !sameBits(out, want) || !slices.Equal(statuses, wantStatuses) {
			t.Errorf("seed %d: got %v %v, want %v %v", seed, statuses, out, wantStatuses, want)
		}
		if s.FilterRows(states[1:], out, out, statuses); !sameBits(out, fallbacks) || slices.Max(statuses) != shield.Invalid {
			t.Errorf("seed %d, with a state missing: got %v %v", seed, statuses, out)
		}
	}
}
