package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/parapet-shield/parapet/cmd/parapet/internal/draft"
	"github.com/parapet-shield/parapet/cmd/parapet/internal/output"
	"github.com/parapet-shield/parapet/internal/textenc"
	"github.com/parapet-shield/parapet/offline"
	"github.com/parapet-shield/parapet/offline/problem"
)

type initFlags struct {
	draft.Request
	time, run, period, method string
	output                    string
	force                     bool
}

func newInitCommand() *cobra.Command {
	var f initFlags
	cmd := &cobra.Command{
		Use:   "init [LOG...]",
		Short: "List a log's columns, and write a problem to start from",
		Long: `Init lists the columns of a log and writes a commented problem for it, with the
ranges, the time column, the runs, the stride and the method taken from the data.
It guesses which columns are states and which are controls unless you say. A
column is a name or a position from 1, and NAME=COLUMN also names the axis.

A LOG is a text, a MAT-file or a NumPy file, or a pattern that matches some.

With no log it writes a small problem that compiles as it stands.`,
		Example: `  parapet init -o tank.yaml
  parapet init drive.csv --states x,y --controls heading -o rover.yaml
  parapet init runs/*.txt --states temperature=4 --controls heater=2 --period 30s`,
		RunE: f.draft,
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.StringVarP(&f.output, "output", "o", "", "write the problem to `FILE`, not to standard output")
	flags.BoolVar(&f.force, "force", false, "replace the file if it exists")
	flags.StringSliceVar(&f.States, "states", nil, "the `COLUMNS` of the states")
	flags.StringSliceVar(&f.Controls, "controls", nil, "the `COLUMNS` of the controls")
	flags.StringSliceVar(&f.Disturbances, "disturbances", nil, "the `COLUMNS` of inputs that nobody controls")
	flags.StringVar(&f.method, "method", "", "the `METHOD`, region or predictive, in place of the one that the log suggests")
	flags.StringArrayVar(&f.Data.ControlFiles, "control-file", nil, "the `FILE` of a log's controls, where they are apart; once for each LOG")
	flags.StringVar(&f.time, "time", "", "the `COLUMN` of the time stamps")
	flags.StringVar(&f.run, "run", "", "the `COLUMN` that numbers the runs in a log")
	flags.StringVar(&f.Data.TimeUnit, "time-unit", "", "the `UNIT` of the stamps: s, ms, us, ns, min, h or d")
	flags.StringVar(&f.Data.TimeFormat, "time-format", "", "the `FORMAT` of dates, such as DD/MM/YYYY")
	flags.IntVar(&f.Data.Stride, "stride", 0, "`ROWS` per control step")
	flags.StringVar(&f.period, "period", "", "resample to control steps of this `TIME`, such as 50ms")
	flags.StringVar(&f.Data.Decimal, "decimal", "", "the decimal `MARK`, . or ,")
	addJSONFlag(cmd)
	return cmd
}

// asFlags rewords the reader's advice, which is for a problem that has a file.
var asFlags = strings.NewReplacer(
	"data.time_unit", "--time-unit", "data.time_format", "--time-format", "data.time", "--time",
	"data.run", "--run", "data.stride", "--stride", "data.period", "--period", "data.decimal", "--decimal", "data.control_files", "--control-file",
)

func (f *initFlags) draft(cmd *cobra.Command, logs []string) error {
	if err := f.check(cmd, logs); err != nil {
		return err
	}
	// Without a file, the problem has standard output to itself.
	listing := cmd.OutOrStdout()
	if f.output == "" || wantsJSON(cmd) {
		listing = cmd.ErrOrStderr()
	}
	result := drafted{Problem: draft.Starter, Method: problem.Region, Output: f.output, Columns: []draftedColumn{}}
	if len(logs) > 0 {
		d, err := draft.New(cmd.Context(), f.Request)
		if !wantsJSON(cmd) || err != nil {
			printColumns(listing, d.Logs)
		}
		if err == nil {
			result.Problem, err = d.Text(filepath.Dir(f.output))
		}
		if err != nil {
			return errors.New(asFlags.Replace(err.Error()))
		}
		for _, note := range d.Transitions.Notes() {
			offlineOptions(cmd).Note(note)
		}
		if d.Guessed {
			warnf(cmd, "the states and controls are a guess; --states and --controls choose them")
		}
		if d.Groups > 1 {
			warnf(cmd, "the axes fall into %d groups that seem not to bear on each other; if those are separate runs or machines, choose one", d.Groups)
		}
		if result.describe(d); !wantsJSON(cmd) {
			result.printSteps(listing)
		}
	}

	if f.output != "" {
		if err := writeOutputs(cmd, output.Bytes(f.output, []byte(result.Problem))); err != nil {
			return err
		}
	}
	switch {
	case wantsJSON(cmd):
		return writeJSON(cmd, result)
	case f.output == "":
		_, err := io.WriteString(cmd.OutOrStdout(), result.Problem)
		return err
	}
	fmt.Fprintf(listing, "wrote %s; set its ranges to what is safe, and compile it\n", f.output)
	return nil
}

// check completes the request from the flags, and looks at the output's place.
func (f *initFlags) check(cmd *cobra.Command, logs []string) error {
	given := cmd.Flags().Changed
	for _, flag := range []string{"states", "controls", "disturbances", "method", "control-file", "time", "run", "time-unit", "time-format", "stride", "period", "decimal"} {
		if given(flag) && len(logs) == 0 {
			return usagef("--%s describes a log, and there is none", flag)
		}
	}
	for _, log := range logs {
		if extension := filepath.Ext(log); extension == ".yaml" || extension == ".yml" {
			return usagef("%s names a problem, not a log; to write it, give -o %[1]s", log)
		}
	}
	if given("stride") && f.Data.Stride < 1 {
		return usagef("--stride is %d; give 1 or more", f.Data.Stride)
	}
	if given("period") {
		var err error
		if f.Data.Period, err = strconv.ParseFloat(f.period, 64); err != nil {
			d, _ := time.ParseDuration(f.period) // 0 if it is none
			f.Data.Period = float64(d) / float64(time.Second)
		}
		if !(f.Data.Period > 0) {
			return usagef("--period is %q; give seconds above 0, or a duration such as 50ms", f.period)
		}
	}
	if err := errors.Join(parseColumn(&f.Data.Time, "time", f.time), parseColumn(&f.Data.Run, "run", f.run)); err != nil {
		return err
	}
	if f.Method = problem.Method(f.method); given("method") && f.Method != problem.Region && f.Method != problem.Predictive {
		return usagef("--method is %q; give region or predictive", f.method)
	}
	f.States, f.Controls, f.Disturbances = rejoinIndices(f.States), rejoinIndices(f.Controls), rejoinIndices(f.Disturbances)
	matched, err := offline.MatchLogs(slices.Concat(logs, f.Data.ControlFiles))
	if err != nil {
		return err
	}
	if mark := f.Data.Decimal; mark != "" && mark != "." && mark != "," {
		return usagef("--decimal is %q; give . or ,", mark)
	}
	if f.output == "-" {
		f.output = ""
	}
	if len(logs) > 0 {
		named := filepath.Base(matched[0])
		if f.output != "" {
			named = filepath.Base(f.output)
		}
		f.Name, _, _ = strings.Cut(named, ".")
		f.Name, f.Data.Files = fmt.Sprintf("%.40s", textenc.Legible(f.Name)), logs
	}
	if f.output == "" {
		return nil
	}
	if err := checkOutputs(matched, f.output); err != nil {
		return err
	}
	if info, err := os.Stat(f.output); err == nil && info.Mode().IsRegular() && info.Size() > 0 && !f.force {
		return fmt.Errorf("%s exists, and may hold your edits; choose another name, or add --force", f.output)
	}
	return nil
}

// parseColumn reads the value of a flag that gives a column by name or by position.
func parseColumn(c *problem.Column, flag, value string) error {
	if position, err := strconv.Atoi(value); err != nil {
		c.Name = value
	} else if c.Position = position; position < 1 {
		return usagef("--%s is %d; positions count from 1", flag, position)
	}
	return nil
}

// rejoinIndices mends names such as X(:,2), which a list has cut at their comma.
func rejoinIndices(pieces []string) (names []string) {
	open := 0
	for _, piece := range pieces {
		if open > 0 {
			names[len(names)-1] += "," + piece
		} else {
			names = append(names, piece)
		}
		open = max(0, open+strings.Count(piece, "(")+strings.Count(piece, "[")-strings.Count(piece, ")")-strings.Count(piece, "]"))
	}
	return names
}
