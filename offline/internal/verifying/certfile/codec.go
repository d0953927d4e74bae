package certfile

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	"fmt"
	"math"

	"github.com/vmihailenco/msgpack/v5"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/offline/internal/models/gp"
)

// A file is the MessagePack array [name, version, body, checksum].
const (
	magic     = "\x94\xacparapet-cert" // an array of four, and the name
	newest    = 2                      // of the versions, each a positive fixint
	sumHeader = "\xc4\x20"             // a bin of 32 bytes
	sumSize   = len(sumHeader) + sha256.Size
)

// DefaultLimit is the most bytes that Decode allocates. It admits a barrier of
// [artifact.MaxCells] distinct values.
const DefaultLimit = 1536 << 20

// What decoding is charged, with the decoder's copies and regrowth.
const (
	baseCost = 16 << 10
	itemCost = 1 << 10 // for each value: more than the largest Go value that one can decode to
	textCost = 8       // for each byte of a string or bin, the barrier's apart
)

// body is a Certificate as the file has it. Its integers are 64 bits wide, so
// that the decoder truncates none on a 32-bit machine.
type body struct {
	Cells   []int64     `msgpack:"cells"`
	Horizon int64       `msgpack:"horizon"`
	Eta     float64     `msgpack:"eta"`
	Beta    float64     `msgpack:"beta"`
	Count   int64       `msgpack:"count"`
	Barrier []byte      `msgpack:"barrier"`
	Steps   []int64     `msgpack:"steps"`
	Learned []gp.Params `msgpack:"learned"`
	Inputs  []input     `msgpack:"inputs"`
}

type input struct {
	Role   string `msgpack:"role"`
	Name   string `msgpack:"name"`
	SHA256 []byte `msgpack:"sha256"`
}

// Encode returns the file of a valid certificate, in the earliest version that
// can hold it. Equal certificates give equal bytes.
func Encode(c *Certificate) ([]byte, error) {
	if err := c.validate(); err != nil {
		return nil, err
	}
	b := body{
		Cells: widen(c.Cells), Horizon: int64(c.Horizon), Eta: c.Eta, Beta: c.Beta,
		Count: int64(c.count()), Barrier: append(packRuns(c.Values), packBits(c.Ones)...), Steps: widen(c.Steps), Learned: c.Learned,
	}
	for _, in := range c.Inputs {
		b.Inputs = append(b.Inputs, input{in.Role, artifact.ValidText(in.Name), in.SHA256[:]})
	}
	var encoded bytes.Buffer
	encoder := msgpack.NewEncoder(&encoded)
	encoder.UseCompactInts(true)
	if err := encoder.Encode(&b); err != nil {
		return nil, fmt.Errorf("%w: %w", ErrMalformed, err)
	}
	return seal(c.version(), encoded.Bytes()), nil
}

// seal returns the file that holds an encoded body.
func seal(version byte, encoded []byte) []byte {
	file := make([]byte, 0, len(magic)+1+len(encoded)+sumSize)
	file = append(append(append(file, magic...), version), encoded...)
	sum := sha256.Sum256(file)
	return append(append(file, sumHeader...), sum[:]...)
}

// unseal returns the version and the encoded body of a file.
func unseal(file []byte) (version byte, encoded []byte, err error) {
	rest, ok := bytes.CutPrefix(file, []byte(magic))
	switch {
	case !ok:
		return 0, nil, ErrFormat
	case len(rest) > 0 && (rest[0] < 1 || rest[0] > newest):
		return 0, nil, fmt.Errorf("%w %d: this release reads versions 1 to %d; use a newer parapet", ErrVersion, rest[0], newest)
	case len(rest) < 1+sumSize:
		return 0, nil, ErrChecksum
	}
	end := len(file) - sumSize
	if sum := sha256.Sum256(file[:end]); string(file[end:]) != sumHeader+string(sum[:]) {
		return 0, nil, ErrChecksum
	}
	return rest[0], file[len(magic)+1 : end], nil
}

// Decode reads and validates a certificate. It allocates at most limit bytes, or
// [DefaultLimit] if that is less or the limit is 0. A file that needs more is refused
// before the memory is taken.
func Decode(data []byte, limit int64) (*Certificate, error) {
	limit = min(cmp.Or(limit, DefaultLimit), DefaultLimit)
	tooLarge := func(need int64) error {
		return fmt.Errorf("%w: it needs %d bytes of memory, and the limit is %d", ErrTooLarge, need, limit)
	}
	version, encoded, err := unseal(data)
	if err != nil {
		return nil, err
	}
	scan := scanner{rest: encoded}
	if err := scan.value(1, false); err != nil {
		return nil, err
	}
	if len(scan.rest) > 0 {
		return nil, malformed("%d bytes follow the body", len(scan.rest))
	}
	need := baseCost + int64(len(encoded))*3/2 + scan.items*itemCost + scan.text*textCost
	if need > limit {
		return nil, tooLarge(need)
	}
	var b body
	decoder := msgpack.NewDecoder(bytes.NewReader(encoded))
	decoder.DisallowUnknownFields(true)
	decoder.DisableAllocLimit(true) // the scan has confirmed every length
	if err := decoder.Decode(&b); err != nil {
		return nil, fmt.Errorf("%w: %w", ErrMalformed, err)
	}
	if b.Count < 0 || b.Count > artifact.MaxCells {
		return nil, malformed("its barrier has %d cells", b.Count)
	}
	if need += 8 * b.Count; need > limit {
		return nil, tooLarge(need)
	}
	c, err := b.certificate()
	if err == nil && c.version() > version {
		return nil, malformed("it is marked as version %d, and holds what only version %d can", version, c.version())
	}
	return c, err
}

func (b *body) certificate() (*Certificate, error) {
	values, err := unpackRuns(b.Barrier, int(b.Count))
	if err != nil {
		return nil, err
	}
	c := &Certificate{
		Cells: narrow(b.Cells), Horizon: toInt(b.Horizon), Eta: b.Eta, Beta: b.Beta,
		Values: values, Steps: narrow(b.Steps), Learned: b.Learned,
	}
	for _, in := range b.Inputs {
		if len(in.SHA256) != sha256.Size {
			return nil, malformed("an input's hash has %d bytes", len(in.SHA256))
		}
		c.Inputs = append(c.Inputs, artifact.Input{Role: in.Role, Name: in.Name, SHA256: [sha256.Size]byte(in.SHA256)})
	}
	if err := c.validate(); err != nil {
		return nil, err
	}
	return c, nil
}

func widen(list []int) (wide []int64) {
	for _, n := range list {
		wide = append(wide, int64(n))
	}
	return wide
}

func narrow(wide []int64) (list []int) {
	for _, n := range wide {
		list = append(list, toInt(n))
	}
	return list
}

// toInt returns n, or -1, which no field allows, where a 32-bit int cannot hold it.
func toInt(n int64) int {
	if n < 0 || n > math.MaxInt32 {
		return -1
	}
	return int(n)
}
