package main

import (
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/parapet-shield/parapet/cmd/parapet/internal/output"
	"github.com/parapet-shield/parapet/offline/problem"
	"github.com/parapet-shield/parapet/sim"
	"github.com/parapet-shield/parapet/sim/report"
)

type reportFlags struct {
	mapFlags
	inputPaths
	output string
	plots  string
	format string
	runs   int
	seed   uint64
	memory byteSize
}

// reported is what report prints with --json.
type reported struct {
	Files        []string `json:"files"`
	Contradicted bool     `json:"contradicted"`
}

func newReportCommand() *cobra.Command {
	var f reportFlags
	cmd := &cobra.Command{
		Use:   "report PROBLEM SHIELD",
		Short: "Draw a shield as one HTML page, or as SVG or PNG plots",
		Long: `Report writes one page that needs nothing else: the guarantee and its
assumptions, a map of the controls removed, the barrier, simulated runs, and the
logs' coverage, residuals and findings. Point at a cell for what it permits.
For a predictive shield it shows the range that can be held, and the margins.

With three or more states the maps are slices: --map names the two states that
they run along, and --at fixes the others. Sliders on the page move the slice.`,
		Example: `  parapet report rover.yaml rover.shield
  parapet report rover.yaml rover.shield --plots figures --format png
  parapet report vehicle.yaml vehicle.shield --map x,heading --at y=0 -o slice.html`,
		Args:              f.takeAll,
		ValidArgsFunction: completeFiles("yaml", "yml", "shield"),
		RunE:              func(cmd *cobra.Command, _ []string) error { return f.run(cmd) },
	}
	flags := cmd.Flags()
	f.addFlags(cmd)
	flags.StringVarP(&f.output, "output", "o", "", "write the page to `FILE` (default: the problem's name, with .html)")
	flags.StringVar(&f.plots, "plots", "", "write each plot to a file in `FOLDER`")
	flags.StringVar(&f.format, "format", "svg", "`FORMAT` of those files: svg or png")
	flags.IntVar(&f.runs, "runs", 200, "runs of each policy, fewer by default for a fast loop; 0 leaves them out")
	flags.Uint64Var(&f.seed, "seed", 1, "the same seed gives the same runs")
	f.addMapFlags(cmd)
	addMemoryFlag(cmd, &f.memory)
	addJSONFlag(cmd)
	// Registering fails only for a flag that does not exist.
	_ = cmd.RegisterFlagCompletionFunc("format", cobra.FixedCompletions([]string{"svg", "png"}, cobra.ShellCompDirectiveNoFileComp))
	_ = cmd.MarkFlagDirname("plots")
	return cmd
}

func (f *reportFlags) check(cmd *cobra.Command) error {
	switch extension := filepath.Ext(f.output); {
	case f.shield == "":
		return f.needShield()
	case f.output == "-":
		return usagef("-o -: name a file for the page")
	case extension == ".svg" || extension == ".png":
		return usagef("-o %s: the page is HTML; for pictures give --plots FOLDER --format %s", f.output, extension[1:])
	case f.format != "svg" && f.format != "png":
		return usagef("unknown format %q; choose svg or png", f.format)
	case f.plots == "" && cmd.Flags().Changed("format"):
		return usagef("--format is for the files of --plots FOLDER")
	case f.runs < 0:
		return usagef("--runs is %d; it cannot be negative", f.runs)
	}
	return nil
}

func (f *reportFlags) run(cmd *cobra.Command) error {
	if f.output == "" && f.plots == "" {
		f.output = defaultOutput(f.problem, ".html")
	}
	if err := f.check(cmd); err != nil {
		return err
	}
	setup, err := f.readSetup(cmd, f.memory)
	if err != nil {
		return err
	}
	if f.output != "" {
		if err := checkOutputs(f.files(setup.Problem), f.output); err != nil {
			return err
		}
	}
	c, err := f.config(cmd, setup)
	if err != nil {
		return err
	}
	r, err := report.New(cmd.Context(), c)
	if err != nil {
		return fmt.Errorf("%s: %w", f.shield, err)
	}
	if r.Contradicted() {
		warnf(cmd, "the report's runs contradict the certificate; 'parapet simulate' has the details, and fails on that")
	}
	files, err := f.write(cmd, setup.Problem, r)
	if err != nil {
		return err
	}
	if wantsJSON(cmd) {
		return writeJSON(cmd, reported{files, r.Contradicted()})
	}
	for _, file := range files {
		if !output.IsStream(file) {
			fmt.Fprintln(cmd.OutOrStdout(), "wrote", file)
		}
	}
	return nil
}

// config gathers what the report draws on.
func (f *reportFlags) config(cmd *cobra.Command, setup *sim.Setup) (report.Config, error) {
	c := report.Config{Problem: setup.Problem, Shield: setup.Shield, Changes: setup.Changes(), Runs: f.runs, Seed: f.seed, Progress: progressFunc(cmd)}
	s, err := setup.Load()
	if err != nil {
		return c, err
	}
	view, err := f.view(s.States(), s.Plans())
	if err != nil {
		return c, usageError{err}
	}
	if !cmd.Flags().Changed("runs") {
		c.Runs = report.DefaultRuns(c.Problem)
	}
	c.Plane, c.Slice = [2]int{view.X, view.Y}, view.Cells
	if c.Changes != nil {
		warnf(cmd, "%s is out of date: %v", f.shield, c.Changes[0])
	}
	if _, c.Barrier, err = f.readCertificate(setup); err != nil {
		return c, err
	} else if c.Barrier == nil && s.Plans() == nil {
		warnf(cmd, "there is no %s, so the barrier is drawn from the shield's few levels", certificatePath(f.shield))
	}
	if setup.Learns() {
		if c.Model, err = setup.Model(cmd.Context()); err != nil {
			return c, inProblem(f.problem, err)
		}
	}
	if f.runs > 0 {
		var source sim.Source
		if c.Plant, source, err = setup.Plant(cmd.Context()); err != nil {
			return c, inProblem(f.problem, err)
		}
		c.Independent = source == sim.FromPlant
	}
	return c, nil
}

// write produces all the files or none, and returns their paths.
func (f *reportFlags) write(cmd *cobra.Command, p *problem.Problem, r *report.Report) ([]string, error) {
	var files []output.File
	if f.output != "" {
		files = append(files, output.File{Path: f.output, Write: r.WriteHTML})
	}
	if f.plots != "" {
		if err := os.MkdirAll(f.plots, 0o777); err != nil {
			return nil, fmt.Errorf("--plots: %w", err)
		}
		for _, name := range r.Plots() {
			write := func(w io.Writer) error { return r.WritePlot(w, name, f.format) }
			files = append(files, output.File{Path: filepath.Join(f.plots, name+"."+f.format), Write: write})
		}
	}
	var paths []string
	for _, file := range files {
		paths = append(paths, file.Path)
	}
	if err := checkOutputs(f.files(p), paths...); err != nil {
		return nil, err
	}
	return paths, writeOutputs(cmd, files...)
}
