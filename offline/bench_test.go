package offline_test

import (
	"path/filepath"
	"testing"

	"github.com/parapet-shield/parapet/offline"
	"github.com/parapet-shield/parapet/offline/problem"
)

// BenchmarkCompile is for profiles; make bench measures the whole command.
func BenchmarkCompile(b *testing.B) {
	for _, name := range []string{"cart", "boost", "vehicle", "rooms"} {
		b.Run(name, func(b *testing.B) {
			p, err := problem.Load(filepath.Join("..", "examples", name+".yaml"))
			if err != nil {
				b.Fatal(err)
			}
			b.ReportAllocs()
			for b.Loop() {
				if _, err := offline.Compile(b.Context(), p, offline.Options{}); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
