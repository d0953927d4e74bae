package offline_test

import (
	"path/filepath"
	"testing"

	"github.com/parapet-shield/parapet/offline"
	"github.com/parapet-shield/parapet/offline/problem"
)

func TestShieldsStaySmall(t *testing.T) {
	for name, limit := range map[string]int{"linear-paper": 2000, "boost": 64000} {
		p, err := problem.Load(filepath.Join("..", "examples", name+".yaml"))
		if err != nil {
			t.Fatal(err)
		}
		result, err := offline.Compile(t.Context(), p, offline.Options{})
		if err != nil {
			t.Fatal(err)
		}
		if len(result.Shield) > limit {
			t.Errorf("%s takes %d bytes, want at most %d", name, len(result.Shield), limit)
		}
	}
}
