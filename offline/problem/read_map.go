package problem

import (
	"bytes"
	"crypto/sha256"
	"errors"
	"os"
	"path/filepath"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/offline/internal/occupancy"
)

// maxImageSize is the most bytes that the image of a map may have.
const maxImageSize = 256 << 20

// occupancyMap reads the YAML file of ROS's map server that v names, and its image.
func (r *reader) occupancyMap(v value, plane Plane) *Map {
	name := r.text(v)
	if r.maps++; r.maps > maxMaps {
		r.fail(v, tooManyMaps, maxMaps)
	}
	if ext := strings.ToLower(filepath.Ext(name)); ext == ".pgm" || ext == ".png" {
		r.fail(v, "%q is an image, which has no origin or resolution; name the map's YAML file", name)
	}
	data, path := r.readNamed(v, name, maxFileSize)
	if r.err != nil {
		return nil
	}
	inner := &reader{origin: origin{file: path, lines: map[string]int{}}, dir: filepath.Dir(path)}
	m, imageName, imageData := inner.mapFile(data)
	if r.err = inner.err; r.err != nil {
		return nil
	}
	if !filepath.IsAbs(imageName) {
		imageName = filepath.ToSlash(filepath.Join(filepath.Dir(name), imageName))
	}
	m.Plane, m.Sources = plane, []artifact.Input{mapSource(name, data), mapSource(imageName, imageData)}
	return m
}

func mapSource(name string, data []byte) artifact.Input {
	return artifact.Input{Role: "map", Name: name, SHA256: sha256.Sum256(data)}
}

// readNamed reads the file that v names, and returns its contents and its path.
func (r *reader) readNamed(v value, name string, limit int64) (data []byte, path string) {
	if r.err != nil {
		return nil, ""
	}
	if path = name; !filepath.IsAbs(path) {
		path = filepath.Join(r.dir, name)
	}
	info, err := os.Stat(path)
	switch {
	case err != nil:
	case !info.Mode().IsRegular(): // a pipe would never end
		err = errors.New("it is not a file")
	case info.Size() > limit:
		r.fail(v, "%s is over the limit of %d MiB; is it the right file?", path, limit>>20)
	default:
		data, err = readFile(path, limit)
	}
	if err != nil {
		r.fail(v, "cannot read %s: %v; give its path from the folder of this file", path, withoutPath(err))
	}
	return data, path
}

// mapFile reads a map's YAML file, and returns the name and contents of its
// image too. Like the map server, it passes over keys that it does not know.
func (r *reader) mapFile(data []byte) (m *Map, imageName string, imageData []byte) {
	if bytes.HasPrefix(bytes.TrimSpace(data), []byte("P5")) || len(bytes.TrimSpace(data)) == 0 {
		r.fail(value{}, notAMapFile)
		return nil, "", nil
	}
	root := value{node: r.document(data)}
	if r.err == nil && (!root.is(yaml.MappingNode) || len(root.keys()) > maxMapKeys) {
		r.fail(root, notAMapFile)
	}
	if r.err != nil {
		return nil, "", nil
	}
	keys := r.mapping(root, root.keys()...)
	image := r.need(keys, "image", "map.pgm")
	imageName = r.text(image)
	m = &Map{Resolution: r.positive(r.need(keys, "resolution", "0.05"))}
	m.Origin, m.Yaw = r.pose(r.need(keys, "origin", "[0, 0, 0]"))
	reading := r.reading(keys)
	imageData, path := r.readNamed(image, imageName, maxImageSize)
	if r.err != nil {
		return nil, "", nil
	}
	picture, err := occupancy.Decode(imageData)
	if err != nil {
		r.fail(image, "%s: %v", path, err)
		return nil, "", nil
	}
	m.Width, m.Height, m.Occupied = picture.Bounds().Dx(), picture.Bounds().Dy(), reading.Occupied(picture)
	return m, imageName, imageData
}

const (
	maxMapKeys  = 1000
	notAMapFile = "expected the keys of a map, such as `image:`, as ROS's map saver writes them"
)

func (r *reader) pose(v value) (origin Point, yaw float64) {
	if !v.given() {
		return Point{}, 0
	}
	if !v.is(yaml.SequenceNode) || len(v.node.Content) != 3 {
		r.expected(v, "three numbers [X, Y, YAW] with decimal points")
		return Point{}, 0
	}
	parts := r.list(v)
	return Point{r.number(parts[0]), r.number(parts[1])}, r.number(parts[2])
}

// reading reads the keys that say which pixels are free. As all others count as
// occupied, the threshold for that matters only where it is the lower one.
func (r *reader) reading(m mapping) occupancy.Reading {
	reading := occupancy.Reading{FreeBelow: r.share(r.need(m, "free_thresh", "0.196"))}
	if occupied := m.get("occupied_thresh"); occupied.given() {
		reading.FreeBelow = min(reading.FreeBelow, r.share(occupied))
	}
	switch negate := r.need(m, "negate", "0"); r.text(negate) {
	case "0":
	case "1":
		reading.Negate = true
	default:
		reading.Negate = r.flag(negate)
	}
	switch mode := m.get("mode"); r.word(mode) {
	case "", "trinary", "scale":
	case "raw":
		if reading.Raw = true; reading.Negate {
			r.fail(mode, "versions of ROS disagree on raw with negate; invert the image, and set `negate: 0`")
		}
	default:
		r.expected(mode, "trinary, scale or raw")
	}
	return reading
}

func (r *reader) share(v value) float64 {
	x := r.number(v)
	if x < 0 || x > 1 {
		r.expected(v, "a number from 0 to 1")
	}
	return x
}
