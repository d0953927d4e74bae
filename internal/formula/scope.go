package formula

import (
	"errors"
	"fmt"
	"slices"

	"github.com/parapet-shield/parapet/artifact"
)

// Limits on named terms.
const (
	MaxTerms = 1000

	// MaxOperations is the most distinct operations and constants in a formula
	// and the terms that it uses.
	MaxOperations = 1 << 17

	// maxDefined is the most of those in all the terms, each counted with the
	// terms that it uses.
	maxDefined = 1 << 21
)

// A Scope holds the names that formulas may use: variables, and terms. Once its
// terms are defined it is safe from many goroutines.
type Scope struct {
	names   []string // the variables, then the terms
	terms   []term
	defined int // the nodes of the terms
}

// A term is a parsed formula of either kind.
type term struct {
	*Formula
	isCondition bool
}

// NewScope returns a scope in which names[v] is variable v. There are at most
// MaxVariables names.
func NewScope(names []string) *Scope { return &Scope{names: slices.Clone(names)} }

// ScopeOf returns the scope of a problem p, as in ScopeOf(p.Inputs(), p.Define, p.Errorf):
// its inputs are the variables, and its terms are defined in order.
func ScopeOf[Term ~struct{ Name, Text string }](inputs []artifact.Axis, terms []Term, errorf func(key, format string, args ...any) error) (*Scope, error) {
	s := new(Scope)
	for _, a := range inputs {
		s.names = append(s.names, a.Name)
	}
	for _, term := range terms {
		t := struct{ Name, Text string }(term)
		if err := s.Define(t.Name, t.Text); err != nil {
			return nil, errorf("define."+t.Name, "%v", err)
		}
	}
	return s, nil
}

// Define gives a name to a formula or a condition, for use in later ones.
func (s *Scope) Define(name, text string) error {
	switch at := slices.Index(s.names, name); {
	case name == "":
		return errors.New("the term has no name; give it one")
	case at >= s.variables():
		return fmt.Errorf("%.60q is already defined; choose another name", name)
	case at >= 0:
		return fmt.Errorf("%.60q is already the name of an axis; choose another name", name)
	case len(s.terms) == MaxTerms:
		return fmt.Errorf("there are more than %d terms, which is the limit; merge some", MaxTerms)
	}
	t, err := s.parse(text, newBuilder())
	if err != nil {
		return err
	}
	if s.defined += t.Size(); s.defined > maxDefined {
		return fmt.Errorf("the terms have more than %d operations in all, each counted with the terms that it uses; simplify them", maxDefined)
	}
	s.names, s.terms = append(s.names, name), append(s.terms, t)
	return nil
}

func (s *Scope) variables() int { return len(s.names) - len(s.terms) }

// Parse reads a formula whose value is a number.
func (s *Scope) Parse(text string) (*Formula, error) { return s.parseNumber(text, newBuilder()) }

func (s *Scope) parseNumber(text string, b *builder) (*Formula, error) {
	t, err := s.parse(text, b)
	if err == nil && t.isCondition {
		return nil, errors.New(numberNeeded)
	}
	return t.Formula, err
}

// ParseCondition reads a condition.
func (s *Scope) ParseCondition(text string) (*Condition, error) {
	t, err := s.parse(text, newBuilder())
	switch {
	case err != nil:
		return nil, err
	case !t.isCondition:
		return nil, errors.New(conditionNeeded)
	}
	return &Condition{t.Formula, t.Encloser(), NewProgram(t.Formula)}, nil
}

// Parse reads a formula in which names[v] is variable v.
func Parse(text string, names []string) (*Formula, error) { return NewScope(names).Parse(text) }
