package linear

import (
	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/offline/internal/logs"
	"github.com/parapet-shield/parapet/offline/problem"
)

func (m *Machine) linearise(p *problem.Problem, _ *logs.Transitions, _ *artifact.LinearModel) error {
	return p.Errorf("method", "method: predictive does not support formulas; give logs alone")
}
