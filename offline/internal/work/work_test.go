package work

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync/atomic"
	"testing"
)

func TestForVisitsEachNumberOnce(t *testing.T) {
	for _, n := range []int{0, 1, 7, 64, 1000} {
		visits := make([]int, n)
		busy := make([]atomic.Bool, Workers())
		err := For(t.Context(), n, 7, func(worker, lo, hi int) error {
			if busy[worker].Swap(true) {
				return fmt.Errorf("two calls overlap on worker %d", worker)
			}
			defer busy[worker].Store(false)
			for k := lo; k < hi; k++ {
				visits[k]++
			}
			return nil
		})
		if err != nil || slices.ContainsFunc(visits, func(v int) bool { return v != 1 }) {
			t.Errorf("n = %d: error %v, visits %v", n, err, visits)
		}
	}
}

func TestForReturnsTheLowestFailure(t *testing.T) {
	for range 100 {
		err := For(t.Context(), 1000, 1, func(_, lo, _ int) error {
			if lo >= 40 {
				return fmt.Errorf("at %d", lo)
			}
			return nil
		})
		if err == nil || err.Error() != "at 40" {
			t.Fatalf("got %v, want the failure at 40", err)
		}
	}
}

func TestForStopsWhenCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	var calls atomic.Int64
	err := For(ctx, 1e6, 1, func(_, _, _ int) error {
		calls.Add(1)
		cancel()
		return nil
	})
	if !errors.Is(err, context.Canceled) || calls.Load() > int64(Workers()) {
		t.Errorf("got %v after %d calls", err, calls.Load())
	}
}
