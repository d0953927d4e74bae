package budget

import (
	"math"

	"golang.org/x/sys/unix"
)

// systemLimit asks only for the machine's memory, as macOS does not enforce the
// limits of a process on its heap.
func systemLimit() int64 {
	bytes, err := unix.SysctlUint64("hw.memsize")
	if err != nil {
		return math.MaxInt64
	}
	return int64(bytes)
}
