package artifact

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"hash/crc32"
)

// Version is the newest format version. [Decode] reads it and every earlier
// one. [Encode] writes the oldest that can hold the shield.
const Version = 2

// The envelope is the msgpack array ["parapet", version, size, body, checksum]
// with its numbers written as uint 32, so that each has a fixed place. It is
// the same in every version: any release can tell a newer file from a bad one.
const (
	magic     = "\x95\xa7parapet"
	uint32Tag = 0xce
	fieldSize = 5 // a tag and four bytes
	headSize  = len(magic) + 2*fieldSize
	maxSize   = 1<<31 - 1
)

// seal returns the file that holds a body.
func seal(version uint32, body []byte) []byte {
	size := headSize + len(body) + fieldSize
	file := append(make([]byte, 0, size), magic...)
	file = appendField(file, version)
	file = appendField(file, uint32(size))
	file = append(file, body...)
	return appendField(file, crc32.ChecksumIEEE(file))
}

// unseal checks a file's envelope and returns its body and its version.
func unseal(file []byte) ([]byte, uint32, error) {
	if len(file) == 0 {
		return nil, 0, fmt.Errorf("%w: it is empty", ErrNotShield)
	}
	if !bytes.HasPrefix([]byte(magic), file[:min(len(file), len(magic))]) {
		return nil, 0, fmt.Errorf("%w: expected what \"parapet compile\" writes", ErrNotShield)
	}
	if len(file) < headSize+fieldSize {
		return nil, 0, fmt.Errorf("%w: it has only %d bytes; copy it again", ErrTruncated, len(file))
	}
	end := len(file) - fieldSize
	version, ok1 := field(file[len(magic):])
	size, ok2 := field(file[len(magic)+fieldSize:])
	sum, ok3 := field(file[end:])
	switch {
	case !ok1 || !ok2:
		return nil, 0, fmt.Errorf("%w: its header is damaged; copy it again, in binary mode", ErrCorrupt)
	case int64(len(file)) < int64(size):
		return nil, 0, fmt.Errorf("%w: it has %d of its %d bytes; copy it again", ErrTruncated, len(file), size)
	case int64(len(file)) > int64(size):
		return nil, 0, fmt.Errorf("%w: it has %d bytes and should have %d; copy it again, in binary mode", ErrCorrupt, len(file), size)
	case !ok3 || sum != crc32.ChecksumIEEE(file[:end]):
		return nil, 0, fmt.Errorf("%w: its checksum does not match; copy it again", ErrCorrupt)
	case version > Version:
		return nil, 0, fmt.Errorf("%w: version %d, and this release reads up to %d; upgrade parapet", ErrVersion, version, Version)
	case version == 0:
		return nil, 0, fmt.Errorf("%w: there is no format version 0", ErrInvalid)
	}
	return file[headSize:end], version, nil
}

func appendField(b []byte, v uint32) []byte {
	return binary.BigEndian.AppendUint32(append(b, uint32Tag), v)
}

func field(b []byte) (v uint32, ok bool) {
	return binary.BigEndian.Uint32(b[1:]), b[0] == uint32Tag
}
