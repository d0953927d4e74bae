package main

import (
	"errors"
	"math"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
)

// A share is a flag's value from 0 to 1, written as 0.25 or as 25%.
type share float64

func (s *share) Set(text string) error {
	if number, ok := strings.CutSuffix(text, "%"); ok {
		// Dividing afterwards would round twice, and 57% would not be 0.57.
		text = number + "e-2"
	}
	x, err := strconv.ParseFloat(text, 64)
	if err != nil || !(0 <= x && x <= 1) {
		return errors.New("want a share from 0 to 1, such as 0.25 or 25%")
	}
	*s = share(x)
	return nil
}

func (s *share) String() string { return strconv.FormatFloat(float64(*s), 'g', -1, 64) }
func (*share) Type() string     { return "SHARE" }

// A byteSize is a flag's value in bytes, written as 500MB or 4GiB.
type byteSize int64

var byteUnits = map[string]float64{
	"": 1, "b": 1,
	"kb": 1e3, "mb": 1e6, "gb": 1e9, "tb": 1e12,
	"kib": 1 << 10, "mib": 1 << 20, "gib": 1 << 30, "tib": 1 << 40,
	"k": 1 << 10, "m": 1 << 20, "g": 1 << 30, "t": 1 << 40,
}

func (b *byteSize) Set(text string) error {
	text = strings.ToLower(text)
	number := strings.TrimRight(text, "kmgtib")
	x, err := strconv.ParseFloat(strings.TrimSpace(number), 64)
	x *= byteUnits[text[len(number):]]
	if err != nil || !(1 <= x && x < math.MaxInt64) {
		return errors.New("want a size, such as 500MB or 4GiB")
	}
	*b = byteSize(x)
	return nil
}

func (b *byteSize) String() string { return strconv.FormatInt(int64(*b), 10) }
func (*byteSize) Type() string     { return "SIZE" }

func addMemoryFlag(cmd *cobra.Command, limit *byteSize) {
	cmd.Flags().Var(limit, "max-memory", "refuse work estimated to need more, as 4GiB (default: the machine's)")
}
