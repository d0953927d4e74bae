// Paper is the program behind "make paper". It reruns the six case studies of
// Mazouz et al. by both methods, and prints the table of docs/explanation/paper.md.
//
// The exit status is 1 if a shield does not verify, or its runs contradict its
// guarantee. A refusal to certify is a result like any other.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/signal"
	"strings"
)

func main() {
	l := lab{root: "."}
	flag.IntVar(&l.runs, "runs", 1000, "closed-loop runs for each policy, with the shield and without")
	flag.Uint64Var(&l.seed, "seed", 1, "of the logs and the runs, from 1")
	flag.Parse()
	if flag.NArg() > 0 || l.runs < 1 || l.seed == 0 {
		flag.Usage()
		os.Exit(2)
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	err := l.report(ctx, os.Stdout, trials())
	stop()
	if err != nil {
		fmt.Fprintln(os.Stderr, "paper:", err)
		os.Exit(1)
	}
}

// columns are padded to their titles, so that the table reads well as it grows.
var columns = []string{
	"Case study       ", "Risk ", "Method   ", "Kept pairs", "Bound   ", "Certified cells", "Volume", "Random  ", "Adversary",
}

func printRow(out io.Writer, cells ...string) {
	for k, title := range columns {
		cell := ""
		if k < len(cells) {
			cell = cells[k]
		}
		fmt.Fprintf(out, "| %-*s ", len(title), cell)
	}
	fmt.Fprintln(out, "|")
}

// report prints a Markdown row for each trial, under its study's published one.
func (l lab) report(ctx context.Context, out io.Writer, trials []trial) error {
	var rule, refusals []string
	for _, title := range columns {
		rule = append(rule, strings.Repeat("-", len(title)))
	}
	printRow(out, columns...)
	printRow(out, rule...)

	var contradictions []error
	for k, t := range trials {
		if k == 0 || t.String() != trials[k-1].String() {
			printRow(out, t.String(), "1e-04", "published", percent(t.kept), fmt.Sprintf("%.2e", t.bound))
		}
		name := fmt.Sprintf("%v, method %s, risk %.0e", t.study, t.method, t.risk)
		o, err := l.try(ctx, t)
		if err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
		printRow(out, append([]string{"", fmt.Sprintf("%.0e", t.risk), string(t.method)}, o.cells()...)...)
		if o.refusal != nil {
			refusals = append(refusals, fmt.Sprintf("Refused: %s: %s.\n", name, o.refusal.Reason))
		} else if o.with.random.Certified.Contradicted || o.with.adversary.Certified.Contradicted {
			contradictions = append(contradictions, fmt.Errorf("%s: the shielded runs contradict the guarantee", name))
		}
	}
	fmt.Fprintf(out, "\nRandom and Adversary: the runs, of %d, that left the safe set with / without the shield.\n%s",
		l.runs, strings.Join(refusals, ""))
	return errors.Join(contradictions...)
}

// cells returns the outcome's part of a row.
func (o outcome) cells() []string {
	if o.refusal != nil {
		return []string{"refused", fmt.Sprintf("%.2e", o.refusal.BestRisk)}
	}
	s := o.artifact.Stats()
	return []string{
		percent(float64(s.KeptPairs) / float64(s.Pairs)),
		fmt.Sprintf("%.2e", o.artifact.Guarantee.Risk),
		fmt.Sprintf("%d of %d", s.CertifiedCells, s.Cells),
		percent(s.PermittedVolume),
		fmt.Sprintf("%d / %d", o.with.random.Violations, o.without.random.Violations),
		fmt.Sprintf("%d / %d", o.with.adversary.Violations, o.without.adversary.Violations),
	}
}

func percent(share float64) string { return fmt.Sprintf("%.1f%%", 100*share) }
