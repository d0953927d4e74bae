package budget

import (
	"math"
	"runtime"
	"unsafe"

	"golang.org/x/sys/windows"
)

func systemLimit() int64 { return min(physicalMemory(), jobLimit()) }

func physicalMemory() int64 {
	var status struct { // MEMORYSTATUSEX
		length, load uint32
		physical     uint64
		_            [6]uint64
	}
	status.length = uint32(unsafe.Sizeof(status))
	query := windows.NewLazySystemDLL("kernel32.dll").NewProc("GlobalMemoryStatusEx")
	if ok, _, _ := query.Call(uintptr(unsafe.Pointer(&status))); ok == 0 {
		return math.MaxInt64
	}
	return int64(status.physical)
}

// jobLimit returns the limit of the job that the process is in, which is how
// containers set one.
func jobLimit() int64 {
	const ownJob = 0
	var job windows.JOBOBJECT_EXTENDED_LIMIT_INFORMATION
	var pinned runtime.Pinner // the call takes the address as a number
	pinned.Pin(&job)
	defer pinned.Unpin()
	limit := int64(math.MaxInt64)
	if windows.QueryInformationJobObject(ownJob, windows.JobObjectExtendedLimitInformation, uintptr(unsafe.Pointer(&job)), uint32(unsafe.Sizeof(job)), nil) != nil {
		return limit
	}
	if job.BasicLimitInformation.LimitFlags&windows.JOB_OBJECT_LIMIT_PROCESS_MEMORY != 0 {
		limit = int64(job.ProcessMemoryLimit)
	}
	if job.BasicLimitInformation.LimitFlags&windows.JOB_OBJECT_LIMIT_JOB_MEMORY != 0 {
		limit = min(limit, int64(job.JobMemoryLimit))
	}
	return limit
}
