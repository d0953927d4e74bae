package offline_test

import (
	"encoding/binary"
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/parapet-shield/parapet/offline"
	"github.com/parapet-shield/parapet/offline/problem"
)

func TestALogGivesOneShieldAsTextMATAndNumPy(t *testing.T) {
	const rows, text = 200, `
states: [{name: x, range: [-1, 1], cells: 20}]
controls: [{name: u, range: [-1, 1], cells: 8}]
horizon: 10
risk: 1e-2
data: {time: 1, columns: {x: 2, u: 3}}`
	p, err := problem.Parse("drift.yaml", []byte(text), ".")
	if err != nil {
		t.Fatal(err)
	}
	random, x := rand.New(rand.NewPCG(1, 1)), 0.0
	var csv []byte
	columns := make([][]float64, 3)
	for row := range rows {
		stamp, u := float64(row)/20, 2*random.Float64()-1
		csv = fmt.Appendf(csv, "%v,%v,%v\n", stamp, x, u)
		columns[0], columns[1], columns[2] = append(columns[0], stamp), append(columns[1], x), append(columns[2], u)
		x = 0.7*x + 0.6*u + 0.01*random.NormFloat64()
	}
	pack := func(before []byte, data any) []byte {
		packed, _ := binary.Append(before, binary.LittleEndian, data)
		return packed
	}
	values := pack(nil, slices.Concat(columns...))
	size := uint32(len(values))
	// The tags of a matrix, and of its class, its shape, its name and its values.
	mat := pack(fmt.Appendf(nil, "%-124s\x00\x01IM", "MATLAB 5.0 MAT-file"), []uint32{14, 48 + size, 6, 8, 6, 0, 5, 8, rows, 3, 1<<16 | 1, 'A', 9, size})
	npy := fmt.Appendf(nil, "\x93NUMPY\x01\x00\x76\x00%-117s\n", fmt.Sprintf("{'descr': '<f8', 'fortran_order': True, 'shape': (%d, 3), }", rows))

	want, err := offline.Compile(t.Context(), p, offline.Options{Logs: []offline.Log{{Name: "a.csv", Data: csv}}})
	if err != nil {
		t.Fatal(err)
	}
	for name, header := range map[string][]byte{"a.mat": mat, "a.npy": npy} {
		got, err := offline.Compile(t.Context(), p, offline.Options{Logs: []offline.Log{{Name: name, Data: append(header, values...)}}})
		if err != nil {
			t.Fatal(err)
		}
		if got.Artifact.Inputs = want.Artifact.Inputs; !reflect.DeepEqual(got.Artifact, want.Artifact) {
			t.Errorf("%s gives another shield", name)
		}
	}
}
