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
	for _, path := range paths {
		p, err := problem.Load(path)
		if err == nil {
			_, err = p.PlantFunc()
		}
		if err != nil {
			t.Error(err)
		}
	}
}
