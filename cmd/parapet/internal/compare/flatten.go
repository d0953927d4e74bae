package compare

import (
	"fmt"
	"slices"

	"github.com/parapet-shield/parapet/artifact"
)

// Flatten returns two grid shields in the form that [Subtract] takes, in which a
// goal cell is a certified one that permits every control. If both remember the
// same past outputs, those become states, so that the whole tables are compared.
// Otherwise each is taken at rest, and atRest says whether that leaves anything out.
func Flatten(a, b *artifact.Artifact) (flatA, flatB *artifact.Artifact, atRest bool) {
	alike := slices.Equal(slotNames(a), slotNames(b))
	return flatten(a, alike), flatten(b, alike), !alike
}

func slotNames(a *artifact.Artifact) (names []string) {
	for _, c := range a.Controls {
		for age := c.Slots(); age > 0; age-- {
			names = append(names, fmt.Sprintf("%s[-%d]", c.Name, age))
		}
	}
	return names
}

func flatten(a *artifact.Artifact, whole bool) *artifact.Artifact {
	flat := *a
	if flat.Table = nil; whole && a.Table != nil {
		flat.States, flat.Cells = a.TableAxes(), a.Table
		for d, name := range slotNames(a) {
			flat.States[d].Name = name
		}
	}
	all := artifact.Box{First: make([]int, len(a.Controls))}
	for _, c := range a.Controls {
		all.Last = append(all.Last, c.Cells-1)
	}
	flat.Sets, flat.Rules = append(slices.Clone(a.Sets), artifact.Set{all}), slices.Clone(a.Rules)
	for i, r := range flat.Rules {
		if r.Kind == artifact.Goal {
			flat.Rules[i].Kind, flat.Rules[i].Set = artifact.Certified, len(a.Sets)
		}
	}
	return &flat
}
