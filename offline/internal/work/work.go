// Package work spreads loops over the processors and reports their progress.
package work

import (
	"context"
	"runtime"
	"sync"
	"sync/atomic"
)

// Workers returns how many goroutines For uses at most.
func Workers() int { return runtime.GOMAXPROCS(0) }

// For calls f on consecutive ranges [lo, hi) of at most chunk numbers that
// cover [0, n), in parallel. Calls with the same worker number never overlap.
// The ranges, and the error returned (that of the lowest range to fail), do not
// depend on the number of processors.
func For(ctx context.Context, n, chunk int, f func(worker, lo, hi int) error) error {
	var (
		next     atomic.Int64
		mu       sync.Mutex
		failure  error
		failedAt = n
		group    sync.WaitGroup
	)
	run := func(worker int) {
		for ctx.Err() == nil {
			claimed := next.Add(int64(chunk)) - int64(chunk)
			if claimed >= int64(n) {
				return
			}
			lo := int(claimed)
			if err := f(worker, lo, min(lo+chunk, n)); err != nil {
				next.Store(int64(n))
				mu.Lock()
				if lo < failedAt {
					failure, failedAt = err, lo
				}
				mu.Unlock()
			}
		}
	}
	for worker := 1; worker < min(Workers(), (n+chunk-1)/chunk); worker++ {
		group.Go(func() { run(worker) })
	}
	run(0)
	group.Wait()
	if failure != nil {
		return failure
	}
	return ctx.Err()
}

type reporterKey struct{}

// WithProgress returns a context under which Report calls f, one call at a time.
func WithProgress(ctx context.Context, f func(stage string, fraction float64)) context.Context {
	var mu sync.Mutex
	return context.WithValue(ctx, reporterKey{}, func(stage string, fraction float64) {
		mu.Lock()
		defer mu.Unlock()
		f(stage, fraction)
	})
}

// Report says that a fraction, from 0 to 1, of a stage is done.
func Report(ctx context.Context, stage string, fraction float64) {
	if f, ok := ctx.Value(reporterKey{}).(func(string, float64)); ok {
		f(stage, fraction)
	}
}
