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

// invalid marks a broken rule of the format as [ErrInvalid].
func invalid(err error) error {
	if err == nil || errors.Is(err, ErrTooLarge) {
		return err
	}
	return fmt.Errorf("%w: %w", ErrInvalid, err)
}
