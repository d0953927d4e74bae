//go:build !darwin && !windows

package budget

import (
	"math"
	"testing"
	"testing/fstest"
)

func TestTheLeastOfTheKernelsLimitsCounts(t *testing.T) {
	const mega = 1 << 20
	for name, c := range map[string]struct {
		files map[string]string
		want  int64
	}{
		"another system": {nil, math.MaxInt64},
		"no limit": {map[string]string{
			"proc/meminfo":     "MemTotal:   8388608 kB\nMemFree: 3 kB\n",
			"proc/self/cgroup": "0::/\n", "sys/fs/cgroup/memory.max": "max\n",
			"proc/self/limits": "Max data size   unlimited   unlimited   bytes\nMax address space   unlimited   unlimited   bytes\n",
		}, 8192 * mega},
		"a group around ours": {map[string]string{
			"proc/self/cgroup":                 "0::/a/b:c/d\n",
			"sys/fs/cgroup/a/memory.max":       "104857600\n",
			"sys/fs/cgroup/a/b:c/d/memory.max": "209715200\n",
			"sys/fs/cgroup/other/memory.max":   "1\n",
		}, 100 * mega},
		"version 1, mounted at our group": {map[string]string{
			"proc/self/cgroup":                           "5:cpu:/x\n4:blkio,memory:/docker/abc\n",
			"sys/fs/cgroup/memory/memory.limit_in_bytes": "52428800\n",
		}, 50 * mega},
		"ulimit -v": {map[string]string{
			"proc/self/limits": "Max address space   2147483648   unlimited   bytes\n",
			"proc/self/status": "VmPeak: 9 kB\nVmSize:\t1048576 kB\n",
		}, (2048 - 1024 + 10 - 64) * mega},
		"ulimit -d, used up": {map[string]string{"proc/self/limits": "Max data size   1000   1000   bytes\n"}, 32 * mega},
	} {
		root := fstest.MapFS{}
		for path, text := range c.files {
			root[path] = &fstest.MapFile{Data: []byte(text)}
		}
		if got := (linux{root}).limit(10 * mega); got != c.want {
			t.Errorf("%s: got %d, want %d", name, got, c.want)
		}
	}
}
