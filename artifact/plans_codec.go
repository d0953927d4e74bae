package artifact

import (
	"encoding/binary"
	"errors"
	"math"
)

// Plans are packed field by field, in the order declared: whole numbers as
// varints, real ones as little-endian IEEE 754, and a list as its length and
// then its entries. One walk over the fields both packs and unpacks them, so
// the two cannot disagree.

// What unpacking plans is charged for an entry of a list, in bytes. Each is at
// least what package shield makes of the entry, as well as its own size.
const (
	planNumberCost = 12
	planRecordCost = 192
)

// A planCodec packs fields onto packed, or, if it has a budget, unpacks them.
type planCodec struct {
	packed []byte
	reader
	memory *budget
}

func packPlans(p *Plans) []byte {
	var c planCodec
	c.plans(p)
	return c.packed
}

func unpackPlans(data []byte, memory *budget) (*Plans, error) {
	c, p := planCodec{reader: reader{rest: data}, memory: memory}, new(Plans)
	if c.plans(p); c.err == nil && c.more() {
		c.err = errors.New("bytes follow the last field")
	}
	return p, c.err
}

func (c *planCodec) plans(p *Plans) {
	m := &p.Model
	c.ints(&m.Order, &m.Memory, &m.Warmup)
	c.lists(&m.Centre, &m.Span, &m.Jump)
	c.matrix(&m.Next)
	c.matrix(&m.Before)
	c.matrix(&m.Disturbed)
	walkList(c, &p.Limits, planRecordCost, c.limit)
	walkList(c, &p.Gains, 2*planRecordCost, c.gain)
	walkList(c, &p.Watches, planRecordCost, func(w *Watch) {
		c.ints(&w.State)
		c.doubles(&w.Decay, &w.Lo, &w.Hi)
	})
	for _, ranges := range [...]*[][2]float64{&p.Figures.Holdable, &p.Figures.Usual} {
		walkList(c, ranges, 2*planNumberCost, func(r *[2]float64) { c.doubles(&r[0], &r[1]) })
	}
	c.matrix(&p.Figures.Rests)
	c.doubles(&p.Figures.LogPassed, &p.Figures.CertifiedShare)
}

func (c *planCodec) limit(l *Limit) {
	kind := int(l.Kind)
	if c.ints(&kind, &l.Axis); c.memory != nil {
		l.Kind = LimitKind(min(kind, math.MaxUint8))
	}
	c.lists(&l.Normal)
	c.doubles(&l.Lo, &l.Hi, &l.Inset)
}

func (c *planCodec) gain(g *Gain) {
	c.matrix(&g.Feedback)
	c.lists(&g.Home, &g.Spread, &g.Slop, &g.Below, &g.Above)
	single := c.single
	walkList(c, &g.Rows, planRecordCost, func(r *Row) {
		step := r.Step - AtRest
		if c.ints(&r.Limit, &step); c.memory != nil {
			r.Step = step + AtRest
		}
		c.single(&r.Lo)
		c.single(&r.Hi)
		walkList(c, &r.Weights, planNumberCost, single)
	})
}

func (c *planCodec) matrix(rows *[][]float64) {
	walkList(c, rows, planRecordCost, func(row *[]float64) { c.lists(row) })
}

func (c *planCodec) lists(lists ...*[]float64) {
	for _, numbers := range lists {
		walkList(c, numbers, planNumberCost, func(x *float64) { c.doubles(x) })
	}
}

// walkList walks a list's length and entries. An empty one unpacks as nil.
func walkList[T any](c *planCodec, entries *[]T, cost int64, walk func(*T)) {
	n := len(*entries)
	if c.ints(&n); c.memory != nil && n > 0 {
		if n > len(c.rest) {
			c.fail(errPacking)
			return
		}
		if err := c.memory.spend(int64(n) * cost); err != nil {
			c.fail(err)
			return
		}
		*entries = make([]T, n)
	}
	for i := 0; i < n && c.err == nil; i++ {
		walk(&(*entries)[i])
	}
}

func (c *planCodec) ints(fields ...*int) {
	for _, field := range fields {
		switch {
		case c.memory == nil:
			c.packed = appendInts(c.packed, *field)
		case c.err == nil:
			*field = c.next()
		}
	}
}

func (c *planCodec) doubles(fields ...*float64) {
	for _, field := range fields {
		if c.memory == nil {
			c.packed = binary.LittleEndian.AppendUint64(c.packed, math.Float64bits(*field))
		} else if b := c.take(8); b != nil {
			*field = math.Float64frombits(binary.LittleEndian.Uint64(b))
		}
	}
}

func (c *planCodec) single(field *float32) {
	if c.memory == nil {
		c.packed = binary.LittleEndian.AppendUint32(c.packed, math.Float32bits(*field))
	} else if b := c.take(4); b != nil {
		*field = math.Float32frombits(binary.LittleEndian.Uint32(b))
	}
}

// take returns the next n bytes, or nil if there are fewer.
func (c *planCodec) take(n int) []byte {
	if len(c.rest) < n {
		c.fail(errPacking)
		return nil
	}
	b := c.rest[:n]
	c.rest = c.rest[n:]
	return b
}

// fail keeps the first fault, and leaves nothing more to read.
func (c *planCodec) fail(err error) {
	if c.rest = nil; c.err == nil {
		c.err = err
	}
}
