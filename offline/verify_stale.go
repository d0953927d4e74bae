package offline

import (
	"crypto/sha256"
	"fmt"
	"slices"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/offline/internal/logs"
	"github.com/parapet-shield/parapet/offline/problem"
)

// A Change is a difference between a shield's inputs as compiled and as they are.
type Change struct {
	Role string `json:"role"` // "problem", "map" or "log"
	Name string `json:"name"`
	How  string `json:"how"` // "changed", "added", "removed" or "reordered"
}

func (c Change) String() string {
	return fmt.Sprintf("the %s %s was %s", c.Role, c.Name, c.How)
}

// Stale returns what has changed in a problem file, its maps and its logs since a shield
// was compiled from them: nothing if it is up to date. It only compares hashes
// of files, so it sees no change made to p in memory, and says nothing of
// whether the guarantee holds. A new name for the same bytes is no change.
func Stale(p *problem.Problem, shield []byte, opts Options) ([]Change, error) {
	a, err := decodeShield(shield, opts)
	if err != nil {
		return nil, err
	}
	_, changes, err := findChanges(p, a, opts)
	return changes, err
}

// findChanges returns the logs to learn from, and how the inputs differ from
// those that the artifact records.
func findChanges(p *problem.Problem, a *artifact.Artifact, opts Options) ([]logs.File, []Change, error) {
	var now []artifact.Input
	if p.Source != (artifact.Input{}) {
		now = append(now, p.Source)
	}
	now = append(now, p.MapSources()...)
	files, err := findLogs(p, opts)
	if err != nil {
		// Where the problem has changed, its logs are the lesser news.
		isLog := func(in artifact.Input) bool { return in.Role == "log" }
		if changes := compareInputs(slices.DeleteFunc(slices.Clone(a.Inputs), isLog), now); changes != nil {
			return nil, changes, nil
		}
		return nil, nil, err
	}
	for _, f := range files {
		now = append(now, artifact.Input{Role: "log", Name: f.Name, SHA256: sha256.Sum256(f.Data)})
	}
	return files, compareInputs(a.Inputs, now), nil
}

// findLogs returns the logs that Compile would learn from, if any.
func findLogs(p *problem.Problem, opts Options) ([]logs.File, error) {
	if !learns(p, opts) {
		return nil, nil
	}
	return opts.logFiles(p)
}

// compareInputs returns nil only if the same contents come in the same order.
func compareInputs(then, now []artifact.Input) (changes []Change) {
	same := func(x, y artifact.Input) bool { return x.Role == y.Role && x.SHA256 == y.SHA256 }
	// There is only one problem, whatever it is called.
	namesake := func(x, y artifact.Input) bool {
		return x.Role == y.Role && (artifact.ValidText(x.Name) == artifact.ValidText(y.Name) || x.Role == "problem")
	}
	if slices.EqualFunc(then, now, same) {
		return nil
	}
	gone, fresh := unmatched(then, now, func(x, y artifact.Input) bool { return same(x, y) && namesake(x, y) })
	gone, fresh = unmatched(gone, fresh, same)
	removed, added := unmatched(gone, fresh, namesake)
	for _, in := range fresh {
		how := "changed"
		if slices.Contains(added, in) {
			how = "added"
		}
		changes = append(changes, Change{in.Role, in.Name, how})
	}
	for _, in := range removed {
		changes = append(changes, Change{in.Role, in.Name, "removed"})
	}
	if changes != nil {
		return changes
	}
	for k, in := range now {
		if !same(then[k], in) {
			changes = append(changes, Change{in.Role, in.Name, "reordered"})
		}
	}
	return changes
}

// unmatched pairs off the inputs of two lists, and returns what is left of each.
func unmatched(then, now []artifact.Input, match func(x, y artifact.Input) bool) (gone, fresh []artifact.Input) {
	gone = slices.Clone(then)
	for _, in := range now {
		if k := slices.IndexFunc(gone, func(old artifact.Input) bool { return match(old, in) }); k >= 0 {
			gone = slices.Delete(gone, k, k+1)
		} else {
			fresh = append(fresh, in)
		}
	}
	return gone, fresh
}
