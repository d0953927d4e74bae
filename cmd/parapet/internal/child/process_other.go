//go:build !unix

package child

import (
	"os"
	"os/exec"
)

func isolate(*exec.Cmd) {}

// kill ends a process. It fails only if that is gone.
func kill(p *os.Process) { _ = p.Kill() }
