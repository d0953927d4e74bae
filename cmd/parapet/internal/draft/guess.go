package draft

import (
	"cmp"
	"math"
	"slices"
	"strings"
)

// A verdict is how a column's role was guessed.
type verdict struct {
	vote    float64 // above 0 for an input, below for a state
	reasons []reason
}

type reason struct {
	vote float64
	text string
}

func (v *verdict) add(vote float64, ifInput, ifState string) {
	v.vote += vote
	if vote > 0 {
		v.reasons = append(v.reasons, reason{vote, ifInput})
	} else if vote < 0 {
		v.reasons = append(v.reasons, reason{vote, ifState})
	}
}

// why gives the reasons that count, of those for an input or those for a state.
func (v *verdict) why(input bool) string {
	var texts []string
	for _, r := range v.reasons {
		if math.Abs(r.vote) >= 0.25 && r.vote > 0 == input {
			texts = append(texts, r.text)
		}
	}
	return strings.Join(texts, "; ")
}

// judge weighs, for each of some columns of a time series, whether it is an input.
// Three kinds of evidence vote: its name, how it moves, and which columns predict
// which. The last is weakest in closed loop, where all predict each other.
func judge(columns []*Column, in influence) []verdict {
	verdicts, jumpiness := make([]verdict, len(columns)), make([]float64, len(columns))
	for i, c := range columns {
		jumpiness[i] = math.Log(max(c.jumpiness(), exact))
	}
	middle := (slices.Min(jumpiness) + slices.Max(jumpiness)) / 2
	for i, c := range columns {
		v := &verdicts[i]
		v.add(c.nameVote(), "its name", "its name")
		if c.isHeld() {
			v.add(2, "it is held at levels", "")
		}
		v.add(math.Tanh(jumpiness[i]-middle), "it moves by leaps", "it moves smoothly")

		// A state in a chain drives the next as much as it is driven, so being
		// driven counts for more than driving.
		const drivenWeight, faint = 2, 0.05
		drives, driven := math.Sqrt(in.out(i)), drivenWeight*math.Sqrt(in.in(i))
		v.add(1.5*(drives-driven)/(drives+driven+faint), "its past predicts other columns", "other columns' past predicts it")
	}
	return verdicts
}

// guessSeries gives roles to the signals of a time series, for those of the states
// and the controls that the user has not chosen. It returns the number of groups of
// axes that do not bear on each other.
func (l *Log) guessSeries(states, controls bool) (groups int) {
	open := l.signals()
	if len(open) == 0 {
		return 0
	}
	columns := slices.Concat(open, l.axes())
	quick := l.measureInfluence(columns, 1)
	verdicts := judge(columns, quick)
	in := quick.or(l.measureInfluence(columns, slowBlock))
	order := span(0, len(open)) // the likeliest input first; logs tend to end in the control
	slices.Reverse(order)
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(verdicts[b].vote, verdicts[a].vote) })

	// A second control needs a clear vote, and so does the first if a constant may be it.
	const clearVote = 1
	constant := l.free(func(c *Column) bool { return c.Changes == 0 && c.Values > 1 && (c.Min != 0 || c.isCalledControl()) })
	first := controls && (len(constant) == 0 || open[order[0]].jumpiness() > smooth)
	for rank, i := range order {
		c, v := open[i], &verdicts[i]
		lastState := states && rank == len(order)-1 && l.with(State) == nil
		input := !lastState && (v.vote >= clearVote || rank == 0 && first)
		switch {
		case lastState:
			c.Role = State
		case !input && c.nameVote() == 0 && slices.ContainsFunc(order[rank+1:], func(later int) bool { return open[later].follows(c) }):
			c.Why = "another column follows it, as if it were a set point"
			continue
		case (rank > 0 || !controls) && states && c.says(disturbanceWords) && !c.says(commandWords):
			c.Role, c.Why = Disturbance, "its name"
			continue
		case (rank > 0 || !controls) && states && !input && c.nameVote() == 0 && l.isUndriven(in, i):
			c.Role, c.Why = Disturbance, "no other column drives it, so no control could keep it in a range"
			continue
		case input && controls:
			c.Role = Control
		case !input && states:
			c.Role = State
		default:
			continue
		}
		c.Why = v.why(input)
	}
	return in.groups()
}

// isUndriven reports whether nothing drives the i-th column, in a log that is long
// enough to show that, and does show it of other columns.
func (l *Log) isUndriven(in influence, i int) bool {
	const fewestRows, mostDriven, leastShown = 500, 0.01, 0.2
	return l.Rows >= fewestRows && in.in(i) < mostDriven && in.total() > leastShown
}

// guessInputs gives roles to the signals of a log whose states are known to lie
// elsewhere: in its columns NAME_next, or in another file.
func (l *Log) guessInputs(most int) {
	open := slices.DeleteFunc(l.signals(), func(c *Column) bool { return c.Next > 0 })
	for _, c := range open {
		switch {
		case c.says(disturbanceWords) && len(open) > 1:
			c.Role, c.Why = Disturbance, "its name"
		case len(open) <= most || c.isCalledControl():
			c.Role = Control
		}
	}
}

// guessStates takes for states the signals of a log whose controls lie in another file.
func (l *Log) guessStates() {
	for _, c := range l.signals() {
		if c.says(disturbanceWords) {
			c.Role, c.Why = Disturbance, "its name"
		} else if !c.isCalledControl() {
			c.Role = State
		}
	}
}
