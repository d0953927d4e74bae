package logs

import (
	"bytes"
	"compress/gzip"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/parapet-shield/parapet/offline/internal/logs/table"
)

const (
	clean      = "t,x,u\n0,1.5,-1\n0.5,2.25,0\n1,-3.5,1\n1.5,4,1\n"
	cleanSteps = "1.5,-1>2.25 2.25,0>-3.5 -3.5,1>4"
)

func swap(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(clean) }

func encoded(e encoding.Encoding) string {
	out, _ := e.NewEncoder().String(clean)
	return out
}

func zipped(text string) string {
	var b bytes.Buffer
	w := gzip.NewWriter(&b)
	_, _ = w.Write([]byte(text))
	_ = w.Close()
	return b.String()
}

// dialects are ways to write clean.
var dialects = map[string]string{
	"clean":               clean,
	"semicolons":          swap(",", ";"),
	"tabs":                swap(",", "\t"),
	"bars":                swap(",", " | "),
	"spaces":              swap(",", "   ", "\n", "\n  "),
	"comma and space":     swap(",", ", "),
	"comma and tab":       swap(",", ",\t"),
	"decimal commas":      swap(",", ";", ".", ","),
	"commas among tabs":   swap(",", "\t", ".", ","),
	"commas among spaces": swap(",", " ", ".", ","),
	"commas in quotes":    `"` + strings.TrimSuffix(swap(",", `","`, ".", ",", "\n", "\"\n\""), `"`),
	"CR LF":               swap("\n", "\r\n"),
	"CR CR LF":            swap("\n", "\r\r\n"),
	"CR":                  swap("\n", "\r"),
	"no last line end":    strings.TrimSpace(clean),
	"zeros at the end":    clean + "\x00\x00\x00\x1a",
	"mark":                "\ufeff" + clean,
	"UTF-16":              encoded(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)),
	"UTF-16 big, no mark": encoded(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)),
	"UTF-32":              encoded(utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)),
	"Latin-1":             swap("x", "x (\xb0C)"),
	"gzip":                zipped(clean),
	"gzip of UTF-16":      zipped(encoded(unicode.UTF16(unicode.BigEndian, unicode.UseBOM))),
	"title":               "Bench 2, pump test\n\n" + clean,
	"hint for Excel":      "sep=;\n" + swap(",", ";"),
	"preamble of numbers": "rig,7\ngain,1.5,2.5\n3,4,5\n" + clean,
	"long preamble":       "Name,Value\n" + strings.Repeat("gain,1.5\n", 40) + clean,
	"names in a comment":  "# about x and u, mostly\n# t, x, u\n" + clean,
	"comments":            "# one\n// two\n" + swap("1,-3.5", "% three\n1,-3.5", "2.25,0", "2.25,0 # four"),
	"header in a comment": "# t x u\n" + swap("t,x,u\n", "", ",", " "),
	"header by spaces":    swap("t,x,u", "# t x u"),
	"single quotes":       swap("t,x,u", "'t','x','u'"),
	"table of gains":      "Channel,t,x,u\nGain,1,1,1\n" + clean,
	"percent header":      "%" + clean,
	"units":               swap("u\n", "u\ns,m,1\n"),
	"rule":                swap("u\n", "u\n---,---,---\n"),
	"group names":         ",plant,plant\n" + clean,
	"units among spaces":  swap("t,x,u", "t (s) x (m) u (V)", ",", " "),
	"empty rows":          swap("\n", "\n\n,,\n \n"),
	"trailing separators": swap("\n", ",\n"),
	"rows end in commas":  swap("u\n", "u\n", "\n", ",\n"),
	"case and spacing":    swap("t,x,u", " T ,X_, U"),
	"text column":         swap("u\n", "u,note\n", "\n", ",\"a, \"\"b\"\"\"\n"),
	"text comes first":    "mode," + strings.TrimSuffix(swap("\n", "\nauto 12,"), "auto 12,"),
	"bare text at end":    swap("u\n", "u,note\n", "0\n", "0,well, fine\n", "\n", ",ok\n"),
	"line break in text":  swap("u\n", "u,note\n", "0\n", "0,\"two\nlines\"\n", "\n", ",\n"),
	"stray quotes":        swap("u\n", "u,note\n", "\n", ",\"\n"),
	"exponents":           swap("1.5,-1", "+15E-1,-1.0D+00"),
	"typographic minus":   swap("-", "\u2212"),
	"switch":              swap(",0\n", ",False\n", ",1\n", ",TRUE\n"),
	"row numbers":         ",t,x,u\n0,0,1.5,-1\n1,0.5,2.25,0\n2,1,-3.5,1\n3,1.5,4,1\n",
	"dates among spaces":  "t x u\n2024-03-01 10:00:00 1.5 -1\n2024-03-01 10:00:00.5 2.25 0\n2024-03-01 10:00:01 -3.5 1\n2024-03-01 10:00:01.5 4 1\n",
	"instrument": "Recorder\t\nOperator\tQ\nDate\t2024/03/01\n***End***\t\n\t\nSamples\t4\t4\t4\t\nUnit\ts\tm\tV\t\nX0\t0,0E+0\t0,0E+0\t0,0E+0\t\n***End***\t\t\t\t\n" +
		"X_Value\tt\tx\tu\tComment\n\t0\t1,5\t-1\n\t0,5\t2,25\t0\n\t1\t-3,5\t1\n\t1,5\t4\t1\n",
}

func TestDialectsReadAlike(t *testing.T) {
	for name, text := range dialects {
		t.Run(name, func(t *testing.T) {
			steps := read(t, rig(t, "time: t"), text)
			if wantSteps(t, steps, cleanSteps); steps.Period != 0.5 {
				t.Errorf("period %v", steps.Period)
			}
		})
	}
}

// Without names to look for, the shapes of the lines must show where the rows start.
func TestDialectsReadAlikeByPosition(t *testing.T) {
	for name, text := range dialects {
		data := "time: 1, columns: {x: 2, u: 3}"
		switch name {
		case "text comes first", "row numbers", "instrument":
			data = "time: 2, columns: {x: 3, u: 4}"
		}
		t.Run(name, func(t *testing.T) { wantSteps(t, read(t, rig(t, data), text), cleanSteps) })
	}
}

func TestNoHeader(t *testing.T) {
	p, rows := rig(t, "columns: {x: 2, u: 3}"), swap("t,x,u\n", "")
	wantSteps(t, read(t, p, rows), cleanSteps)
	wantSteps(t, read(t, p, "0,1,2\n"+rows), cleanSteps, "for the header")
	wantSteps(t, read(t, p, "gain,2\n"+rows), cleanSteps, "skipped 1 line above the first row")
	wantRefusal(t, rig(t, ""), "a.csv has no header to find \"x\" in; set data.columns.x", rows)
}

func TestOriginsAreAnEditorsLines(t *testing.T) {
	const text = "title\n\nt,x,u,note\n0,1,1,\"a\nb\"\n# c\n\n0.5,2,1,\n1,3,1,\n"
	for _, end := range []string{"\n", "\r\n", "\r\r\n", "\r"} {
		steps := read(t, rig(t, "time: t"), "t,x,u\n0,7,7\n0.5,8,8\n", strings.ReplaceAll(text, "\n", end))
		if got := steps.Origins[1:]; len(got) != 2 || got[0] != (Origin{1, 4, 8, false}) || got[1] != (Origin{1, 8, 9, true}) {
			t.Errorf("%q: %v", end, got)
		}
	}
}

func TestRefusalsNameTheCause(t *testing.T) {
	for _, c := range []struct{ data, text, want string }{
		{"", "", "a.csv is empty"},
		{"", "t,x,u\n", "no row of numbers"},
		{"", "t,x,u\n0,1,2\n", "a.csv has 1 row, and a step takes 2"},
		{"stride: 9", clean, "data.stride is 9"},
		{"", "PK\x03\x04abc", "workbook"},
		{"", `{"x": 1, "u": 2}`, "JSON"},
		{"", "\x07\x01\x02\x00\x03", "not text"},
		{"", zipped(clean)[:30], "gzip file is damaged"},
		{"", swap("x", "xx"), `a.csv:1: no column is called "x"; set data.columns.x`},
		{"", "x,y\n" + swap("x", "level"), `level`},
		{"", swap("x", "x'"), `no column is called "x"`},
		{"", swap("x", "x[0]"), `no column is called "x"`},
		{"", swap("t", "x"), `columns 1 and 2 both match "x"`},
		{"columns: {x: 4}", clean, "has 3 columns, and data.columns.x asks for number 4"},
		{"columns: {x: u}", clean, "would serve both"},
		{"time: when", clean, "set data.time"},
		{"", "x,u\n1,5,2,5\n2,5,3,5\n", "a.csv:2: the row has 4 fields and the header, on line 1, has 2"},
		{"", "x,u,mode\n0,5,1,a\n0,6,1,a\n", "the row has 4 fields"},
		{"", "x,u\n1,10%\n2,20%\n", `"10%" in column "u" is not a number`},
		{"", "x,u\n1,1\n2,1\nx,u,run\n4,1,7\n5,1,7\n", "a.csv:4: this header differs from that on line 1"},
		{"", "x u\n1 0.5 2\n2 0.6 3\n", "name every column"},
		{"", "wall time x u\n1 0.5 2\n2 0.6 3\n", "put names that hold spaces in quotes"},
		{"", "t,x,u\n0,1 m,2\n1,2 m,2\n2,3 m,2\n", `a.csv:2: "1 m" in column "x" is not a number`},
		{"", "x,u\n1,2\n(1),2\n(2),2\n(3),2\n4,2\n", "without units or brackets"},
		{"", "t,x,u\n0,,2\n1,,2\n", `column "x" is empty`},
		{"", "t,x,u\n0,low,2\n1,high,2\n", `holds no numbers, only such as "low"`},
		{"", clean + strings.Repeat("2,3,4\n", 9) + strings.Repeat("2,3,4,5\n", 3), "another number of fields"},
		{"", clean + "t,u,x\n2,1,5\n", "a.csv:6: this header has the columns in another order"},
		{"", "x," + strings.Repeat("y", 1<<20), "a.csv:1: the line passes the limit of 1 MiB"},
		{"", strings.Repeat("1,", table.MaxColumns+1), "limit of 20000 columns"},
	} {
		wantRefusal(t, rig(t, c.data), c.want, c.text)
	}
}

func TestStrictestNameWins(t *testing.T) {
	p := rig(t, "time: t", "name: x", "name: T")
	wantSteps(t, read(t, p, swap("x", "T")), cleanSteps)
	wantRefusal(t, p, "would serve both", clean)
	wantSteps(t, read(t, rig(t, `time: t, columns: {x: "tank level", u: "control[1]"}`), swap("x", "TankLevel [m]", "u", "control[1]")), cleanSteps)
}
