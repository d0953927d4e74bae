package offline

import "github.com/parapet-shield/parapet/offline/internal/budget"

// AvailableMemory returns the default of [Options.MemoryLimit], in bytes: the
// least of the machine's memory, its container's and the limits of the process.
func AvailableMemory() int64 { return budget.Machine() }
