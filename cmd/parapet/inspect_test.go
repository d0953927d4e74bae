package main

import (
	"strings"
	"testing"

	"github.com/parapet-shield/parapet/artifact"
)

func TestInspectLearnedShield(t *testing.T) {
	a := tinyShield()
	a.Guarantee.Confidence, a.Guarantee.Period, a.Undecided = 0.99, 0.5, 1
	a.Assumptions = []artifact.Assumption{
		{Name: "noise", State: "x", Value: "sd 0.1"},
		{Name: "norm_bound", State: "x", Value: "3", Estimated: true},
	}
	a.Findings = []artifact.Finding{{Check: "tails", State: "x", Message: "M", Threat: "T", Advice: "A", Undermines: true}}
	_, stdout, _ := runInProcess(t, nil, "inspect", saveShield(t, a), "--steps", "16")
	text := strings.Join(strings.Fields(stdout), " ")
	for _, want := range []string{
		"within 8 steps (4 s) with probability at most 0.25,",
		"at most 0.125 + T x 0.0157 ",
		"at most 0.375 over 16 steps (8 s)",
		"period 0.5 s",
		"confidence 99% that the learned model is as accurate as assumed; that is an estimate",
		"IN DOUBT",
		"permitted volume 25.0%",
		"undecided pairs 1,",
		"stated noise of x: sd 0.1 estimated norm bound of x: 3",
		"tails in x (undermines the guarantee) seen: M threat: T advice: A",
	} {
		if !strings.Contains(text, want) {
			t.Errorf("no %q in\n%s", want, stdout)
		}
	}

	a.Assumptions[1].Estimated, a.Findings[0].Undermines = false, false
	_, stdout, _ = runInProcess(t, nil, "inspect", saveShield(t, a))
	if strings.Contains(stdout, "estimate") || strings.Contains(stdout, "DOUBT") || !strings.Contains(stdout, "tails") {
		t.Errorf("with stated assumptions and a mild finding, got\n%s", stdout)
	}
}

func TestTextFromAShieldStaysText(t *testing.T) {
	const text = "a\x1b[2J\u009b\r\nFORGED"
	a := tinyShield()
	a.Name, a.States[0].Name, a.Controls[0].Name = text, text, text+"u"
	b := *a
	b.Cells = []uint32{0, 0}
	a.Assumptions = []artifact.Assumption{{Name: text, State: text, Value: text}}
	a.Findings = []artifact.Finding{{Check: text, State: text, Message: text, Threat: text, Advice: text}}
	a.Inputs = []artifact.Input{{Role: "log", Name: text}}
	path := saveShield(t, a)
	for _, args := range [][]string{
		{"inspect", path}, {"inspect", path, "--json"}, {"inspect", path, "--map", "z"},
		{"diff", path, saveShield(t, &b)}, {"filter", path},
	} {
		_, stdout, stderr := runInProcess(t, strings.NewReader("?\n"), args...)
		got := stdout + stderr
		if strings.ContainsAny(got, "\x1b\u009b\r") || strings.Contains(got, "\nFORGED") || !strings.Contains(got, "FORGED") {
			t.Errorf("%s printed %q", args, got)
		}
	}
}
