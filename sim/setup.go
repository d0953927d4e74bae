package sim

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/parapet-shield/parapet/offline"
	"github.com/parapet-shield/parapet/offline/problem"
	"github.com/parapet-shield/parapet/shield"
	"github.com/parapet-shield/parapet/sim/internal/match"
)

// A Setup decides what is simulated for a problem and its shield: which model,
// which plant and which policy. It opens each at most once, and is not safe for
// concurrent use. Only Problem is required.
type Setup struct {
	Problem *problem.Problem

	// Shield and Certificate are the files that a compile wrote. With both, a
	// learned model is the shield's own; otherwise it is fitted afresh.
	Shield, Certificate []byte

	// ShieldName and CertificateName are what warnings call those files.
	ShieldName, CertificateName string

	Options offline.Options

	// Warn, when set, is told of each choice that makes the runs a weaker test.
	Warn func(message string)

	loaded *shield.Shield
	model  *offline.Model
}

// A Source says where a plant comes from.
type Source string

// The sources.
const (
	FromPlant    Source = "plant"    // the problem's plant, which the compiler does not read
	FromDynamics Source = "dynamics" // the formulas that the shield was compiled from
	FromModel    Source = "model"    // the model that was learned from the logs
)

// PolicyNames returns the names that [Setup.Policy] takes.
func PolicyNames() []string { return []string{"random", "adversary", "curious"} }

// Load returns the shield, ready to run, or nil if there is none. The error is
// a [shield.ErrMismatch] if it has other axes than the problem.
func (s *Setup) Load() (*shield.Shield, error) {
	if s.Shield == nil || s.loaded != nil {
		return s.loaded, nil
	}
	loaded, err := shield.Load(s.Shield, shield.MemoryLimit(match.MaxShieldBytes))
	if err != nil {
		return nil, err
	}
	if err := match.Axes(s.Problem, loaded); err != nil {
		return nil, err
	}
	s.loaded = loaded
	return loaded, nil
}

// Learns reports whether the problem's model is learned from logs.
func (s *Setup) Learns() bool { return len(s.Problem.Data.Files) > 0 || len(s.Options.Logs) > 0 }

// Changes returns how the problem and its logs differ from the shield's inputs.
func (s *Setup) Changes() []offline.Change {
	// Logs that cannot be read are reported by whatever needs them.
	changes, _ := offline.Stale(s.Problem, s.Shield, s.Options)
	return changes
}

func (s *Setup) changedLog() *offline.Change {
	for _, change := range s.Changes() {
		if change.Role == "log" {
			return &change
		}
	}
	return nil
}

// Model returns the problem's dynamics or its learned model. That is the
// shield's own wherever it can be rebuilt, and is otherwise fitted afresh.
func (s *Setup) Model(ctx context.Context) (_ *offline.Model, err error) {
	if s.model != nil {
		return s.model, nil
	}
	var certificate []byte
	if s.Shield != nil && s.Learns() {
		switch change := s.changedLog(); {
		case change != nil:
			s.warnf("%v since %s was compiled, so the model is fitted afresh", change, cmp.Or(s.ShieldName, "the shield"))
		case s.Certificate == nil:
			s.warnf("there is no %s, so the model is fitted afresh", cmp.Or(s.CertificateName, "certificate"))
		default:
			certificate = s.Certificate
		}
	}
	s.model, err = offline.OpenModel(ctx, s.Problem, certificate, s.Options)
	return s.model, err
}

// Plant returns the problem's plant formulas or, failing those, what a compile
// believes. Beside logs, dynamics are only a prior mean, and so are not run.
func (s *Setup) Plant(ctx context.Context) (Plant, Source, error) {
	p, source := s.Problem, FromPlant
	if p.Plant == nil && p.PlantODE == nil {
		source = FromDynamics
	}
	switch {
	case !s.Learns():
		plant, err := FormulaPlant(p)
		return plant, source, err
	case source == FromPlant:
		plant, err := s.plantWithEstimatedNoise(ctx)
		return plant, source, err
	}
	m, err := s.Model(ctx)
	if err != nil {
		return nil, "", err
	}
	s.warnf("%s has no plant, so the learned model is run: this is no independent check of the model", s.name())
	if p.Method != problem.Predictive {
		return ModelPlant(m), FromModel, nil
	}
	plant, err := s.linearPlant(m)
	return plant, FromModel, err
}

// plantWithEstimatedNoise gives the noise of the logs to the states that state none.
func (s *Setup) plantWithEstimatedNoise(ctx context.Context) (Plant, error) {
	plant, err := formulaPlant(s.Problem)
	if err != nil {
		return nil, err
	}
	unstated := func(state int) bool { return s.Problem.States[state].Noise == nil }
	for d, state := range s.Problem.States {
		if !unstated(d) {
			continue
		}
		m, err := s.Model(ctx)
		if err != nil {
			return nil, err
		}
		plant.estimateNoise(m, unstated)
		estimate := fmt.Sprintf("sd %.3g", m.Noise()[d].SD)
		if plant.envelope != nil {
			estimate = "the widest that their envelope allows"
		}
		s.warnf("%s has no stated noise, so the plant gets the estimate from the logs (%s)", state.Name, estimate)
	}
	return plant, nil
}

// linearPlant runs the shield's linear model or, without a shield, that of the logs.
func (s *Setup) linearPlant(m *offline.Model) (Plant, error) {
	loaded, err := s.Load()
	if err != nil {
		return nil, err
	}
	plans := loaded.Plans()
	if plans == nil {
		plans = m.Plans()
	}
	residuals := make([][]float64, len(s.Problem.States))
	for d := range residuals {
		residuals[d] = m.Residuals(d)
	}
	return newLinearPlant(s.Problem, plans, residuals)
}

// Policy returns the policy that has one of the [PolicyNames], set to face the
// shield on a plant.
func (s *Setup) Policy(ctx context.Context, name string, plant Plant) (Policy, error) {
	loaded, err := s.Load()
	if err != nil {
		return nil, err
	}
	switch {
	case !slices.Contains(PolicyNames(), name):
		return nil, fmt.Errorf("no policy is named %q; the policies are %q", name, PolicyNames())
	case name == "adversary":
		return Adversary(s.Problem, plant, loaded), nil
	case name == "curious" && s.Problem.Method == problem.Predictive:
		return nil, errors.New("the curious policy follows the error bound of a grid's model, which method predictive does not have; use the adversary or random")
	case name == "curious" && s.Learns():
		m, err := s.Model(ctx)
		if err != nil {
			return nil, err
		}
		return Curious(s.Problem, m, loaded), nil
	case name == "curious":
		s.warnf("%s learns nothing from logs, so the curious policy proposes at random", s.name())
	}
	return Random(s.Problem), nil
}

// Replay is [Replay] against the shield's own model. Any other would say nothing
// of the shield, so the logs that a grid was learned from must be unchanged.
func (s *Setup) Replay(ctx context.Context, t *offline.Transitions) (*Review, error) {
	loaded, err := s.Load()
	if err != nil {
		return nil, err
	}
	if loaded.Plans() != nil {
		return Replay(ctx, s.Problem, loaded, nil, t)
	}
	if change := s.changedLog(); change != nil {
		return nil, fmt.Errorf("the shield's model cannot be rebuilt, since %v; restore the logs that it was compiled from, or compile again", change)
	}
	m, err := s.Model(ctx)
	if err != nil {
		return nil, err
	}
	return Replay(ctx, s.Problem, loaded, m, t)
}

func (s *Setup) name() string { return cmp.Or(s.Problem.Source.Name, "the problem") }

func (s *Setup) warnf(format string, a ...any) {
	if s.Warn != nil {
		s.Warn(fmt.Sprintf(format, a...))
	}
}
