package logs

import (
	"fmt"
	"strings"
	"testing"
	"unicode/utf8"
)

// rewrite returns the rows of a walk, each as a function makes it of its fields.
func rewrite(rows []string, row func(i int, t, x, u string) string) (text string) {
	for i, line := range rows {
		fields := strings.Split(strings.TrimSpace(line), ",")
		text += row(i, fields[0], fields[1], fields[2]) + "\n"
	}
	return text
}

func TestExportsGiveEveryStep(t *testing.T) {
	rows := walk(1, 200, "%.4f")
	const segment = "Channels\t2\t\nSamples\t1\t1\nDate\t2024/03/01\t2024/03/01\nX0\t0.0E+0\t0.0E+0\n***End_of_Header***\t\t\nt\tx\tu\tComment\n"
	segments := func(length int) string {
		return "Recorder\t\nVersion\t2\n" + rewrite(rows, func(i int, t, x, u string) string {
			return map[bool]string{true: "\t\n" + segment}[i%length == 0] + t + "\t" + x + "\t" + u
		})
	}
	labelled := func(label func(i int) string) string {
		return "id,t,x,u\n" + rewrite(rows, func(i int, t, x, u string) string { return strings.Join([]string{label(i), t, x, u}, ",") })
	}
	rowNames := func(format string, step int) string {
		return rewrite(rows, func(i int, t, x, u string) string { return fmt.Sprintf(format, 1+step*i, t, x, u) })
	}
	for name, c := range map[string]struct{ text, note string }{
		"a header to each row":   {segments(1), "of text among the rows"},
		"a header to three rows": {segments(3), "of text among the rows"},
		"a header to fifty rows": {segments(50), "of text among the rows"},
		"one id with a letter":   {labelled(func(i int) string { return map[bool]string{true: "A"}[i == 150] + fmt.Sprint(i) }), ""},
		"ids that are words":     {labelled(func(i int) string { return []string{"spare", "7", "8"}[i%3] }), ""},
		"one id that is a word":  {labelled(func(i int) string { return map[bool]string{true: "max", false: "7"}[i == 150] }), ""},
		"row names in words":     {`"t" "x" "u"` + "\n" + rowNames(`"r%d" %s %s %s`, 1), "the row's name"},
		"a total below ids":      {labelled(func(i int) string { return fmt.Sprint(i) }) + "Gesamt,1,2,3\n", "1 line of text"},
		"words in a later column": {"t,x,code,u\n" + rewrite(rows, func(i int, t, x, u string) string {
			return strings.Join([]string{t, x, []string{"E7", "1", "2"}[i%3], u}, ",")
		}), ""},
		"row names":           {`"t" "x" "u"` + "\n" + rowNames(`"%d" %s %s %s`, 1), "the row's name"},
		"some of the rows":    {`"t","x","u"` + "\n" + rowNames(`"%d",%s,%s,%s`, 3), "the row's name"},
		"row names, unquoted": {"t\tx\tu\n" + rowNames("%d\t%s\t%s\t%s", 1), "the row's name"},
		"a JSON preamble":     {"{\n \"rig\": \"two\"\n}\n" + series(rows), ""},
		"guarded names":       {"t,'x,'u\n" + strings.Join(rows, ""), ""},
	} {
		t.Run(name, func(t *testing.T) {
			p := rig(t, "time: t")
			wantSteps(t, read(t, p, c.text), show(read(t, p, series(rows))), strings.FieldsFunc(c.note, func(r rune) bool { return r == '|' })...)
		})
	}
}

// A header that names the count of rows lacks the name of some other column.
func TestACounterIsNoRowName(t *testing.T) {
	text := "k,x,u\n" + rewrite(walk(1, 30, "%.4f"), func(i int, _, x, u string) string { return fmt.Sprintf("%d,%s,%s,7", i+1, x, u) })
	wantRefusal(t, rig(t, ""), "name every column", text)
}

func TestDocumentsAreNamed(t *testing.T) {
	for text, want := range map[string]string{
		"[\n {\n  \"x\": 0.6,\n  \"u\": 1\n },\n {\n  \"x\": NaN,\n  \"u\": 2\n }\n]\n": "is JSON",
		"\ufeff {\r\n \"x\": [\r\n  1,\r\n  2,\r\n  3":                                  "is JSON",
		"{\"x\": 1, \"u\": 2}\n{\"x\": 2, \"u\": 2}\n":                                  "is JSON",
		"[[1, 2],\n [3, 4]]":                            "is JSON",
		"<?xml version=\"1.0\"?>\n<log>\n1,2\n</log>\n": "is XML",
	} {
		wantRefusal(t, rig(t, ""), want, text)
	}
}

func TestALastNumberThatWasCutIsDropped(t *testing.T) {
	p := rig(t, "time: t")
	for _, format := range []string{"%.4f", "%.5e", "%.0f"} {
		text := strings.TrimSpace("t,u,x\n" + rewrite(walk(1, 50, "%v"), func(i int, t, _, u string) string {
			return fmt.Sprintf("%s,%s,"+format, t, u, 1000+float64(i*i)/7)
		}))
		if steps := read(t, p, text); steps.Len() != 49 || len(steps.Notes) > 0 {
			t.Errorf("%s: a whole last line gives %d steps, %q", format, steps.Len(), steps.Notes)
		}
		for end := strings.LastIndex(text, ",") + 1; end < len(text); end++ {
			if steps := read(t, p, text[:end]); steps.Len() != 48 || len(steps.Notes) == 0 {
				t.Errorf("%q gives %d steps, %q", text[end-12:end], steps.Len(), steps.Notes)
			}
		}
		if steps := read(t, p, text[:len(text)-1]+"\n"); steps.Len() != 49 {
			t.Errorf("%s: a short number with its line end gives %d steps", format, steps.Len())
		}
	}
}

func TestALatin1NameIsRecordedInUTF8(t *testing.T) {
	steps, err := Within(0).Read(t.Context(), rig(t, ""), []File{{Name: "gr\xf6\xdfe.csv", Data: []byte(clean)}})
	if err != nil || steps.Files[0].Name != "größe.csv" || !utf8.ValidString(steps.Notes[0]) {
		t.Errorf("%+v, %v", steps, err)
	}
}
