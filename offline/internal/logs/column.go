package logs

import (
	"math"
	"strconv"
	"strings"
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

// A sighting counts the fields of some sort, and keeps the first.
type sighting struct {
	n     int
	line  int32
	field string
}

func (s *sighting) add(line int32, field string) {
	if s.n++; s.n == 1 {
		s.line, s.field = line, strings.Clone(field)
	}
}

// A column gathers the numbers in one column of a file.
type column struct {
	decimal byte      // the mark that the problem states, or 0
	values  []float64 // by row; NaN where there is no finite number
	numbers int       // how many are finite

	// Stamps can have more digits than a float64, so they are kept less an origin.
	stamps bool
	origin int64

	marks    marks
	hundreds bool       // some value is a whole number of three digits
	unclear  [2][]int32 // the rows whose point, and whose comma, may part thousands
	doubt    [2]sighting

	empty   int
	missing sighting // such as NaN, n/a and Bad
	garbled sighting // has digits, yet is no number
}

func (c *column) add(field string, line int32) {
	c.values = append(c.values, c.parse(field, line))
}

func (c *column) parse(field string, line int32) float64 {
	if field == "" {
		c.empty++
		return math.NaN()
	}
	n, ok := parseNumber(field)
	if !ok {
		n.x, ok = parseSwitch(field)
	}
	switch {
	case !ok && (isMissing(field) || !strings.ContainsFunc(field, isDigit)), math.IsNaN(n.x):
		c.missing.add(line, field)
		return math.NaN()
	case !ok, c.decimal != 0 && n.decimal != 0 && n.decimal != c.decimal && !n.unclear:
		c.garbled.add(line, field)
		return math.NaN()
	}
	c.numbers++
	c.marks.add(n)
	if c.stamps && c.numbers == 1 && math.Abs(n.x) >= 1e9 && math.Abs(n.x) < 1<<62 {
		c.origin = int64(n.x)
	}
	if c.origin != 0 {
		return n.less(c.origin)
	}
	if n.unclear {
		mark := strings.IndexByte(".,", n.decimal)
		c.unclear[mark] = append(c.unclear[mark], int32(len(c.values)))
		c.doubt[mark].add(line, field)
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
	if g := c.garbled; tooMany(g.n, c.numbers) || g.n > 0 && c.numbers == 0 {
		cure := "write plain numbers, without units or brackets"
		if _, ok := parseNumber(g.field); ok {
			cure = "it does not agree with data.decimal"
		} else if isDate(g.field) {
			cure = "only data.time can hold dates"
		}
		return l.errorf(g.line, "%s in %s is not a number (%s like it); %s", quote(g.field), l.title(at), count(g.n, "field"), cure)
	}
	if c.numbers == 0 && c.missing.n > 0 {
		return l.errorf(c.missing.line, "%s holds no numbers, only such as %s; choose another column", l.title(at), quote(c.missing.field))
	} else if c.numbers == 0 {
		return l.errorf(l.body.number+1, "%s is empty in every row; choose another column", l.title(at))
	}
	for i, mark := range []byte(".,") {
		if c.doubt[i].n == 0 {
			continue
		}
		switch c.decimalMark(l, mark) {
		case mark:
		case 0:
			return l.errorf(c.doubt[i].line, `in %s of %s, the %q may mark decimals or thousands; set data.decimal to the decimal mark, "." or ","`,
				quote(c.doubt[i].field), l.title(at), string(mark))
		default:
			for _, row := range c.unclear[i] {
				c.values[row] = math.Round(1000 * c.values[row])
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
