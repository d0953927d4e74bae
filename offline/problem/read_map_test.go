package problem

import (
	"crypto/sha256"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/parapet-shield/parapet/artifact"
)

const (
	onAMap = `states: [{name: y, range: [0, 1]}, {name: x, range: [0, 1]}, {name: v, range: [0, 1]}]
controls: {name: u, values: [0]}
horizon: 1
risk: 0.1
avoid: {map: maps/room.yaml}
`
	roomKeys = `image: room.pgm
mode: trinary
resolution: 0.050000
origin: [-1.5, 2.0, 0.25]
negate: 0
occupied_thresh: 0.65
free_thresh: 0.25
saved_by: a tool with keys of its own
`
	roomImage = "P2 3 2 255  0 254 205  254 254 0"
)

// loadOnMap loads a problem beside a map, after replacing text in any of its files.
func loadOnMap(t *testing.T, oldNew ...string) (*Problem, error) {
	t.Helper()
	files, change := fstest.MapFS{}, strings.NewReplacer(oldNew...)
	for name, text := range map[string]string{"p.yaml": onAMap, "maps/room.yaml": roomKeys, "maps/room.pgm": roomImage} {
		files[name] = &fstest.MapFile{Data: []byte(change.Replace(text))}
	}
	dir := t.TempDir()
	if err := os.CopyFS(dir, files); err != nil {
		t.Fatal(err)
	}
	return Load(filepath.Join(dir, "p.yaml"))
}

func TestAMapIsReadWithItsFiles(t *testing.T) {
	p, err := loadOnMap(t)
	if err != nil {
		t.Fatal(err)
	}
	want := &Map{
		Plane: Plane{"x", "y"}, Origin: Point{-1.5, 2}, Yaw: 0.25, Resolution: 0.05,
		Width: 3, Height: 2, Occupied: []bool{false, false, true, true, false, true},
		Sources: []artifact.Input{
			{Role: "map", Name: "maps/room.yaml", SHA256: sha256.Sum256([]byte(roomKeys))},
			{Role: "map", Name: "maps/room.pgm", SHA256: sha256.Sum256([]byte(roomImage))},
		},
	}
	p.WithDefaults().Obstacles[0].Map.Occupied[0] = true
	if got := p.Obstacles[0].Map; !reflect.DeepEqual(got, want) {
		t.Errorf("got  %+v\nwant %+v", got, want)
	}
	p.Obstacles = append(p.Obstacles, p.Obstacles[0])
	if got := p.MapSources(); !slices.Equal(got, want.Sources) {
		t.Errorf("the sources are %v", got)
	}
}

func TestErrorsInAMap(t *testing.T) {
	for _, c := range []struct{ old, new, place, phrase string }{
		{"maps/room.yaml", "room.yaml", "p.yaml:5: avoid[1].map", "from the folder of this file"},
		{"maps/room.yaml", "maps", "p.yaml:5: avoid[1].map", "not a file"},
		{"maps/room.yaml", "maps/room.pgm", "p.yaml:5: avoid[1].map", "name the map's YAML file"},
		{"avoid:", "goal:", "p.yaml:5: goal[1]", "not supported as a goal"},
		{"{map: maps/room.yaml}", "[" + strings.Repeat("{map: maps/room.yaml}, ", 9) + "]", "p.yaml:5: avoid[9].map", "more than 8 maps"},
		{"free_thresh: 0.25", "free_thresh: 0", "p.yaml:5: avoid[1].map", "no pixel of the map is free"},
		{"0.25]", "90]", "p.yaml:5: avoid[1].map", "yaw in radians"},
		{roomKeys, "", "room.yaml: ", "keys of a map"},
		{roomKeys, "words", "room.yaml: ", "keys of a map"},
		{"room.pgm", "hall.pgm", "room.yaml:1: image", "cannot read"},
		{"trinary", "binary", "room.yaml:2: mode", "trinary, scale or raw"},
		{"0.050000", "0,05", "room.yaml:3: resolution", "decimals with a point"},
		{", 0.25]", "]", "room.yaml:4: origin", "[X, Y, YAW]"},
		{"negate: 0", "negat: 1", "room.yaml: ", `"negate" is missing`},
		{"negate: 0", "negate: 2", "room.yaml:5: negate", "true or false"},
		{"0.65", "65", "room.yaml:6: occupied_thresh", "from 0 to 1"},
		{"P2 3 2", "P2 3 3", "room.yaml:1: image", "room.pgm: "},
	} {
		_, err := loadOnMap(t, c.old, c.new)
		checkError(t, err, "", c.place)
		checkError(t, err, "", c.phrase)
	}
}
