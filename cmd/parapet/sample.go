package main

import (
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/parapet-shield/parapet/offline/problem"
	"github.com/parapet-shield/parapet/sim"
)

// maxSampleRows keeps a slip of the finger from filling the disk.
const maxSampleRows = 100_000_000

type sampleFlags struct {
	rows   int
	seed   uint64
	output string
}

func newSampleCommand() *cobra.Command {
	var f sampleFlags
	cmd := &cobra.Command{
		Use:   "sample PROBLEM",
		Short: "Write a log of uniformly drawn transitions of the plant",
		Long: `Sample draws states and controls uniformly over the problem's ranges, takes one
noisy step of its plant (or else its dynamics) from each, and writes a CSV table
of transitions that compile reads. The problem's logs need not exist.

With a delay, or for method predictive, the rows are the steps of runs instead.`,
		Example:           "  parapet sample rover.yaml -n 1500 --seed 1 -o drive.csv",
		Args:              needArgs("PROBLEM"),
		ValidArgsFunction: completeFiles("yaml", "yml"),
		RunE:              func(cmd *cobra.Command, args []string) error { return f.run(cmd, args[0]) },
	}
	cmd.Flags().IntVarP(&f.rows, "rows", "n", 1000, "transitions to draw")
	cmd.Flags().Uint64Var(&f.seed, "seed", 1, "the same seed gives the same log")
	cmd.Flags().StringVarP(&f.output, "output", "o", "", "write the log to `FILE`, not to standard output")
	addJSONFlag(cmd)
	return cmd
}

func (f *sampleFlags) run(cmd *cobra.Command, path string) error {
	if f.rows < 1 || f.rows > maxSampleRows {
		return usagef("--rows is %d; it must be from 1 to %d", f.rows, maxSampleRows)
	}
	if f.output == "-" {
		f.output = ""
	}
	if f.output == "" && wantsJSON(cmd) {
		return usagef("--json needs -o FILE, or the log would share standard output with it")
	}
	p, err := problem.Load(path)
	if err != nil {
		return err
	}
	plant, err := sim.FormulaPlant(p)
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	write := func(w io.Writer) error { return sim.Sample(cmd.Context(), w, p, plant, f.rows, f.seed) }
	if f.output == "" {
		return write(cmd.OutOrStdout())
	}

	// The output is usually one of the problem's own logs, so those are not
	// protected.
	if err := checkOutputs(sourceFiles(path, p), f.output); err != nil {
		return err
	}
	if err := writeOutput(cmd, f.output, write); err != nil {
		return err
	}
	if wantsJSON(cmd) {
		return writeJSON(cmd, struct {
			Rows   int    `json:"rows"`
			Seed   uint64 `json:"seed"`
			Output string `json:"output"`
		}{f.rows, f.seed, f.output})
	}
	fmt.Fprintf(cmd.OutOrStdout(), "wrote %d transitions to %s\n", f.rows, f.output)
	return nil
}
