package delimited

import (
	"math"
	"strconv"
	"strings"

	"github.com/parapet-shield/parapet/internal/numfmt"
	"github.com/parapet-shield/parapet/offline/internal/logs/table"
)

// marks records which decimal marks some numbers have shown beyond doubt.
type marks struct{ point, comma bool }

func (m *marks) add(n number) {
	if !n.unclear {
		m.point, m.comma = m.point || n.decimal == '.', m.comma || n.decimal == ','
	}
}

// only returns the one mark that was shown, or 0.
func (m marks) only() byte {
	switch {
	case m.point == m.comma:
		return 0
	case m.point:
		return '.'
	}
	return ','
}

// A column gathers the numbers in one column of a file.
type column struct {
	table.Column
	decimal byte // the mark that the problem states, or 0

	// Stamps can have more digits than a float64, so they are kept less an origin.
	stamps bool
	origin int64

	marks    marks
	hundreds bool       // some value is a whole number of three digits
	unclear  [2][]int32 // the rows whose point, and whose comma, may part thousands
	doubt    [2]table.Sighting
}

func (c *column) add(field string, line int32) {
	c.Values = append(c.Values, c.parse(field, line))
}

func (c *column) parse(field string, line int32) float64 {
	if field == "" {
		c.Empty++
		return math.NaN()
	}
	n, ok := parseNumber(field)
	if !ok {
		n.x, ok = parseSwitch(field)
	}
	switch {
	case !ok && (isMissing(field) || !strings.ContainsFunc(field, isDigit)), math.IsNaN(n.x):
		c.Missing.Add(line, field)
		return math.NaN()
	case !ok, c.decimal != 0 && n.decimal != 0 && n.decimal != c.decimal && !n.unclear:
		c.Garbled.Add(line, field)
		return math.NaN()
	}
	c.Finite++
	c.marks.add(n)
	if c.stamps && c.Finite == 1 {
		c.origin = table.OriginOf(n.x)
	}
	if c.origin != 0 {
		return n.less(c.origin)
	}
	if n.unclear {
		mark := strings.IndexByte(".,", n.decimal)
		c.unclear[mark] = append(c.unclear[mark], int32(len(c.Values)))
		c.doubt[mark].Add(line, field)
	}
	c.hundreds = c.hundreds || n.decimal == 0 && len(n.plain) == 3 && n.x >= 100
	return n.x
}

// less returns n - origin, without first rounding n to a float64.
func (n number) less(origin int64) float64 {
	digits, fraction, _ := strings.Cut(n.plain, ".")
	whole, err := strconv.ParseInt(digits, 10, 64)
	if err != nil || whole < 0 || origin < 0 || strings.ContainsAny(fraction, "eE") {
		return n.x - float64(origin)
	}
	rest, _ := strconv.ParseFloat("0"+n.plain[len(digits):], 64) // a point and digits, if anything
	return float64(whole-origin) + rest
}

// settle decides what the numbers such as 1,234 in column at are, and refuses
// the column if too much of it cannot be read.
func (c *column) settle(l *layout, at int) error {
	if g := c.Garbled; tooMany(g.N, c.Finite) || g.N > 0 && c.Finite == 0 {
		cure := "write plain numbers, without units or brackets"
		if _, ok := parseNumber(g.Field); ok {
			cure = "it does not agree with data.decimal"
		} else if isDate(g.Field) {
			cure = "only data.time can hold dates"
		}
		return l.Errorf(g.Line, "%s in %s is not a number (%s like it); %s", table.Quote(g.Field), l.Title(at), numfmt.Plural(g.N, "field"), cure)
	}
	if c.Finite == 0 && c.Missing.N > 0 {
		return l.Errorf(c.Missing.Line, "%s holds no numbers, only such as %s; choose another column", l.Title(at), table.Quote(c.Missing.Field))
	} else if c.Finite == 0 {
		return l.Errorf(l.body.number+1, "%s is empty in every row; choose another column", l.Title(at))
	}
	for i, mark := range []byte(".,") {
		if c.doubt[i].N == 0 {
			continue
		}
		switch c.decimalMark(l, mark) {
		case mark:
		case 0:
			return l.Errorf(c.doubt[i].Line, `in %s of %s, the %q may mark decimals or thousands; set data.decimal to the decimal mark, "." or ","`,
				table.Quote(c.doubt[i].Field), l.Title(at), string(mark))
		default:
			for _, row := range c.unclear[i] {
				c.Values[row] = math.Round(1000 * c.Values[row])
			}
		}
	}
	return nil
}

// decimalMark returns the column's decimal mark, given that some of its numbers
// are unclear about mark, or 0 if nothing tells. Only the problem or the column
// itself can make thousands of them.
func (c *column) decimalMark(l *layout, mark byte) byte {
	switch {
	case c.decimal != 0:
		return c.decimal
	case c.marks != marks{}:
		return c.marks.only()
	case l.marks.only() == mark:
		return mark
	case mark == '.' && !l.marks.comma && (l.separator != ';' || !c.hundreds):
		return mark
	case mark == ',' && !l.marks.point && l.separator == ';' && !c.hundreds:
		return mark
	}
	return 0
}

// tooMany reports whether the bad among some good are a habit of the file's
// writer, and not accidents. To drop them all would leave a biased sample.
func tooMany(bad, good int) bool { return bad > 2 && bad > good/100 }

// dropLast takes the last value as missing.
func (c *column) dropLast() {
	if last := &c.Values[len(c.Values)-1]; table.Present(*last) {
		*last = math.NaN()
		c.Finite--
	}
}
