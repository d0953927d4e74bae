package main

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/cmd/parapet/internal/plain"
	"github.com/parapet-shield/parapet/internal/numfmt"
	"github.com/parapet-shield/parapet/offline"
	"github.com/parapet-shield/parapet/offline/problem"
)

type verifyFlags struct {
	inputPaths
	certificate string
	hashesOnly  bool
	strict      bool
	memory      byteSize
}

func newVerifyCommand() *cobra.Command {
	var f verifyFlags
	cmd := &cobra.Command{
		Use:   "verify SHIELD PROBLEM",
		Short: "Check the solver's work again, from the problem and its logs",
		Long: `Verify rebuilds the model from the problem and its logs, recomputes the findings,
and checks the guarantee for every control that the shield can output. It exits
1 if an input has changed, a claim of the shield is false, or a control breaks
the guarantee or cannot be decided.

That check has code of its own, and takes nothing from the solver on trust. It
shares with compile the readers of problems and logs, the grid, the learners and
their checks, and the interval arithmetic that bounds a step, so it cannot see a
fault in those. It trusts the runtime to output only what the shield permits,
and it cannot tell whether the model is true of your machine.

With --hashes-only it just tells whether the problem file, a map or a log has
changed since the shield was compiled. That is quick, and confirms no guarantee.`,
		Example: `  parapet verify rover.shield rover.yaml
  parapet verify rover.shield rover.yaml --strict
  parapet verify rover.shield rover.yaml --hashes-only`,
		Args:              f.takeAll,
		ValidArgsFunction: completeFiles("shield", "yaml", "yml"),
		RunE:              func(cmd *cobra.Command, _ []string) error { return f.run(cmd) },
	}
	f.addFlags(cmd)
	flags := cmd.Flags()
	flags.StringVar(&f.certificate, "cert", "", "read the certificate from `FILE`, not from beside the shield")
	flags.BoolVar(&f.hashesOnly, "hashes-only", false, "only check that no input has changed")
	flags.BoolVar(&f.strict, "strict", false, "fail if the logs contradict what the guarantee assumes")
	addMemoryFlag(cmd, &f.memory)
	_ = cmd.MarkFlagFilename("cert", "cert") // it fails only for a flag that does not exist
	addJSONFlag(cmd)
	return cmd
}

func (f *verifyFlags) run(cmd *cobra.Command) error {
	switch err := f.needShield(); {
	case err != nil:
		return err
	case f.hashesOnly && f.certificate != "":
		return usagef("--hashes-only reads no certificate; leave out --cert")
	case f.hashesOnly && f.strict:
		return usagef("--hashes-only recomputes no findings; leave out --strict")
	}
	path := f.shield
	shield, err := readShield(path)
	if err != nil {
		return err
	}
	p, err := problem.Load(f.problem)
	if err != nil {
		return err
	}
	opts := offlineOptions(cmd)
	opts.MemoryLimit = int64(f.memory)
	if f.hashesOnly {
		changes, err := offline.Stale(p, shield, opts)
		if err != nil {
			return f.nameFile(path, err)
		}
		return printStaleness(cmd, path, changes)
	}

	f.certificate = cmp.Or(f.certificate, certificatePath(path))
	certificate, err := readCertificateFile(f.certificate)
	if err != nil {
		return err
	}
	verified, err := offline.Verify(cmd.Context(), p, shield, certificate, opts)
	if no, ok := errors.AsType[*offline.Rejection](err); ok {
		return printRejection(cmd, path, no)
	} else if err != nil {
		return f.nameFile(path, err)
	}
	s := summarize(verified.Artifact, len(shield))
	s.Findings = orEmpty(verified.Findings())
	printFindings(cmd.ErrOrStderr(), unrecorded(verified))
	var no error
	if err := s.failsStrict(); f.strict && err != nil {
		no = answerNo(err)
	}
	return errors.Join(no, printVerification(cmd, path, s, verified.Pairs))
}

// unrecorded returns the findings that inspect cannot show, since the shield lacks them.
func unrecorded(v *offline.Verification) []artifact.Finding {
	return slices.DeleteFunc(slices.Clone(v.Findings()), func(found artifact.Finding) bool {
		return slices.ContainsFunc(v.Artifact.Findings, func(recorded artifact.Finding) bool {
			return recorded.Check == found.Check && recorded.State == found.State && recorded.Undermines == found.Undermines
		})
	})
}

// nameFile puts the name of the shield or of the certificate before an error in it.
func (f *verifyFlags) nameFile(path string, err error) error {
	among := func(kinds ...error) bool {
		return slices.ContainsFunc(kinds, func(kind error) bool { return errors.Is(err, kind) })
	}
	switch {
	case among(offline.ErrNotCertificate, offline.ErrCertificateCorrupt):
		return fmt.Errorf("%s: %w; it should be the file that compile wrote beside the shield", f.certificate, err)
	case among(offline.ErrCertificateVersion, offline.ErrCertificateTooLarge):
		return fmt.Errorf("%s: %w", f.certificate, err)
	case among(artifact.ErrTruncated, artifact.ErrCorrupt, artifact.ErrVersion, artifact.ErrInvalid, artifact.ErrTooLarge):
		return fmt.Errorf("%s: %w", path, err)
	}
	return err
}

func printStaleness(cmd *cobra.Command, path string, changes []offline.Change) error {
	var no error
	if len(changes) > 0 {
		var text strings.Builder
		for _, c := range changes {
			printWrapped(&text, "  ", c.String())
		}
		no = answerNo(fmt.Errorf("%s is stale; compile it again:\n%s", path, &text))
	}
	if wantsJSON(cmd) {
		return errors.Join(no, writeJSON(cmd, struct {
			Stale   bool             `json:"stale"`
			Changes []offline.Change `json:"changes"`
		}{no != nil, orEmpty(changes)}))
	}
	if no == nil {
		fmt.Fprintf(cmd.OutOrStdout(), "%s is up to date; its guarantee was not checked\n", path)
	}
	return no
}

func printRejection(cmd *cobra.Command, path string, r *offline.Rejection) error {
	no := answerNo(fmt.Errorf("%s does not verify: %s", path, plain.Line(r.Reason)))
	if !wantsJSON(cmd) {
		return no
	}
	return errors.Join(no, writeJSON(cmd, struct {
		Verified bool `json:"verified"`
		*offline.Rejection
	}{false, r}))
}

func printVerification(cmd *cobra.Command, path string, s summary, pairs int64) error {
	if wantsJSON(cmd) {
		return writeJSON(cmd, struct {
			Verified     bool  `json:"verified"`
			CheckedPairs int64 `json:"checked_pairs"`
			summary
		}{true, pairs, s})
	}
	w := cmd.OutOrStdout()
	fmt.Fprintf(w, "%s is verified\n", path)
	printRow(w, "risk", "at most %s over %s", numfmt.Bound(s.Risk), s.duration(s.Horizon))
	s.printConfidence(w)
	if s.predictive() {
		printRow(w, "checked", "the model, and the rows and margins of every plan")
	} else {
		printRow(w, "certified cells", "%s of %s", numfmt.Count(s.CertifiedCells), numfmt.Count(s.Cells))
		printRow(w, "checked", "%s pairs, all that it can output in a safe cell", numfmt.Count(pairs))
	}
	printRow(w, "assumed", "%s; inspect has the details", listAssumptions(s.Assumptions))
	return nil
}

// listAssumptions names each kind of premise that no check can confirm.
func listAssumptions(assumptions []artifact.Assumption) string {
	var kinds []string
	for _, as := range assumptions {
		kind := strings.ReplaceAll(as.Name, "_", " ")
		if as.Estimated {
			kind = "estimated " + kind
		}
		if !slices.Contains(kinds, kind) {
			kinds = append(kinds, kind)
		}
	}
	return strings.Join(kinds, ", ")
}
