package offline

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/offline/internal/grid"
	"github.com/parapet-shield/parapet/offline/internal/logs"
	"github.com/parapet-shield/parapet/offline/internal/models/gp"
	"github.com/parapet-shield/parapet/offline/internal/verifying/certfile"
	"github.com/parapet-shield/parapet/offline/problem"
)

// A Verification is a shield whose guarantee holds, on its assumptions.
type Verification struct {
	Artifact *artifact.Artifact
	Pairs    int64 // those checked: all that the shield can output in a safe cell; 0 without a grid

	findings *[]artifact.Finding // behind a pointer, so that the type is comparable
}

// Findings returns the findings that Verify recomputed. They may be more than a
// shield records, if an earlier release compiled it.
func (v *Verification) Findings() []artifact.Finding {
	if v.findings == nil {
		return nil
	}
	return *v.findings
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
// docs/reference/verify.md says what it checks and what it takes on trust.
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
	v.findings = v.shield.Findings
	if err := inTurn(ctx, v.checkInputs, v.checkAxes, v.checkGuarantee, v.checkCertificate); err != nil {
		return nil, err
	}
	if err := methodOf(v.problem).verify(ctx, v); err != nil {
		return nil, err
	}
	return &Verification{Artifact: v.shield, Pairs: v.pairs, findings: new(v.findings)}, nil
}

// inTurn runs steps until one fails.
func inTurn(ctx context.Context, steps ...func(context.Context) error) error {
	for _, step := range steps {
		if err := step(ctx); err != nil {
			return err
		}
	}
	return nil
}

// A verifier holds the files, and what its steps have established so far.
type verifier struct {
	problem *problem.Problem // with its defaults and, after checkAxes, its cells
	opts    Options
	shield  *artifact.Artifact
	cert    *certfile.Certificate

	logs   []logs.File       // from checkInputs, until readLogs
	grid   *grid.Grid        // from layGrid
	data   *logs.Transitions // from readLogs; nil when nothing is learned
	model  *gp.Model         // from rebuild; nil when nothing is learned
	system *system           // from rebuild
	pairs  int64             // from checkInequality

	findings []artifact.Finding // the shield's, until its method has recomputed them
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

// readLogs forms the transitions, if anything is learned, and lets go of the files.
func (v *verifier) readLogs(ctx context.Context) (err error) {
	if v.logs == nil {
		return nil
	}
	size := sizeOf(v.logs...)
	v.data, err = v.opts.stepsIn(ctx, v.problem, v.logs)
	v.logs = nil
	releaseFiles(size)
	return err
}
