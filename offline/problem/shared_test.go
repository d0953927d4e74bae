package problem_test

import (
	"path/filepath"
	"testing"

	"github.com/parapet-shield/parapet/offline/problem"
)

func TestReferenceProblemsLoad(t *testing.T) {
	paths, err := filepath.Glob("../../../shared/problems/*.yaml")
	if err != nil || len(paths) == 0 {
		t.Skip("no folder shared/problems beside the repository")
	}
	for _, pattern := range []string{"benchmarks/*.yaml", "cases/*/*.yaml"} {
		more, _ := filepath.Glob("../../../shared/" + pattern)
		paths = append(paths, more...)
	}
	for _, path := range paths {
		p, err := problem.Load(path)
		if err == nil {
			_, err = p.PlantMotion()
		}
		if err != nil {
			t.Error(err)
		}
	}
}
