package table

import (
	"fmt"
	"math"
)

// Limits on what is read. docs/reference/logs.md lists them.
const (
	MaxBytes   = 1 << 30    // of all logs together, and of each once unpacked
	MaxRows    = 10_000_000 // of all logs together
	MaxColumns = 20_000
)

// TooLarge is the error for logs that pass [MaxBytes].
func TooLarge(name string) error {
	return fmt.Errorf("%s: the logs pass the limit of %d MiB; keep only the columns that the problem uses, or fewer runs", name, MaxBytes>>20)
}

// A Room is what the logs of one problem may still take.
type Room struct {
	Rows         int
	limit, taken int64 // bytes of memory
}

// NewRoom returns the room of logs that may take memory bytes, or for 0 any amount.
func NewRoom(memory int64) *Room {
	const program = 16 << 20
	if memory <= 0 {
		memory = math.MaxInt64
	}
	return &Room{Rows: MaxRows, limit: memory, taken: program}
}

// Take accounts for memory that a log is about to need, or refuses it.
func (r *Room) Take(name string, bytes int64) error {
	if r.taken += bytes; r.taken > r.limit {
		return fmt.Errorf("%s: reading the logs takes at least %.0f MB of memory, and the limit is %.0f MB; keep only the columns that the problem uses, or fewer runs, or allow more memory",
			name, math.Ceil(float64(r.taken)/1e6), float64(r.limit)/1e6)
	}
	return nil
}
