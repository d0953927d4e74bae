package artifact

import (
	"errors"
	"fmt"
)

// Every error from [Decode] matches exactly one of these under [errors.Is].
var (
	ErrNotShield = errors.New("not a shield file")
	ErrTruncated = errors.New("shield file is truncated")
	ErrCorrupt   = errors.New("shield file is corrupt")
	ErrVersion   = errors.New("shield file has a newer format")
	ErrInvalid   = errors.New("invalid shield")
	ErrTooLarge  = errors.New("shield is too large")
)

// A MemoryError is the [ErrTooLarge] of a file that needs more memory than the
// limit. Need is what was counted before giving up, and may fall short.
type MemoryError struct {
	Need, Limit int64 // bytes
}

func (e *MemoryError) Error() string {
	return fmt.Sprintf("%v: it needs at least %d bytes of memory and the limit is %d; raise the limit or compile with fewer cells",
		ErrTooLarge, e.Need, e.Limit)
}

// Unwrap returns [ErrTooLarge].
func (e *MemoryError) Unwrap() error { return ErrTooLarge }

// invalid marks a broken rule of the format as [ErrInvalid].
func invalid(err error) error {
	if err == nil || errors.Is(err, ErrTooLarge) {
		return err
	}
	return fmt.Errorf("%w: %w", ErrInvalid, err)
}
