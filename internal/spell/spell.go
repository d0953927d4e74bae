// Package spell suggests what a misspelt name was meant to be.
package spell

import (
	"fmt"
	"strings"

	"github.com/agnivade/levenshtein"
)

// maxCompared is the most bytes of a name that are compared.
const maxCompared = 256

// Hint names the known word nearest to an unknown one, ignoring case, and lists
// them all unless that one is close. There is at least one known word.
func Hint(unknown string, known []string) string {
	unknown = strings.ToLower(unknown[:min(len(unknown), maxCompared)])
	nearest, least := "", 0
	for i, word := range known {
		lower := strings.ToLower(word)
		distance := levenshtein.ComputeDistance(unknown, lower)
		if min(len(unknown), len(lower)) > 2 && (strings.Contains(lower, unknown) || strings.Contains(unknown, lower)) {
			distance = min(distance, 2)
		}
		if i == 0 || distance < least {
			nearest, least = word, distance
		}
	}
	if len(known) == 1 || least <= min(2, len(unknown)/2) {
		return fmt.Sprintf("did you mean %q?", nearest)
	}
	return fmt.Sprintf("the nearest is %q, of: %s", nearest, strings.Join(known, ", "))
}
