package findings

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/internal/axes"
	"github.com/parapet-shield/parapet/offline/internal/thresholds"
)

// unchecked names the checks that cannot run on these logs. Their silence means
// nothing, so it must not pass for a result.
func (e evidence) unchecked(states []*residuals, p *past) (findings []artifact.Finding) {
	add := func(name, message, advice string) {
		findings = append(findings, artifact.Finding{
			Check: "unchecked", State: name, Undermines: true, Message: message, Advice: advice,
			Threat: "an assumption of the guarantee has not been tested, so it may be false even though nothing else was found",
		})
	}
	for _, r := range states {
		if r.sharp < thresholds.FewestSteps && !r.floored() {
			add(r.name, fmt.Sprintf("the noise of %s cannot be checked: that takes %d steps that the model predicts well, and there are %d",
				r.name, thresholds.FewestSteps, r.sharp), fmt.Sprintf("record a longer log, of %d steps or more", max(300, 4*e.data.Len())))
		}
	}
	switch {
	case !slices.ContainsFunc(states, (*residuals).showsNoise): // nothing is left for the past to explain
	case e.problem.Data.Independent && len(e.data.Series()) == 0 && !p.inOrder():
	case !p.inOrder() && !e.startsWereSet():
		add("", fmt.Sprintf("delays and hidden states cannot be checked: %d of the %d logged steps start where the one before ended", p.linked(), e.data.Len()),
			"log every step of a run, in order; or, if each row is an experiment of its own from a state that was set, say so with data.independent: true")
	case p.inOrder():
		for d, a := range e.problem.Controls {
			swings, largest := p.swings(len(states) + d)
			switch permitted := min(1, cmp.Or(a.MaxStep/(a.Max-a.Min), 1)); {
			case isConstant(e.data.Inputs[len(states)+d]) || a.Min == a.Max:
			case swings < thresholds.FewestSwings:
				add(a.Name, fmt.Sprintf("a delay in %s cannot be checked: it changes too seldom or too gently; all its changes tell as much as %.2g jumps across its range, and the check needs %d",
					a.Name, swings, thresholds.FewestSwings),
					fmt.Sprintf("record a log in which %s jumps to a random value in its range at least %d times", a.Name, 15*thresholds.FewestSwings))
			case largest < thresholds.FullJump*permitted && !a.Periodic:
				add(a.Name, fmt.Sprintf("a jump in %s cannot be checked: the logs never move it by over %.3g in a step, and the shield can move it by %.3g",
					a.Name, largest*(a.Max-a.Min), permitted*(a.Max-a.Min)),
					fmt.Sprintf("record a log in which %s now and then jumps across its range, or give it max_step: %.2g", a.Name, largest*(a.Max-a.Min)))
			}
		}
	}
	return findings
}

// linked counts the steps that follow another.
func (p *past) linked() (n int) {
	for _, before := range p.earlier {
		n += min(before, 1)
	}
	return n
}

// inOrder reports whether enough steps follow another to test for memory.
func (p *past) inOrder() bool {
	return float64(p.linked()) >= thresholds.LeastInOrder*float64(len(p.earlier))
}

// swings returns how many jumps over its whole range would tell as much about an
// input's delay as its logged changes do, and the largest of them as a share of that range.
func (p *past) swings(input int) (sum, largest float64) {
	for _, s := range p.signals {
		if s.input == input && s.linear {
			changes := p.changes(s)
			sum, largest = sum+floats.Dot(changes, changes)/4, max(largest, floats.Max(changes)/2)
		}
	}
	return sum, largest
}

// startsWereSet reports whether the steps are plainly separate experiments: each
// state starts on a lattice, or is drawn uniformly and afresh. A machine that is
// left to run gives neither.
func (e evidence) startsWereSet() bool {
	const alpha = 1e-4 // far below the false alarms, since the tables that fail do so by much
	if len(e.data.Series()) > 0 {
		return false
	}
	n := float64(e.data.Len())
	for d, column := range axes.Of(axes.NewLayout(e.problem.Counts()), axes.State, e.data.Inputs) {
		sorted := slices.Sorted(slices.Values(column))
		if isLattice(sorted) {
			continue
		}
		if 2*math.Exp(-2*n*square(distanceFromUniform(sorted, e.problem.States[d].Values))) < alpha ||
			beyond(stat.Correlation(column[1:], column[:len(column)-1], nil)*math.Sqrt(n)) < alpha {
			return false
		}
	}
	return true
}

// isLattice reports whether every value occurs equally often, and more than once.
func isLattice(sorted []float64) bool {
	values := slices.Compact(slices.Clone(sorted))
	each := len(sorted) / len(values)
	for i, x := range sorted {
		if each < 2 || i/each >= len(values) || x != values[i/each] {
			return false
		}
	}
	return true
}

// distanceFromUniform is Kolmogorov's distance from the uniform law between the
// extremes, or on the values if there are any. Equal readings are taken to have
// been rounded.
func distanceFromUniform(sorted, values []float64) (distance float64) {
	n, lo, hi := float64(len(sorted)), sorted[0], sorted[len(sorted)-1]
	for first := 0; first < len(sorted); {
		x, end := sorted[first], first+1
		for end < len(sorted) && sorted[end] == x {
			end++
		}
		due := (x - lo) / (hi - lo)
		if values != nil {
			k, _ := slices.BinarySearch(values, x)
			due = (float64(k) + 0.5) / float64(len(values))
		}
		distance = max(distance, float64(first)/n-due, due-float64(end)/n)
		first = end
	}
	return distance
}
