package artifact

import (
	"fmt"

	"github.com/parapet-shield/parapet/artifact/internal/wire"
)

// Encode validates an artifact and returns its file. Equal artifacts give
// equal bytes. Text that is not UTF-8 is written as [ValidText] gives it.
func Encode(a *Artifact) ([]byte, error) {
	if err := a.Validate(); err != nil {
		return nil, err
	}
	body, err := toWire(a).MarshalMsg(nil)
	if err != nil {
		return nil, invalid(err)
	}
	if len(body) > maxSize-headSize-fieldSize {
		return nil, fmt.Errorf("%w: a file holds less than 2 GiB", ErrTooLarge)
	}
	return seal(uint32(a.FormatVersion()), body), nil
}

// Decode reads and validates a file. Whatever the bytes, it does not panic, and
// allocates no more than its [MemoryLimit]. The result shares no memory with
// data.
func Decode(data []byte, opts ...Option) (*Artifact, error) {
	memory := budget{limit: DefaultMemoryLimit}
	for _, opt := range opts {
		opt(&memory)
	}
	body, version, err := unseal(data)
	if err != nil {
		return nil, err
	}
	a, err := decodeBody(body, &memory)
	if err == nil && a.FormatVersion() > int(version) {
		return nil, invalid(fmt.Errorf("the file is of version %d, and its contents of version %d", version, a.FormatVersion()))
	}
	return a, invalid(err)
}

func decodeBody(data []byte, memory *budget) (*Artifact, error) {
	extent, err := wire.Scan(data)
	if err != nil {
		return nil, err
	}
	if err := memory.spend(baseCost + extent.Elements*elementCost + extent.Text*textCost); err != nil {
		return nil, err
	}
	var body wire.Body
	if _, err := body.UnmarshalMsg(data); err != nil {
		return nil, err
	}
	a := fromWire(&body)
	if err := a.addOptions(&body); err != nil {
		return nil, err
	}
	if len(body.Plans) > 0 {
		if a.Plans, err = unpackPlans(body.Plans, memory); err != nil {
			return nil, fmt.Errorf("plans: %w", err)
		}
	}
	// The axes give the size of the tables, so they are checked first.
	if err := a.checkHead(); err != nil {
		return nil, err
	}
	if err := a.unpackTables(&body, memory); err != nil {
		return nil, err
	}
	if err := a.checkTables(); err != nil {
		return nil, err
	}
	return a, nil
}

func (a *Artifact) unpackTables(body *wire.Body, memory *budget) (err error) {
	if a.Plans != nil && len(body.Sets)+len(body.Rules)+len(body.Holds)+len(body.Cells) == 0 {
		return nil
	}
	if a.FullRecovery {
		if err := memory.spend(int64(len(body.Sets)) * recoveryCost); err != nil {
			return err
		}
	}
	if a.Sets, err = unpackSets(body.Sets, len(a.Controls), memory); err != nil {
		return fmt.Errorf("sets: %w", err)
	}
	if a.Rules, err = unpackRules(body.Rules, memory); err != nil {
		return fmt.Errorf("rules: %w", err)
	}
	if err := unpackHolds(body.Holds, a.Rules); err != nil {
		return fmt.Errorf("holds: %w", err)
	}
	if a.Cells, err = unpackCells(body.Cells, a.TableAxes(), memory); err != nil {
		return fmt.Errorf("cells: %w", err)
	}
	if a.slots() > 0 {
		a.Table = a.Cells
		a.Cells = a.RestBlock()
	}
	return nil
}

func toWire(a *Artifact) *wire.Body {
	g := a.Guarantee
	b := &wire.Body{
		Name:   ValidText(a.Name),
		Method: ValidText(a.Method),
		States: convert(a.States, axisToWire),
		Controls: convert(a.Controls, func(c Control) wire.Control {
			return wire.Control{Axis: axisToWire(c.Axis), Weight: c.Weight, Fallback: c.Fallback}
		}),
		Guarantee: wire.Guarantee{
			Horizon: int32(g.Horizon), Risk: g.Risk, Eta: g.Eta, Beta: g.Beta, Confidence: g.Confidence, Period: g.Period,
		},
		Assumptions: convert(a.Assumptions, assumptionToWire),
		Findings:    convert(a.Findings, findingToWire),
		Inputs:      convert(a.Inputs, inputToWire),
		Undecided:   a.Undecided,
		Levels:      a.Levels,
		Sets:        packSets(a.Sets),
		Rules:       packRules(a.Rules),
		Cells:       packCells(a.table(), a.TableAxes()),
	}
	a.writeOptions(b)
	return b
}

// fromWire converts all but the packed tables and the optional keys.
func fromWire(b *wire.Body) *Artifact {
	g := b.Guarantee
	return &Artifact{
		Name:   b.Name,
		Method: b.Method,
		States: convert(b.States, axisFromWire),
		Controls: convert(b.Controls, func(c wire.Control) Control {
			return Control{Axis: axisFromWire(c.Axis), Weight: c.Weight, Fallback: c.Fallback}
		}),
		Guarantee: Guarantee{
			Horizon: int(g.Horizon), Risk: g.Risk, Eta: g.Eta, Beta: g.Beta, Confidence: g.Confidence, Period: g.Period,
		},
		Assumptions: convert(b.Assumptions, func(x wire.Assumption) Assumption { return Assumption(x) }),
		Findings:    convert(b.Findings, func(x wire.Finding) Finding { return Finding(x) }),
		Inputs:      convert(b.Inputs, func(x wire.Input) Input { return Input(x) }),
		Undecided:   b.Undecided,
		Levels:      b.Levels,
	}
}

func axisToWire(a Axis) wire.Axis {
	return wire.Axis{Name: a.Name, Min: a.Min, Max: a.Max, Cells: int32(a.Cells), Periodic: a.Periodic, Values: a.Values}
}

func axisFromWire(w wire.Axis) Axis {
	a := Axis{Name: w.Name, Min: w.Min, Max: w.Max, Cells: int(w.Cells), Periodic: w.Periodic}
	if len(w.Values) > 0 {
		a.Values = w.Values
	}
	return a
}

// convert maps a slice, and an empty one to nil.
func convert[From, To any](from []From, f func(From) To) []To {
	if len(from) == 0 {
		return nil
	}
	to := make([]To, len(from))
	for i, x := range from {
		to[i] = f(x)
	}
	return to
}
