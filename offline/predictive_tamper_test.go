package offline_test

import (
	"errors"
	"slices"
	"testing"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/offline"
)

func TestVerifyRejectsTamperedPlans(t *testing.T) {
	keepRows := func(keep func(artifact.Row) bool) func(*artifact.Plans) {
		return func(p *artifact.Plans) {
			p.Gains[0].Rows = slices.DeleteFunc(p.Gains[0].Rows, func(r artifact.Row) bool { return !keep(r) })
		}
	}
	tamperings := map[string]func(*artifact.Plans){
		"a wider row":          func(p *artifact.Plans) { p.Gains[0].Rows[0].Hi += 0.01 },
		"a changed weight":     func(p *artifact.Plans) { p.Gains[0].Rows[1].Weights[0] *= 0.9 },
		"no row at rest":       keepRows(func(r artifact.Row) bool { return r.Step != artifact.AtRest }),
		"no first row":         keepRows(func(r artifact.Row) bool { return r.Step != 0 }),
		"no rows between":      keepRows(func(r artifact.Row) bool { return r.Step <= 0 }),
		"no rows of a control": keepRows(func(r artifact.Row) bool { return r.Limit == 0 }),
		"another gain":         func(p *artifact.Plans) { p.Gains[0].Feedback[0][0] *= 1.05 },
		"an unstable gain":     func(p *artifact.Plans) { p.Gains[0].Feedback[0][0] *= -50 },
		"no slop":              func(p *artifact.Plans) { p.Gains[0].Slop[0] = 0 },
		"another model":        func(p *artifact.Plans) { p.Model.Next[0][len(p.Model.Next[0])-1] += 0.01 },
		"another centre":       func(p *artifact.Plans) { p.Model.Centre[0] += 0.1 },
		"a wider limit":        func(p *artifact.Plans) { p.Limits[0].Hi += 0.1 },
		"another start":        func(p *artifact.Plans) { p.Model.Before[0][len(p.Model.Before[0])-1] += 0.5 },
		"a deeper inset":       func(p *artifact.Plans) { p.Limits[0].Inset += 0.5 },
		"another usual range":  func(p *artifact.Plans) { p.Figures.Usual[0][0] = 0 },
		"no warm-up":           func(p *artifact.Plans) { p.Model.Warmup = 0 },
		"deaf watches":         func(p *artifact.Plans) { p.Watches[0].Hi += 0.5 },
		"a boastful range":     func(p *artifact.Plans) { p.Figures.Holdable[0][1] += 0.05 },
		"a boastful share":     func(p *artifact.Plans) { p.Figures.LogPassed, p.Figures.CertifiedShare = 1, 1 },
	}
	for name, c := range map[string]struct {
		problem string
		opts    offline.Options
	}{
		"formulas": {"period: 0.1\nstates: [{name: y, range: [-1, 1], noise: 0.005}, {name: v, range: [-1, 1], noise: 0.005}]\node: {y: v, v: u + 0.1*y^3}", offline.Options{}},
		"logs":     {"states: [{name: y, range: [-1, 1]}]", boomRig.log(1, 1000)},
	} {
		p := parsePredictive(t, c.problem+"\ncontrols: [{name: u, range: [-1, 1], delay: 1}]\nhorizon: 100\nrisk: 0.01")
		if name == "logs" {
			p.Controls[0].Delay = 0
		}
		result := compileAndVerify(t, p, c.opts)
		rejects := func(how string, a *artifact.Artifact) {
			data, err := artifact.Encode(a)
			if err != nil {
				t.Fatal(err)
			}
			_, err = offline.Verify(t.Context(), p, data, result.Certificate, c.opts)
			if _, ok := errors.AsType[*offline.Rejection](err); !ok {
				t.Errorf("%s, %s: got %v", name, how, err)
			}
		}
		rejects("nine tenths of the margins", withMargins(t, result, 0.9))
		for how, tamper := range tamperings {
			a := withMargins(t, result, 1)
			tamper(a.Plans)
			rejects(how, a)
		}
	}
}

func TestVerifyFindsThePredictiveFindingsAgain(t *testing.T) {
	r := firstOrder("narrow", func(x, u float64) float64 { return 0.2*u - 0.05*x }, keptWithin(0.3, levels(-1, 1, 30)))
	p, logs := r.problem(t), r.log(1, 1000)
	result := compileAndVerify(t, p, logs)
	result.Artifact.Findings = nil
	data, err := artifact.Encode(result.Artifact)
	if err != nil {
		t.Fatal(err)
	}
	v, err := offline.Verify(t.Context(), p, data, result.Certificate, logs)
	if err != nil || !slices.ContainsFunc(v.Findings(), func(f artifact.Finding) bool { return f.Check == "coverage" && f.Undermines }) {
		t.Errorf("got %v, %v", v, err)
	}
}
