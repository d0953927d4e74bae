// Bench is the program behind "make bench". It prints one Markdown table of
// time and peak memory, by problem and stage, beside the targets, the release
// and two baselines. docs/explanation/performance.md and benchmarks.md hold the
// current figures.
//
// The exit status is 1 if a case fails to compile or verify, or a baseline
// fails to run. A missed target is only marked, since times depend on the machine.
package main

import (
	"cmp"
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/signal"
	"path/filepath"
	"runtime"
	"slices"
)

const (
	programDir = "cmd/internal/bench"
	childFlag  = "stages-of"
)

func main() {
	b := bench{root: "."}
	list := flag.Bool("list", false, "name the cases and stop")
	flag.BoolVar(&b.baselines, "baselines", true, "run HiGHS and scikit-learn, which take minutes")
	flag.BoolVar(&b.quick, "quick", false, "run each command once, without the stages, the release or the baselines")
	flag.StringVar(&b.releaseCommit, "release", firstRelease, "the `COMMIT` to build and compare with; empty for none")
	flag.StringVar(&b.python, "python", "/usr/bin/python3", "the `PROGRAM` that runs the baselines")
	child := flag.String(childFlag, "", "compile one `PROBLEM` to a shield beside it, and print its stages as JSON")
	flag.Usage = func() {
		fmt.Fprintf(os.Stderr, "usage: go run ./%s [flags] [CASE...]\n\nA case is a name, a pattern such as 'dubins-*', peers, loops or all.\n", programDir)
		flag.PrintDefaults()
	}
	flag.Parse()
	if b.quick {
		b.baselines, b.releaseCommit = false, ""
	}

	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	cases, err := choose(catalogue(b.root), flag.Args())
	switch {
	case err != nil:
	case *child != "":
		err = compileInStages(ctx, os.Stdout, *child)
	case *list:
		printCases(os.Stdout, catalogue(b.root))
	default:
		err = b.run(ctx, cases, os.Stdout)
	}
	stop()
	if err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

func printCases(out io.Writer, cases []benchCase) {
	for _, c := range cases {
		if c.extra {
			c.name += " (only when named)"
		}
		fmt.Fprintln(out, c.name)
	}
}

// run builds the programs in a scratch folder, and reports on the cases.
func (b *bench) run(ctx context.Context, cases []benchCase, out io.Writer) (err error) {
	if _, err := os.Stat(filepath.Join(b.root, programDir)); err != nil {
		return fmt.Errorf("%w; run this from the root of the repository", err)
	}
	for _, c := range cases {
		if b.baselines && c.baseline != nil {
			if err := c.baseline.probe(ctx, b.python); err != nil {
				return err
			}
		}
	}
	if b.self, err = os.Executable(); err != nil {
		return err
	}
	if b.scratch, err = os.MkdirTemp("", "parapet-bench"); err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(b.scratch)) }()
	if b.present, err = newBuild(ctx, b.root, b.scratch); err != nil {
		return err
	}
	fmt.Fprintf(out, "%s, %d cores, %s/%s, %s\n\n",
		cmp.Or(processor(), "Unknown processor"), runtime.GOMAXPROCS(0), runtime.GOOS, runtime.GOARCH, runtime.Version())
	if b.releaseCommit != "" && slices.ContainsFunc(cases, benchCase.released) {
		if b.release, err = buildCommit(ctx, b.root, b.releaseCommit, b.scratch); err != nil {
			return err
		}
		if b.release == nil {
			fmt.Fprintf(out, "The release is not timed, since git cannot give commit %s here.\n\n", b.releaseCommit)
		}
	}
	return report(ctx, newTable(out, b.quick), cases, b.measure, b.runBaseline)
}

// report prints a row for each case and each baseline, even after one has failed.
func report(ctx context.Context, t *table, cases []benchCase,
	measure func(context.Context, benchCase) (*result, error), runBaseline func(context.Context, *result) (*row, error),
) error {
	done := map[string]*result{}
	var failures []error
	for _, c := range cases {
		r, err := measure(ctx, c)
		var other *row
		if err == nil {
			done[c.name] = r
			t.add(row{c.name, r.stages, r.compile, r.verify, append(r.notes(), compare(r, done)...)})
			other, err = runBaseline(ctx, r)
		}
		switch {
		case ctx.Err() != nil:
			return ctx.Err()
		case err != nil:
			t.add(row{name: c.name, notes: []note{check(false, "it failed")}})
			failures = append(failures, fmt.Errorf("%s: %w", c.name, err))
		case other != nil:
			t.add(*other)
		}
	}
	t.footer()
	return errors.Join(failures...)
}
