// Package offline compiles a problem and its logs into a shield, and verifies
// one. docs/explanation/architecture.md follows the stages.
package offline

import (
	"cmp"
	"context"
	"fmt"

	"github.com/parapet-shield/parapet/offline/problem"
)

// Compile learns or encloses the problem's dynamics, finds a barrier, and
// prunes the controls that the barrier cannot carry. If the problem is well
// formed but cannot be certified, the error is a [*Refusal].
//
// Compile does not change p. On one machine the same inputs give the same
// bytes, however many processors it uses.
func Compile(ctx context.Context, p *problem.Problem, opts Options) (*Result, error) {
	if opts.Effort = cmp.Or(opts.Effort, 1); !(opts.Effort > 0) {
		return nil, fmt.Errorf("the effort is %v; give a number above 0", opts.Effort)
	}
	if err := p.Validate(); err != nil {
		return nil, err
	}
	p = p.WithDefaults()
	return methodOf(p).compile(opts.withProgress(ctx), p, opts)
}
