package promises

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/offline"
	"github.com/parapet-shield/parapet/offline/problem"
	"github.com/parapet-shield/parapet/shield"
)

func loadProblem(t *testing.T, path string) *problem.Problem {
	t.Helper()
	p, err := problem.Load(path)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

// problemValues lists what is read from problems that, between them, use every key.
func problemValues(t *testing.T, r release, _ program) (facts []string) {
	for _, path := range r.glob(t, "problems/*.yaml") {
		p := loadProblem(t, path)
		p.Dir = ""
		facts = append(facts, fieldFacts(filepath.Base(path), reflect.ValueOf(p))...)
	}
	return facts
}

// shieldContents lists all that is read from each shield and its certificate.
func shieldContents(t *testing.T, r release, _ program) (facts []string) {
	for _, path := range r.glob(t, "shields/*.shield") {
		data, certificate := readFile(t, path), withExtension(path, ".cert")
		a, err := artifact.Decode(data)
		if err != nil {
			t.Fatalf("%s: %v", path, err)
		}
		barrier, err := offline.Barrier(data, readFile(t, certificate), offline.Options{})
		if err != nil && !errors.Is(err, offline.ErrNoBarrier) {
			t.Fatalf("%s: %v", certificate, err)
		}
		facts = append(facts, fieldFacts(filepath.Base(path), reflect.ValueOf(a))...)
		facts = append(facts, fieldFacts(filepath.Base(certificate), reflect.ValueOf(barrier))...)
	}
	return facts
}

// fieldFacts has a line for each exported field, at any depth, with the values that
// it takes in turn. So a new field adds a line, and changes none.
func fieldFacts(name string, top reflect.Value) (facts []string) {
	values := map[string][]string{}
	var visit func(path string, v reflect.Value)
	visit = func(path string, v reflect.Value) {
		switch v.Kind() {
		case reflect.Pointer:
			if !v.IsNil() {
				visit(path, v.Elem())
			}
		case reflect.Struct:
			for field, inner := range v.Fields() {
				if field.IsExported() {
					visit(path+"."+field.Name, inner)
				}
			}
		case reflect.Slice, reflect.Array:
			visit(path+" lengths", reflect.ValueOf(v.Len()))
			for _, inner := range v.Seq2() {
				visit(path+"[]", inner)
			}
		case reflect.Map:
			for key, inner := range v.Seq2() {
				visit(path+"["+key.String()+"]", inner)
			}
		default:
			values[path] = append(values[path], fmt.Sprintf("%#v", v))
		}
	}
	visit(name+": ", top)
	for path, list := range values {
		text := strings.Join(list, ", ")
		if len(text) > 100 {
			text = fmt.Sprintf("%d values whose hash is %.8x", len(list), sha256.Sum256([]byte(text)))
		}
		facts = append(facts, path+" = "+text)
	}
	return facts
}

// shieldAnswers asks each shield seeded questions. A few are spelt out, and a
// hash stands for them all.
func shieldAnswers(t *testing.T, r release, _ program) (facts []string) {
	const questions, speltOut = 2000, 12
	for _, path := range r.glob(t, "shields/*.shield") {
		s, err := shield.Load(readFile(t, path))
		if err != nil {
			t.Fatalf("%s: %v", path, err)
		}
		if s.NeedsLoop() {
			facts = append(facts, loopAnswers(filepath.Base(path), s)...)
			continue
		}
		random := rand.NewPCG(1, 2)
		var answers []string
		for range questions {
			var state, proposed []float64
			for _, a := range s.States() {
				state = append(state, draw(random, a))
			}
			for _, a := range s.Controls() {
				proposed = append(proposed, draw(random, a.Axis))
			}
			out, permitted := slices.Clone(proposed), []bool{false}
			status := s.Filter(state, proposed, out)
			s.Mask(state, proposed, permitted)
			answers = append(answers, fmt.Sprintf("%s: at %v, %v becomes %v, %v; permitted %t; risk %v",
				filepath.Base(path), state, proposed, out, status, permitted[0], s.Risk(state, 7)))
		}
		hash := sha256.Sum256([]byte(strings.Join(answers, "\n")))
		facts = append(facts, answers[:speltOut]...)
		facts = append(facts, fmt.Sprintf("%s: %d answers whose hash is %.8x", filepath.Base(path), questions, hash))
	}
	return facts
}

// loopAnswers runs a loop through states that cross the ranges, under the highest
// controls. The outputs are rounded, as a predictive shield's come from an iteration.
func loopAnswers(name string, s *shield.Shield) (facts []string) {
	const steps = 40
	loop := s.NewLoop()
	for step := range steps {
		var state, proposed []float64
		for _, a := range s.States() {
			state = append(state, a.Max-float64(min(a.Max-a.Min, 60)*float64(steps-step))/(2*steps))
		}
		for _, a := range s.Controls() {
			proposed = append(proposed, a.Max)
		}
		out := slices.Clone(proposed)
		status := loop.Step(state, proposed, out)
		facts = append(facts, fmt.Sprintf("%s: step %02d, at %.4g, gives %.4g, %v", name, step, state, out, status))
	}
	return facts
}

// draw returns a value in or near an axis's range, a cell's edge, or NaN. It is
// the same on every processor.
func draw(random *rand.PCG, a artifact.Axis) float64 {
	switch n := random.Uint64(); n % 32 {
	case 0:
		return math.NaN()
	case 1, 2, 3, 4:
		_, edge := a.Bounds(int(n >> 8 % uint64(a.Cells)))
		return edge
	default:
		return a.Min + float64((a.Max-a.Min)*float64(int(n>>8%1101)-50))/1000
	}
}

func verifyShields(t *testing.T, r release) {
	for _, path := range r.glob(t, "shields/*.shield") {
		p, certificate := loadProblem(t, withExtension(path, ".yaml")), readFile(t, withExtension(path, ".cert"))
		if _, err := offline.Verify(t.Context(), p, readFile(t, path), certificate, offline.Options{}); err != nil {
			t.Errorf("%s: %v", path, err)
		}
	}
}
