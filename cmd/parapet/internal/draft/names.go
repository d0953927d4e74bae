package draft

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/parapet-shield/parapet/internal/lazy"
)

// The words by which people name columns, each in the singular.
var (
	commandWords     = wordSet("u act action actuator cmd command control ctrl duty effort input mv pwm steer steering throttle")
	actuatorWords    = wordSet("current drive fan feed force heat heater heating motor power pump push tau thrust torque valve voltage")
	stateWords       = wordSet("angle height level meas measured obs observation omega output pos position pressure pv speed state temp temperature theta vel velocity")
	disturbanceWords = wordSet("ambient disturbance gust outdoor outside solar wind")
	asideWords       = wordSet("desired des done error err flag goal next proposed ref reference reward return seq setpoint sp stamp status target terminated timestamp truncated")
	heldOutWords     = wordSet("test val valid validation")

	asideName  = lazy.Regexp(`(?i)^(|index|id|k|n|row|sample|step|run|episode|trial)$|set.?point`)
	letterName = lazy.Regexp(`(^|\.)([xyz]([^a-z][^.]*)?|[XYZ]([^A-Za-z][^.]*)?)$`)
	actionName = lazy.Regexp(`(?i)^a_?\d`)
	periodName = lazy.Regexp(`(?i)^(.*\.)?(ts|dt|period|sampl(e|ing)_?(time|period|interval))$`)
	rateName   = lazy.Regexp(`(?i)^(.*\.)?(fs|sampl(e|ing)_?(rate|freq|frequency))$`)
	wordShape  = lazy.Regexp(`\p{Lu}?\p{Ll}+|\p{Lu}+`)
)

func wordSet(words string) []string { return strings.Fields(words) }

// words returns those of a column's name in lower case, without its unit.
func (c *Column) words() []string {
	words := wordShape().FindAllString(trailingUnit().ReplaceAllString(c.Name, ""), -1)
	for i, word := range words {
		words[i] = strings.ToLower(word)
	}
	return words
}

// says reports whether a column's name has one of some words.
func (c *Column) says(set []string) bool {
	return slices.ContainsFunc(c.words(), func(word string) bool {
		return slices.Contains(set, word) || len(word) > 3 && slices.Contains(set, strings.TrimSuffix(word, "s"))
	})
}

// nameVote returns how strongly a column's name speaks for a control, or if negative
// for a state. A command outweighs what it commands, as in cmd_vel.
func (c *Column) nameVote() (vote float64) {
	if c.says(commandWords) || actionName().MatchString(c.Name) {
		return 4
	}
	if c.says(actuatorWords) {
		vote = 2
	}
	if c.says(stateWords) {
		vote -= 2.5
	} else if letterName().MatchString(c.Name) {
		vote -= 1.5 // some call the input x
	}
	return vote
}

func (c *Column) isCalledControl() bool { return c.nameVote() > 0 }

// number returns the digits that end a column's name.
func (c *Column) number() string { return c.Name[len(strings.TrimRight(c.Name, "0123456789")):] }

// isAside reports whether a column is called as those that are no signal of the machine are.
func (c *Column) isAside() bool { return asideName().MatchString(c.Name) || c.says(asideWords) }

// nameAxes gives each axis that the user has not named a name of its own, fit for
// formulas. The groups are the states, the controls and the disturbances.
func nameAxes(groups ...[]*Column) {
	all := slices.Concat(groups...)
	for g, group := range groups {
		for i, c := range group {
			if c.Axis != "" {
				continue
			}
			name := identifier(c.Name)
			if first := []rune(name + "0")[0]; !unicode.IsLetter(first) {
				name = fmt.Sprint("xud"[g:g+1], i+1)
			}
			for slices.ContainsFunc(all, func(other *Column) bool { return other.Axis == name }) {
				name += fmt.Sprint("_", c.Position)
			}
			c.Axis = name
		}
	}
}

var trailingUnit = lazy.Regexp(`\s*[(\[][^)\]]*[^\d:,)\]][^)\]]*[)\]]$`)

// identifier turns "Heater 1 (%)" into Heater_1, and "control[0]" into control_0.
func identifier(name string) string {
	words := strings.FieldsFunc(trailingUnit().ReplaceAllString(name, ""), func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
	return fmt.Sprintf("%.40s", strings.Join(words, "_"))
}
