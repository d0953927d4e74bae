// Package child runs a controller, written in any language, as a child process.
package child

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"os/exec"
	"strconv"
	"time"

	"github.com/parapet-shield/parapet/internal/numfmt"
	"github.com/parapet-shield/parapet/sim"
)

const (
	maxAnswer = 1 << 16         // bytes in a controller's line
	exitGrace = 2 * time.Second // for a controller to exit once its input has ended
)

// A Process is a sim.Policy served by a child process. For each step it is sent
// the line "run,step,states..." and must answer with the line "controls...". One
// process serves every run, so sim.Config.Sequential must be set.
type Process struct {
	ctx     context.Context
	cmd     *exec.Cmd
	timeout time.Duration

	stdin, stdout *os.File
	answers       *bufio.Reader
	request       []byte

	exited chan struct{} // closed once the process and all that it started are gone
	failed bool
}

// Launch starts cmd, taking over its Stdin and Stdout, as a controller
// that has timeout for each answer. The caller must call Close. On Unix the
// process gets a group of its own, so that whatever it starts ends with it.
func Launch(ctx context.Context, cmd *exec.Cmd, timeout time.Duration) (*Process, error) {
	childIn, stdin, err := os.Pipe()
	if err != nil {
		return nil, err
	}
	stdout, childOut, err := os.Pipe()
	if err != nil {
		closeAll(childIn, stdin)
		return nil, err
	}
	defer closeAll(childIn, childOut)
	cmd.Stdin, cmd.Stdout = childIn, childOut
	cmd.WaitDelay = 100 * time.Millisecond // a grandchild may hold Stderr open
	isolate(cmd)
	if err := cmd.Start(); err != nil {
		closeAll(stdin, stdout)
		return nil, fmt.Errorf("cannot start the controller: %w", err)
	}
	p := &Process{
		ctx: ctx, cmd: cmd, timeout: timeout,
		stdin: stdin, stdout: stdout, answers: bufio.NewReaderSize(stdout, maxAnswer),
		exited: make(chan struct{}),
	}
	go func() {
		_ = cmd.Wait() // ProcessState holds the outcome
		kill(cmd.Process)
		close(p.exited)
	}()
	return p, nil
}

// closeAll closes pipes, which have nothing to flush and so nothing to report.
func closeAll(pipes ...*os.File) {
	for _, pipe := range pipes {
		_ = pipe.Close()
	}
}

// Start returns the controller of one run.
func (p *Process) Start(run int, _ *rand.Rand) sim.Controller {
	step := 0
	return func(state, control []float64) error {
		p.request = fmt.Appendf(p.request[:0], "%d,%d", run, step)
		for _, x := range state {
			p.request = strconv.AppendFloat(append(p.request, ','), x, 'g', -1, 64)
		}
		p.request = append(p.request, '\n')
		step++
		line, err := p.exchange()
		if err == nil {
			err = parseAnswer(line, control)
		}
		if err == nil && p.answers.Buffered() > 0 {
			err = errSurplus
		}
		p.failed = p.failed || err != nil
		return err
	}
}

var errSurplus = errors.New("the controller wrote more than one line for a step; send anything else to standard error")

// exchange sends the request and returns the answer.
func (p *Process) exchange() ([]byte, error) {
	// Ending the process and closing the pipes frees a blocked read or write.
	stalled := time.AfterFunc(p.timeout, p.abort)
	defer context.AfterFunc(p.ctx, p.abort)()

	var line []byte
	_, err := p.stdin.Write(p.request)
	if err == nil {
		line, err = p.answers.ReadSlice('\n')
	}
	switch inTime := stalled.Stop(); {
	case p.ctx.Err() != nil:
		return nil, p.ctx.Err()
	case !inTime:
		return nil, fmt.Errorf("the controller gave no answer within %v; it must write one line for each that it reads, and flush its output", p.timeout)
	case errors.Is(err, bufio.ErrBufferFull):
		return nil, fmt.Errorf("the controller wrote a line of more than %d bytes", maxAnswer)
	case err != nil && p.awaitExit():
		return nil, fmt.Errorf("the controller ended (%v) without answering", p.cmd.ProcessState)
	case err != nil:
		return nil, errors.New("the controller closed its input or output without answering")
	}
	return line, nil
}

// parseAnswer lets NaN and infinities through: they are the shield's to handle.
func parseAnswer(line []byte, control []float64) error {
	line = bytes.TrimSpace(line)
	fields := bytes.Split(line, []byte(","))
	ok := len(fields) == len(control)
	for d := 0; ok && d < len(control); d++ {
		control[d], ok = numfmt.Parse(bytes.TrimSpace(fields[d]))
	}
	if !ok {
		return fmt.Errorf("the controller answered %.80q; want one number for each control (%d), separated by commas, and anything else on standard error",
			line, len(control))
	}
	return nil
}

func (p *Process) awaitExit() bool {
	select {
	case <-p.exited:
		return true
	case <-p.ctx.Done():
	case <-time.After(exitGrace):
	}
	return false
}

func (p *Process) abort() {
	select {
	case <-p.exited:
	default:
		kill(p.cmd.Process)
	}
	closeAll(p.stdin, p.stdout)
}

// Close ends the controller's input, gives it two seconds to exit, and then
// kills it. The error says that its answers cannot be trusted: it wrote more
// lines than it read, or exited with a failure.
func (p *Process) Close() error {
	closeAll(p.stdin)
	var err error
	if !p.failed {
		exited := p.awaitExit()
		switch {
		case p.hasSurplus():
			err = errSurplus
		case exited && !p.cmd.ProcessState.Success():
			err = fmt.Errorf("the controller failed (%v) after its last answer", p.cmd.ProcessState)
		}
	}
	p.failed = true
	p.abort()
	<-p.exited
	return err
}

// hasSurplus reports whether answers are left that no step asked for, which
// would mean that the steps got stale ones.
func (p *Process) hasSurplus() bool {
	defer time.AfterFunc(100*time.Millisecond, p.abort).Stop()
	rest, _ := io.ReadAll(io.LimitReader(p.answers, maxAnswer)) // abort ends it with an error
	return len(bytes.TrimSpace(rest)) > 0
}
