package offline

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/offline/internal/budget"
	"github.com/parapet-shield/parapet/offline/internal/cert"
	"github.com/parapet-shield/parapet/offline/internal/check"
	"github.com/parapet-shield/parapet/offline/internal/grid"
	"github.com/parapet-shield/parapet/offline/internal/learn"
	"github.com/parapet-shield/parapet/offline/internal/logs"
	"github.com/parapet-shield/parapet/offline/internal/regress"
	"github.com/parapet-shield/parapet/offline/problem"
)

// A Verification is a shield whose guarantee holds, on its assumptions.
type Verification struct {
	Artifact *artifact.Artifact
	Pairs    int64 // those checked: all that the shield can output in a safe cell
}

// A Rejection is the error of Verify when the answer is no.
type Rejection struct {
	// Check is what failed:
	//
	//	"stale"      an input has changed since the shield was compiled
	//	"claim"      the shield contradicts the problem, its certificate or itself
	//	"violation"  the barrier's inequality is false for a pair
	//	"undecided"  it could be neither confirmed nor refuted for a pair
	Check  string `json:"check"`
	Reason string `json:"reason"`

	Cell    string   `json:"cell,omitempty"`    // the state cell at fault, if one is
	Control string   `json:"control,omitempty"` // the control cell at fault, if one is
	Changes []Change `json:"changes,omitempty"` // of a stale shield
}

func (r *Rejection) Error() string { return r.Reason }

// Verify confirms a shield's guarantee without trusting the compiler. It checks
// what the shield claims against the problem and the certificate, rebuilds the
// image boxes, and checks the barrier's inequality for every control that the
// shield can output. If the answer is no, the error is a [*Rejection].
//
// It needs the Logs and the Regressor that the shield was compiled with.
// docs/verify.md says what it checks and what it takes on trust.
func Verify(ctx context.Context, p *problem.Problem, shield, certificate []byte, opts Options) (*Verification, error) {
	ctx = opts.withProgress(ctx)
	if err := p.Validate(); err != nil {
		return nil, err
	}
	v := &verifier{problem: p.WithDefaults(), opts: opts}
	var err error
	if v.shield, v.cert, err = decodeBoth(shield, certificate, opts); err != nil {
		if errors.Is(err, artifact.ErrInvalid) || errors.Is(err, ErrCertificateInvalid) {
			return nil, falseClaim("%v", err) // intact, so written that way
		}
		return nil, err
	}
	for _, step := range []func(context.Context) error{
		v.checkInputs, v.checkAxes, v.checkGuarantee, v.checkCertificate, v.checkCells,
		v.rebuild, v.checkAssumptions, v.checkInequality,
	} {
		if err := step(ctx); err != nil {
			return nil, err
		}
	}
	return &Verification{Artifact: v.shield, Pairs: v.pairs}, nil
}

// A verifier holds the files, and what its steps have established so far.
type verifier struct {
	problem *problem.Problem // with its defaults and, after checkAxes, its cells
	opts    Options
	shield  *artifact.Artifact
	cert    *cert.Certificate

	logs   []logs.File       // from checkInputs; nil when nothing is learned
	grid   *grid.Grid        // from checkAxes
	data   *logs.Transitions // from rebuild; nil when nothing is learned
	system *system           // from rebuild
	pairs  int64             // from checkInequality
}

// checkInputs finds the logs, and rejects a stale shield.
func (v *verifier) checkInputs(context.Context) error {
	files, changes, err := findChanges(v.problem, v.shield, v.opts)
	if v.logs = files; len(changes) == 0 {
		return err
	}
	const mostShown = 5
	var shown []string
	for _, c := range changes[:min(len(changes), mostShown)] {
		shown = append(shown, c.String())
	}
	if more := len(changes) - mostShown; more > 0 {
		shown = append(shown, fmt.Sprintf("and %d more", more))
	}
	return &Rejection{Check: "stale", Changes: changes, Reason: "the shield is stale: " + strings.Join(shown, "; ")}
}

// rebuild forms the image boxes anew. Of a learned model it takes from the
// certificate only the parameters.
func (v *verifier) rebuild(ctx context.Context) (err error) {
	if v.logs != nil {
		if v.data, err = logs.Read(ctx, v.problem, v.logs); err != nil {
			return err
		}
	}
	if err := v.checkMemory(); err != nil {
		return err
	}
	var model *learn.Model
	switch {
	case v.data != nil:
		if model, err = learn.Rebuild(ctx, v.problem, v.data, v.cert.Learned); errors.Is(err, learn.ErrParams) {
			return falseClaim("in the certificate, %v", err)
		} else if err != nil {
			return err
		}
	case len(v.cert.Learned) > 0:
		return falseClaim("the certificate holds a learned model, and the problem has no logs")
	}
	v.system, err = newSystem(ctx, v.problem, v.grid, v.opts, model)
	return err
}

func (v *verifier) checkMemory() error {
	g, rows := v.grid, 0
	if v.data != nil {
		rows = v.data.Len()
	}
	need := budget.Verifying(g, rows)
	if v.opts.Regressor != nil {
		need += int64(g.Cells) * int64(g.ControlCells) * int64(len(g.States)) * regress.BytesPerPair
	}
	if limit := cmp.Or(v.opts.MemoryLimit, budget.Machine()); need > limit {
		return fmt.Errorf("verifying this shield needs about %s of memory, and the limit is %s", budget.Format(need), budget.Format(limit))
	}
	return nil
}

func (v *verifier) checkInequality(ctx context.Context) error {
	claim := &check.Claim{
		Grid: v.grid, Images: v.system.images, Shield: v.shield,
		Values: v.cert.Values, Beta: v.shield.Guarantee.Beta, Steps: v.cert.Steps,
	}
	for _, law := range v.system.noise {
		claim.Noise = append(claim.Noise, problem.Noise(law))
	}
	tally, err := check.Inequality(ctx, claim)
	if f, ok := errors.AsType[*check.Failure](err); ok {
		return v.explain(f)
	}
	v.pairs = tally.Total()
	return err
}

// explain puts a pair's failure in words.
func (v *verifier) explain(f *check.Failure) *Rejection {
	r := &Rejection{Cell: grid.Describe(v.grid.States, f.Cell), Control: grid.Describe(v.grid.Controls, f.Control)}
	pair := fmt.Sprintf("in the cell (%s) the shield can output the control (%s)", r.Cell, r.Control)
	if f.Point == nil {
		r.Check = "undecided"
		r.Reason = fmt.Sprintf("%s, which is undecided: with its image box split into up to %d parts, the expected barrier value is still bounded only by %.9g, and the limit is %.9g",
			pair, check.MaxParts, f.Value, f.Limit)
		return r
	}
	var point []string
	for d, x := range f.Point {
		point = append(point, fmt.Sprintf("%s = %.6g", v.grid.States[d].Name, x))
	}
	r.Check = "violation"
	r.Reason = fmt.Sprintf("%s, which breaks the barrier: at the point (%s) of its image box the expected barrier value is %.9g, and the limit is %.9g",
		pair, strings.Join(point, ", "), f.Value, f.Limit)
	return r
}
