package problem

import (
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/parapet-shield/parapet/internal/lazy"
)

// plantFormulas reads the plant: next values, or derivatives under the one key
// ode. Only simulation needs it, so a fault in it is kept for PlantMotion,
// and the formulas are then empty.
//
// A key of the problem that is indented under plant is refused at once: to pass
// over a stray avoid would be to compile a shield without its obstacles.
func (r *reader) plantFormulas(v value, p *Problem) {
	states, texts := p.stateNames(), &p.Plant
	if v.is(yaml.MappingNode) && slices.Equal(v.keys(), []string{"ode"}) && !slices.Contains(states, "ode") {
		v, texts = r.mapping(v, "ode").get("ode"), &p.PlantODE
	}
	if v.given() {
		r.refuseStrays(v.node, states)
	}
	apart := &reader{origin: r.origin, err: r.plant}
	*texts = apart.formulas(v, states)
	if r.plant = apart.err; r.plant != nil {
		*texts = make([]string, len(states))
	}
}

func (r *reader) refuseStrays(n *yaml.Node, states []string) {
	for i, child := range n.Content {
		isKey := n.Kind == yaml.MappingNode && i%2 == 0
		if isKey && slices.Contains(topKeys, child.Value) && !slices.Contains(states, child.Value) {
			r.failAt(child, "plant", "%q is a key of the problem, not a state; move it to the start of its line", child.Value)
		}
		r.refuseStrays(child, states)
	}
}

var (
	plantKey = lazy.Regexp(`^plant\s*:`)
	inBlock  = lazy.Regexp(`^($|[ \t#])`)
	strayKey = lazy.Regexp(`\b(` + strings.Join(topKeys, "|") + `)["']?\s*:`)
)

// withoutPlant returns the lines with those of the plant made blank. It returns
// nil if there is no plant, or if its lines may hold another key of the problem.
func withoutPlant(lines []string) []string {
	start := slices.IndexFunc(lines, plantKey().MatchString)
	if start < 0 {
		return nil
	}
	rest := slices.Clone(lines)
	rest[start] = plantKey().ReplaceAllString(lines[start], " ")
	for i := start; i < len(rest) && inBlock().MatchString(rest[i]); i++ {
		if !strings.HasPrefix(strings.TrimSpace(rest[i]), "#") && strayKey().MatchString(rest[i]) {
			return nil
		}
		rest[i] = ""
	}
	return rest
}
