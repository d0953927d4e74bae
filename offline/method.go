package offline

import (
	"context"

	"github.com/parapet-shield/parapet/offline/problem"
)

// A method makes shields of one kind, and checks them.
type method interface {
	// compile takes a valid problem with its defaults, which it may change.
	compile(ctx context.Context, p *problem.Problem, opts Options) (*Result, error)

	// verify takes over once the files are decoded and known not to be stale.
	verify(ctx context.Context, v *verifier) error
}

// methodOf is the one place where a problem's method is chosen.
func methodOf(p *problem.Problem) method {
	switch p.Method {
	case problem.Paper:
		return paperMethod
	case problem.Horizon:
		return horizonMethod
	case problem.Predictive:
		return predictiveMethod{}
	}
	return regionMethod
}
