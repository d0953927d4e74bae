// Parapet compiles safety shields for control loops, and checks, runs and
// compares them. docs/commands.md is the reference.
package main

import (
	"context"
	"os"
	"os/signal"
	"syscall"
)

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	// After the first signal, a second one ends the process at once.
	context.AfterFunc(ctx, stop)
	os.Exit(run(ctx, newRootCommand(), os.Args[1:], os.Stdin, os.Stdout, os.Stderr))
}
