package inequality

import "slices"

// resize returns a slice of length n that starts as s does, in its storage if
// that is enough.
func resize[T any](s []T, n int) []T { return slices.Grow(s, max(n-len(s), 0))[:n] }

func fill[T int32 | float64](s []T, x T) {
	for k := range s {
		s[k] = x
	}
}

// gather returns the items at some positions, in the storage of to.
func gather[T int32 | float64](to, from []T, positions []int32) []T {
	to = resize(to, len(positions))
	for k, position := range positions {
		to[k] = from[position]
	}
	return to
}
