package logs

import (
	"testing"
)

func TestDecimalMarks(t *testing.T) {
	for _, c := range []struct{ data, text, want string }{
		{"", "x,u\n1.234,1\n2.345,1\n", "1.234,1>2.345"},
		{"", "x;u\n1,234;1\n2,345;1\n", "1.234,1>2.345"},
		{"", "x\tu\n1,234\t0,5\n2,345\t1\n", "1.234,0.5>2.345"},
		{"", "x;u\n1.234;1\n2.345,5;1\n", "1234,1>2345.5"},
		{"", "x;u\n1.234;1\n0,5;1\n", "1234,1>0.5"},
		{"", "x,u\n\"1,234\",1\n\"1,000,345.5\",1\n", "1234,1>1000345.5"},
		{"", "x;u\n1\u00a0234,5;1\n2\xa0345;1'000\n", "1234.5,1>2345"},
		{`decimal: "."`, "x\tu\n1,234\t1\n2,345\t1\n", "1234,1>2345"},
		{`decimal: ","`, "x\tu\n1,234\t1\n2.345\t1\n", "1.234,1>2345"},
	} {
		wantSteps(t, read(t, rig(t, c.data), c.text), c.want)
	}
	for _, text := range []string{
		"x\tu\n1,234\t1\n2,345\t1\n",
		"x,u\n\"1,234\",0.5\n999,1\n",
		"x;u\n1.234;0,5\n2.345;1\n",
		"x;u\n1.002;1\n998;1\n",
	} {
		wantRefusal(t, rig(t, ""), "may mark decimals or thousands; set data.decimal", text)
	}
	wantRefusal(t, rig(t, `decimal: ","`), "does not agree with data.decimal", clean)
}

func TestMissingValueDropsOnlyWhatTouchesIt(t *testing.T) {
	p := rig(t, "")
	for _, hole := range []string{"", "NaN", "-inf", "n/a", "#N/A", "#DIV/0!", "1e999", "Bad Input", "-1.#IND"} {
		wantSteps(t, read(t, p, "x,u\n1,0\n2,0\n"+hole+",0\n4,0\n5,0\n"), "1,0>2 | 4,0>5",
			`found 1 value missing or not finite in column "x" (a.csv:4)`, "dropped 2 transitions")
		wantSteps(t, read(t, p, "x,u\n1,0\n2,"+hole+"\n3,0\n4,0\n"), "1,0>2 | 3,0>4", `in column "u" (a.csv:3)`, "dropped 1 transition")
	}
	wantSteps(t, read(t, p, "x,u\n1,0\n2,0\n3.3.3,0\n4,0\n5,0\n"), "1,0>2 | 4,0>5", "being no number (a.csv:4)", "dropped 2")

	wantSteps(t, read(t, rig(t, "stride: 2"), "x,u\nnan,nan\n2,0\n3,0\n4,0\n5,0\n"), "3,0>5", `"x"`, `"u"`, "dropped 1")

	wantSteps(t, read(t, p, "x,u\n1,\n2,\n3,\n4,\n5,0\n6,\n"), "5,0>6", "found 5 values", "dropped 4", "data.period")

	// Within a stride the states are not used, and the steps keep their places.
	const text = "x,u\n1,0\nnan,0\n3,0\n4,nan\n5,0\n6,0\n7,0\n"
	wantSteps(t, read(t, rig(t, "stride: 2"), text), "1,0>3 | 5,0>7", `"x"`, `"u"`, "dropped 1 transition")
}

func TestLinesThatAreNoRowsSplitARun(t *testing.T) {
	for line, note := range map[string]string{
		"sensor lost": "1 line of text", "x,u": "1 line of text", "Total,7": "1 line of text",
		"3": "too few or too many fields", "3,03,0": "too few or too many fields",
	} {
		wantSteps(t, read(t, rig(t, ""), "x,u\n1,0\n2,0\n"+line+"\n4,0\n5,0\n"), "1,0>2 | 4,0>5", note)
	}
	wantSteps(t, read(t, rig(t, ""), "x,u\n1,0\n2,0\n#3,0\n4,0\n5,0\n"), "1,0>2 | 4,0>5", "behind a comment mark", "dropped 2")

	wantSteps(t, read(t, rig(t, ""), "x,u\n1,0\n,\n2,0\n,\n"), "1,0>2", "1 row of bare separators; write NaN there if a sample was lost (a.csv:3)")

	// A separator in free text does harm only if it moves a column.
	wantSteps(t, read(t, rig(t, ""), "a,x,u,b\nk,1,0,\nk,2,0,p, q\nk,9,3,0,r\nk,4,0,\nk,5,0,\n"), "1,0>2 | 4,0>5", "too many fields (a.csv:4)")

	// Stamps show that no row was lost.
	wantSteps(t, read(t, rig(t, "time: t"), swap("1,-3.5", "battery low\n1,-3.5")), cleanSteps, "1 line of text among the rows (a.csv:4)")
}
