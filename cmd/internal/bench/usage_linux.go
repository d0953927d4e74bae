package main

import (
	"fmt"
	"os"
	"runtime/debug"
	"strings"
	"syscall"
	"time"
)

// ownCPU returns the processor seconds that this process has used.
func ownCPU() float64 {
	var u syscall.Rusage
	if syscall.Getrusage(syscall.RUSAGE_SELF, &u) != nil {
		return 0
	}
	return time.Duration(u.Utime.Nano() + u.Stime.Nano()).Seconds()
}

// takePeak returns the most bytes that this process has had resident since the
// last call. If the kernel refuses the reset, that is since the process began.
func takePeak() int64 {
	status, err := os.ReadFile("/proc/self/status")
	if err != nil {
		return 0
	}
	_ = os.WriteFile("/proc/self/clear_refs", []byte("5"), 0)
	var kibibytes int64
	_, rest, _ := strings.Cut(string(status), "VmHWM:")
	if _, err := fmt.Sscan(rest, &kibibytes); err != nil {
		return 0
	}
	return kibibytes << 10
}

// forgetPeak lowers this process's peak, which Linux charges to its next child.
func forgetPeak() {
	debug.FreeOSMemory()
	takePeak()
}

// childPeak returns the most bytes that a process had resident.
func childPeak(state *os.ProcessState) int64 {
	if u, ok := state.SysUsage().(*syscall.Rusage); ok {
		return int64(u.Maxrss) << 10 //nolint:unconvert // an int32 on 32-bit machines
	}
	return 0
}

// processor returns the model of the processor.
func processor() string {
	info, _ := os.ReadFile("/proc/cpuinfo") // unreadable is as good as unnamed
	for line := range strings.Lines(string(info)) {
		if key, value, _ := strings.Cut(line, ":"); strings.TrimSpace(key) == "model name" {
			return strings.TrimSpace(value)
		}
	}
	return ""
}
