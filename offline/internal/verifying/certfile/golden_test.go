package certfile

import (
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"math"
	"reflect"
	"testing"
)

const no, yes = "\xc2", "\xc3"

func float(x float64) string {
	return "\xcb" + string(binary.BigEndian.AppendUint64(nil, math.Float64bits(x)))
}

func stored(x float64) string {
	return string(binary.LittleEndian.AppendUint64(nil, math.Float64bits(x)))
}

func nulls(n int) string { return string(make([]byte, n)) }

func value(x float64, estimated string) string {
	return "\x82\xa5Value" + float(x) + "\xa9Estimated" + estimated
}

func withChecksum(file string) []byte {
	sum := sha256.Sum256([]byte(file))
	return []byte(file + "\xc4\x20" + string(sum[:]))
}

// versionOne spells out the sample as docs/reference/certificate-format.md describes it.
// Every release must go on reading these bytes.
func versionOne() []byte { return spellSample("\x01", "\x8a", "") }

// versionTwoWithEnvelope is the same with one key more in the model.
func versionTwoWithEnvelope() []byte {
	return spellSample("\x02", "\x8b", "\xa8Envelope\x86"+
		"\xa5Drift"+float(0.25)+
		"\xa3Lag"+float(0.125)+
		"\xa5Scale"+float(2)+
		"\xa7Factors\x92\x92"+float(1)+float(3)+"\x91"+float(1)+
		"\xa5Radii\x91"+float(4)+
		"\xa5Tails\x91"+float(0.5))
}

func spellSample(version, modelHeader, moreOfModel string) []byte {
	file := "\x94\xacparapet-cert" + version + "\x89" +
		"\xa5cells\x93\x03\x04\x02" +
		"\xa7horizon\x64" +
		"\xa3eta" + float(1e-5) +
		"\xa4beta" + float(9e-7) +
		"\xa5count\x0c" +
		"\xa7barrier\xc4\x2e" +
		"\x09" + // 2 ones
		"\x0b" + stored(0.5) + stored(0.25) + // 2 distinct
		"\x0c" + // 3 zeros
		"\x07" + stored(1e-5) + // 1 distinct
		"\x0e" + stored(0.75) + // 3 repeated
		"\x07" + stored(1e-300) +
		"\xa5steps\x92\x08\x00" +
		"\xa7learned\x91" + modelHeader +
		"\xa6Kernel\xa9linear+se" +
		"\xa9Amplitude" + value(0.5, yes) +
		"\xa6Linear" + value(2, no) +
		"\xacLengthscales\x92" + value(1.5, yes) + value(3, no) +
		"\xa9NormBound" + value(4, yes) +
		"\xa7NoiseSD" + float(0.01) +
		"\xaaNoiseBound" + float(0.03) +
		"\xaeNoiseEstimated" + yes +
		"\xa5Scale" + float(0.02) +
		"\xa6Pivots\x92" + float(-1) + float(0.25) + moreOfModel +
		"\xa6inputs\x92" +
		"\x83\xa4role\xa7problem\xa4name\xaarover.yaml\xa6sha256\xc4\x20\x01\x02" + nulls(30) +
		"\x83\xa4role\xa3log\xa4name\xaaruns/a.csv\xa6sha256\xc4\x20" + nulls(31) + "\x09"
	return withChecksum(file)
}

// versionTwo spells out the certificate of a shield without a grid.
func versionTwo() []byte {
	return withChecksum("\x94\xacparapet-cert\x02\x89" +
		"\xa5cells\xc0" +
		"\xa7horizon\x64" +
		"\xa3eta" + float(0) +
		"\xa4beta" + float(9e-7) +
		"\xa5count\x00" +
		"\xa7barrier\xc0" +
		"\xa5steps\xc0" +
		"\xa7learned\xc0" +
		"\xa6inputs\x91" +
		"\x83\xa4role\xa7problem\xa4name\xaarover.yaml\xa6sha256\xc4\x20\x01\x02" + nulls(30))
}

// A change to any type that the file holds, gp.Params among them, shows here,
// and needs a new version.
func TestGoldenFilesAreReadAndWritten(t *testing.T) {
	for name, golden := range map[string]struct {
		file []byte
		want *Certificate
	}{
		"version 1":                   {versionOne(), sample()},
		"version 2, without a grid":   {versionTwo(), withoutGrid()},
		"version 2, with an envelope": {versionTwoWithEnvelope(), withEnvelope()},
	} {
		if got, err := Decode(golden.file, 0); err != nil || !reflect.DeepEqual(got, golden.want) {
			t.Errorf("%s: read %+v, %v", name, got, err)
		}
		if got := mustEncode(t, golden.want); !bytes.Equal(got, golden.file) {
			t.Errorf("%s:\nwrote %q\nwant  %q", name, got, golden.file)
		}
	}
}
