//go:build !darwin && !windows

package budget

import (
	"io/fs"
	"math"
	"os"
	"path"
	"runtime/metrics"
	"slices"
	"strconv"
	"strings"
)

func systemLimit() int64 {
	mapped := []metrics.Sample{{Name: "/memory/classes/total:bytes"}}
	metrics.Read(mapped)
	return linux{os.DirFS("/")}.limit(int64(mapped[0].Value.Uint64()))
}

// A linux reads limits from the kernel's files under a root. On another system
// it finds none.
type linux struct {
	root fs.FS
}

// limit is given the bytes that Go has mapped so far.
func (l linux) limit(own int64) int64 {
	limit := l.controlGroups()
	if kilobytes, ok := l.number("proc/meminfo", "MemTotal:"); ok {
		limit = min(limit, kilobytes<<10)
	}
	// These limits also count what is reserved and never used. Go reserves much
	// at its start, and then an arena at a time. It has the first one already, so
	// small work fits however little is left.
	const arena = 64 << 20
	for name, use := range map[string]string{"Max address space": "VmSize:", "Max data size": "VmData:"} {
		if most, ok := l.number("proc/self/limits", name); ok {
			kilobytes, _ := l.number("proc/self/status", use)
			limit = min(limit, max(most-max(kilobytes<<10-own, 0)-arena, arena/2))
		}
	}
	return limit
}

// controlGroups returns the least limit of the process's control group and of
// those around it, in either version of their files.
func (l linux) controlGroups() int64 {
	limit := int64(math.MaxInt64)
	climb := func(mount, group, file string) {
		for group = path.Clean("/" + group); ; group = path.Dir(group) {
			if bytes, ok := l.number(path.Join(mount, group, file), ""); ok {
				limit = min(limit, bytes)
			}
			if group == "/" {
				return
			}
		}
	}
	for line := range strings.Lines(l.read("proc/self/cgroup")) {
		switch fields := strings.SplitN(strings.TrimSuffix(line, "\n"), ":", 3); {
		case len(fields) < 3:
		case fields[1] == "":
			climb("sys/fs/cgroup", fields[2], "memory.max")
		case slices.Contains(strings.Split(fields[1], ","), "memory"):
			climb("sys/fs/cgroup/memory", fields[2], "memory.limit_in_bytes")
		}
	}
	return limit
}

// read returns a file's contents, or nothing on a system without it.
func (l linux) read(name string) string {
	data, _ := fs.ReadFile(l.root, name)
	return string(data)
}

// number returns the word after a label in a file, if that is a number.
func (l linux) number(name, label string) (int64, bool) {
	_, after, _ := strings.Cut(l.read(name), label)
	for word := range strings.FieldsSeq(after) {
		n, err := strconv.ParseInt(word, 10, 64)
		return n, err == nil
	}
	return 0, false
}
