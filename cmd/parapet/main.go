// Parapet compiles safety shields for control loops, and checks, runs and
// compares them. docs/reference/commands.md is the reference.
package main

import (
	"context"
	"os"
	"os/signal"
	"runtime/debug"
	"syscall"

	"github.com/parapet-shield/parapet/offline"
)

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), endingSignals()...)
	// After the first signal, a second one ends the process at once.
	context.AfterFunc(ctx, stop)
	// Near a limit, the collector works harder before the process is ended for it.
	if os.Getenv("GOMEMLIMIT") == "" {
		debug.SetMemoryLimit(offline.AvailableMemory() / 10 * 9)
	}
	os.Exit(run(ctx, newRootCommand(), os.Args[1:], os.Stdin, os.Stdout, os.Stderr))
}

// endingSignals returns the signals on which a command cleans up and ends. A
// hangup that is being ignored, as under nohup, stays ignored.
func endingSignals() []os.Signal {
	if signal.Ignored(syscall.SIGHUP) {
		return []os.Signal{os.Interrupt, syscall.SIGTERM}
	}
	return []os.Signal{os.Interrupt, syscall.SIGTERM, syscall.SIGHUP}
}
