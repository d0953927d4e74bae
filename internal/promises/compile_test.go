package promises

import (
	"bytes"
	"testing"

	"github.com/parapet-shield/parapet/offline"
	"github.com/parapet-shield/parapet/shield"
)

// Boards in the field run the first release's Filter, which reads only version 1.
func TestTheFirstReleasesProblemsStillCompileForItsRuntime(t *testing.T) {
	for _, path := range release("release-1").glob(t, "shields/*.yaml") {
		result, err := offline.Compile(t.Context(), loadProblem(t, path), offline.Options{Effort: 0.02})
		if err != nil {
			t.Errorf("%s: %v", path, err)
			continue
		}
		if !bytes.HasPrefix(result.Shield, []byte("\x95\xa7parapet\xce\x00\x00\x00\x01")) {
			t.Errorf("%s: the shield starts %q, which is not version 1", path, result.Shield[:14])
		}
		if s, err := shield.Load(result.Shield); err != nil || s.NeedsLoop() {
			t.Errorf("%s: Filter alone cannot run the shield (error %v)", path, err)
		}
	}
}
