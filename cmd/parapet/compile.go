package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/parapet-shield/parapet/cmd/parapet/internal/output"
	"github.com/parapet-shield/parapet/internal/numfmt"
	"github.com/parapet-shield/parapet/offline"
	"github.com/parapet-shield/parapet/offline/problem"
)

// A compiled is compile's JSON object when there is a shield. If a gate failed,
// it names no files.
type compiled struct {
	summary
	Shield      string `json:"shield,omitempty"`
	Certificate string `json:"certificate,omitempty"`
}

type compileFlags struct {
	output    string
	strict    bool
	progress  bool
	minVolume share
	effort    float64
	memory    byteSize
}

func newCompileCommand() *cobra.Command {
	var f compileFlags
	cmd := &cobra.Command{
		Use:   "compile PROBLEM",
		Short: "Compile a problem and its logs into a shield",
		Long: `Compile a problem and its logs into a shield. The certificate, which verify
needs, is written beside it: a.shield gets a.cert.

If the problem cannot be certified or a gate fails, the exit status is 1 and
neither file changes. With -o ` + os.DevNull + ` nothing is written in any case.`,
		Example: `  parapet compile rover.yaml
  parapet compile rover.yaml -o build/rover.shield --strict --min-volume 60% --json`,
		Args:              needArgs("PROBLEM"),
		ValidArgsFunction: completeFiles("yaml", "yml"),
		RunE:              func(cmd *cobra.Command, args []string) error { return f.run(cmd, args[0]) },
	}
	flags := cmd.Flags()
	flags.StringVarP(&f.output, "output", "o", "", "write the shield to `FILE` (default: rover.shield for rover.yaml)")
	flags.BoolVar(&f.strict, "strict", false, "fail if the logs contradict what the guarantee assumes")
	flags.Var(&f.minVolume, "min-volume", "fail if the permitted volume is below this, as 0.6 or 60%")
	flags.Float64Var(&f.effort, "effort", 1, "multiply the work spent on permitting more by `FACTOR`")
	addMemoryFlag(cmd, &f.memory)
	flags.BoolVar(&f.progress, "progress", false, "print progress as lines on standard error, also when it is no terminal")
	addJSONFlag(cmd)
	return cmd
}

func (f compileFlags) run(cmd *cobra.Command, path string) error {
	if !cmd.Flags().Changed("output") {
		f.output = defaultOutput(path, ".shield")
	}
	if err := f.check(); err != nil {
		return err
	}
	p, err := problem.Load(path)
	if err != nil {
		return err
	}
	if !f.discards() {
		if err := checkOutputs(problemFiles(path, p), f.output, certificatePath(f.output)); err != nil {
			return err
		}
	}
	if f.progress {
		invocationOf(cmd).progress.useLines()
	}
	opts := offlineOptions(cmd)
	brief := &findingsBrief{w: cmd.ErrOrStderr()}
	opts.Effort, opts.MemoryLimit, opts.Finding = f.effort, int64(f.memory), brief.add
	result, err := offline.Compile(cmd.Context(), p, opts)
	if refusal, ok := errors.AsType[*offline.Refusal](err); ok {
		brief.finish(refusal.Findings, "--json")
		return refuse(cmd, path, *refusal)
	} else if err != nil {
		return errors.Join(inProblem(path, err), suggestSample(path, p))
	}
	return f.deliver(cmd, result, brief)
}

func (f compileFlags) discards() bool { return f.output == os.DevNull }

func (f compileFlags) check() error {
	switch {
	case f.output == "":
		return usagef("-o is empty; name a file, or leave -o out")
	case !f.discards() && (f.output == "-" || output.IsStream(f.output)):
		return usagef("-o %s: name a file, so that the certificate can lie beside it", f.output)
	case !(0 < f.effort && f.effort <= math.MaxFloat64):
		return usagef("--effort is %v; give a finite number above 0", f.effort)
	}
	return nil
}

// inProblem names the problem file in an error that does not name it yet.
func inProblem(path string, err error) error {
	if strings.HasPrefix(err.Error(), path+":") {
		return err
	}
	return fmt.Errorf("%s: %w", path, err)
}

// suggestSample says how to make the one log that a problem names, if that is
// missing and the problem has a plant to draw it from. Otherwise it returns nil.
func suggestSample(path string, p *problem.Problem) error {
	if p.Plant == nil || len(p.Data.Files) != 1 || filepath.IsAbs(p.Data.Files[0]) || strings.ContainsAny(p.Data.Files[0], "*?[") {
		return nil
	}
	log := filepath.Join(p.Dir, p.Data.Files[0])
	if _, err := os.Stat(log); !errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	return fmt.Errorf("  to draw a log from the problem's plant: parapet sample %s -o %s", path, log)
}

// refuse reports a problem that cannot be certified.
func refuse(cmd *cobra.Command, path string, r offline.Refusal) error {
	no := answerNo(inProblem(path, &r))
	if !wantsJSON(cmd) {
		return no
	}
	r.Findings = orEmpty(r.Findings)
	return errors.Join(no, writeJSON(cmd, r))
}

// deliver writes the shield and its certificate unless a gate fails, and
// reports the shield either way.
func (f compileFlags) deliver(cmd *cobra.Command, result *offline.Result, brief *findingsBrief) error {
	c := compiled{summary: summarize(result.Artifact, len(result.Shield))}
	no := f.gate(c.summary)
	writes := no == nil && !f.discards()
	if writes {
		brief.finish(c.Findings, "parapet inspect")
	} else {
		brief.finish(c.Findings, "--json")
	}
	brief.advise(c.Findings)
	if writes {
		c.Shield, c.Certificate = f.output, certificatePath(f.output)
		// The shield goes last: whoever watches for it finds its certificate in place.
		err := writeOutputs(cmd, output.Bytes(c.Certificate, result.Certificate), output.Bytes(c.Shield, result.Shield))
		if err != nil {
			return err
		}
	}
	if wantsJSON(cmd) {
		return errors.Join(no, writeJSON(cmd, c))
	}
	c.print(cmd.OutOrStdout())
	return no
}

// gate names every gate that the shield fails.
func (f compileFlags) gate(s summary) error {
	var failed []string
	if err := s.failsStrict(); f.strict && err != nil {
		failed = append(failed, err.Error())
	}
	if name, share := s.freedom(); share < float64(f.minVolume) {
		failed = append(failed, fmt.Sprintf("--min-volume: the %s is %.6g, below %v", name, share, float64(f.minVolume)))
	}
	if len(failed) == 0 {
		return nil
	}
	return answerNo(errors.New(strings.Join(failed, "; ")))
}

func (c compiled) print(w io.Writer) {
	printWrapped(w, "", "Compiled "+c.Name)
	printRow(w, "risk", "at most %s over %s", numfmt.Bound(c.Risk), c.duration(c.Horizon))
	if c.Expires {
		printRow(w, "expires", "after those steps the shield promises nothing")
	}
	c.printConfidence(w)
	c.printFreedom(w)
	if c.NeedsLoop {
		printRow(w, "run it with", "a Loop, not Filter, since it remembers earlier steps")
	}
	printRow(w, "shield", "%s (%s bytes)", cmp.Or(c.Shield, "not written"), numfmt.Count(c.Bytes))
	if c.Certificate != "" {
		printRow(w, "certificate", "%s, which parapet verify checks", c.Certificate)
	}
}
