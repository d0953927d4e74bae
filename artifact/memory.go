package artifact

import (
	"fmt"
	"math"
)

// DefaultMemoryLimit is what [Decode] may allocate unless told otherwise.
const DefaultMemoryLimit = 256 << 20

// An Option changes how [Decode] reads a file.
type Option func(*budget)

// MemoryLimit sets the most bytes that [Decode] allocates, garbage included.
// A file that needs more gets [ErrTooLarge] before the memory is taken. No file
// needs less than 40 KiB. A limit above 2 GiB counts as 2 GiB.
func MemoryLimit(bytes int64) Option {
	return func(b *budget) { b.limit = min(bytes, math.MaxInt32) }
}

// What decoding is charged, in bytes. The figures are those of a 64-bit
// machine, so that a limit refuses the same files everywhere.
const (
	// The validator's bitmap, the checksum's tables and an error's text.
	baseCost = 32 << 10
	// The largest element (a finding, 88 bytes) in its wire and public forms,
	// with the allocator's rounding.
	elementCost = 224
	textCost    = 2
	setCost     = 24
	boxCost     = 48
	indexCost   = 8
	ruleCost    = 40
	cellCost    = 4
	// For each byte of the packed sets under FullRecovery, as a runtime then
	// keeps each set twice.
	recoveryCost = 10
)

// A budget counts allocations against a limit, before they are made.
type budget struct {
	spent, limit int64
}

func (b *budget) spend(bytes int64) error {
	// The allocator rounds a request up by at most a quarter, or one page.
	b.spent += bytes + min(bytes/4+16, 8<<10)
	if b.spent > b.limit {
		return fmt.Errorf("%w: it needs more memory than the limit of %d bytes; raise the limit or compile with fewer cells", ErrTooLarge, b.limit)
	}
	return nil
}
