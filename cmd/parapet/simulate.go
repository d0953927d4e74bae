package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os/exec"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/parapet-shield/parapet/cmd/parapet/internal/child"
	"github.com/parapet-shield/parapet/internal/numfmt"
	"github.com/parapet-shield/parapet/sim"
)

type simulateFlags struct {
	inputPaths
	noShield bool
	hostile  bool
	policy   string
	runs     int
	steps    int
	seed     uint64
	output   string
	timeout  time.Duration
	memory   byteSize

	controller []string // the command line after --
}

func newSimulateCommand() *cobra.Command {
	var f simulateFlags
	cmd := &cobra.Command{
		Use:   "simulate PROBLEM (SHIELD | --no-shield) [flags] [-- CONTROLLER...]",
		Short: "Run a policy or your controller in closed loop, and count violations",
		Long: `Simulate runs the problem's plant in closed loop, and sets the runs that leave
the safe set against the certified risk. It exits 1 when they contradict it.

Policies:
  adversary  looks ahead for the quickest way out of the safe set, and also
             chooses the disturbances and the sensors' errors
  random     draws each control uniformly
  curious    seeks the permitted control where the learned model knows least

A command after -- takes the policy's place. For each step it reads the line
"run,step,states..." and writes, and flushes, the line "controls...".

A problem with no plant runs its dynamics or its learned model, which tests the
shield but not the model.`,
		Example: `  parapet simulate rover.yaml rover.shield
  parapet simulate rover.yaml --no-shield
  parapet simulate rover.yaml rover.shield --policy curious --runs 5 -o more.csv
  parapet simulate rover.yaml rover.shield -- python3 controller.py`,
		Args: func(cmd *cobra.Command, args []string) error {
			if dash := cmd.ArgsLenAtDash(); dash > 0 || dash == 0 && f.problem != "" {
				args, f.controller = args[:dash], args[dash:]
			}
			return f.takeAll(cmd, args)
		},
		ValidArgsFunction: completeFiles("yaml", "yml", "shield"),
		RunE:              func(cmd *cobra.Command, _ []string) error { return f.run(cmd) },
	}
	flags := cmd.Flags()
	f.addFlags(cmd)
	flags.BoolVar(&f.noShield, "no-shield", false, "run without a shield, for the contrast")
	flags.StringVar(&f.policy, "policy", "adversary", "`NAME` of what proposes controls: "+strings.Join(sim.PolicyNames(), ", "))
	flags.BoolVar(&f.hostile, "hostile", false, "let the adversary choose disturbances and sensor errors under any policy")
	flags.IntVar(&f.runs, "runs", 1000, "independent runs; fewer by default if they are long runs of a fast loop")
	flags.IntVar(&f.steps, "steps", 0, "steps in a run (default: the problem's horizon)")
	flags.Uint64Var(&f.seed, "seed", 1, "the same seed gives the same runs")
	flags.StringVarP(&f.output, "output", "o", "", "save the runs to `FILE`, as a log that compile reads")
	flags.DurationVar(&f.timeout, "timeout", 30*time.Second, "how long a controller may take over one answer")
	addMemoryFlag(cmd, &f.memory)
	addJSONFlag(cmd)
	// Registering fails only for a flag that does not exist.
	_ = cmd.RegisterFlagCompletionFunc("policy", cobra.FixedCompletions(sim.PolicyNames(), cobra.ShellCompDirectiveNoFileComp))
	return cmd
}

func (f *simulateFlags) check(cmd *cobra.Command) error {
	switch given := cmd.Flags().Changed; {
	case f.noShield == (f.shield != ""):
		return usagef("give either --shield FILE or --no-shield")
	case !slices.Contains(sim.PolicyNames(), f.policy):
		return usagef("unknown policy %q; choose from %s, or name a controller after --", f.policy, strings.Join(sim.PolicyNames(), ", "))
	case f.controller != nil && len(f.controller) == 0:
		return usagef("missing the controller's command after --")
	case f.controller != nil && given("policy"):
		return usagef("give either --policy or a controller after --")
	case f.output == "-":
		return usagef("-o -: name a file for the runs, since the results go to standard output")
	case f.runs < 1:
		return usagef("--runs is %d; it must be at least 1", f.runs)
	case f.steps < 1 && given("steps"):
		return usagef("--steps is %d; it must be at least 1", f.steps)
	case f.timeout <= 0:
		return usagef("--timeout is %v; it must be positive", f.timeout)
	}
	return nil
}

func (f *simulateFlags) run(cmd *cobra.Command) error {
	if err := f.check(cmd); err != nil {
		return err
	}
	setup, err := f.readSetup(cmd, f.memory)
	if err != nil {
		return err
	}
	progress := progressFunc(cmd)
	c := sim.Config{
		Problem: setup.Problem, Runs: f.runs, Steps: f.steps, Seed: f.seed, Hostile: f.hostile, MemoryLimit: int64(f.memory),
		Progress: func(fraction float64) { progress("simulating", fraction) },
	}
	if !cmd.Flags().Changed("runs") {
		c.Runs = sim.DefaultRuns(c.Problem, cmp.Or(f.steps, c.Problem.Horizon), f.runs)
	}
	if c.Shield, err = setup.Load(); err != nil {
		return err
	}
	if f.output != "" {
		if err := checkOutputs(append(f.files(c.Problem), commandFiles(f.controller)...), f.output); err != nil {
			return err
		}
		c.Keep = c.Runs
	}

	s := simulation{Policy: f.policy, Seed: f.seed, Shielded: c.Shield != nil}
	if c.Plant, s.Plant, err = setup.Plant(cmd.Context()); err != nil {
		return inProblem(f.problem, err)
	}
	if f.controller != nil {
		s.Policy = "controller"
		s.Result, err = f.runController(cmd, c)
	} else if c.Policy, err = setup.Policy(cmd.Context(), f.policy, c.Plant); err == nil {
		s.Result, err = sim.Run(cmd.Context(), c)
	}
	if err != nil {
		return err
	}
	return f.conclude(cmd, c, s)
}

func (f *simulateFlags) runController(cmd *cobra.Command, c sim.Config) (*sim.Result, error) {
	command := exec.Command(f.controller[0], f.controller[1:]...)
	command.Stderr = cmd.ErrOrStderr()
	process, err := child.Launch(cmd.Context(), command, f.timeout)
	if err != nil {
		return nil, err
	}
	c.Policy, c.Sequential = process, true
	result, err := sim.Run(cmd.Context(), c)
	return result, errors.Join(err, process.Close())
}

// conclude saves and prints the runs, and gives the verdict.
func (f *simulateFlags) conclude(cmd *cobra.Command, c sim.Config, s simulation) error {
	var verdict error
	if s.Certified != nil && s.Certified.Contradicted {
		verdict = answerNo(fmt.Errorf("the runs contradict the certificate: %d of %d left the safe set, at a certified risk of %s\n"+
			"  check that the shield is this problem's, with 'parapet verify %s --problem %s';\n"+
			"  if it is, the plant breaks an assumption that 'parapet inspect %[4]s' lists",
			s.Violations, s.Runs, numfmt.Bound(s.Certified.Risk), f.shield, f.problem))
	}
	switch {
	case f.output != "" && verdict != nil:
		warnf(cmd, "%s is not written, since the command fails", f.output)
	case f.output != "":
		s.Output = f.output
		if err := writeOutput(cmd, f.output, func(w io.Writer) error { return sim.WriteLog(w, c.Problem, s.Trajectories) }); err != nil {
			return err
		}
	}
	if wantsJSON(cmd) {
		return errors.Join(writeJSON(cmd, s), verdict)
	}
	s.print(cmd.OutOrStdout(), c.Problem, c.Shield.Guarantee())
	return verdict
}
