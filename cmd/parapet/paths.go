package main

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/parapet-shield/parapet/artifact"
)

// inputPaths name a command's problem and its shield. Either may be given by a
// flag or as an argument, in either order.
type inputPaths struct {
	problem, shield string
}

// addFlags adds --problem and --shield.
func (in *inputPaths) addFlags(cmd *cobra.Command) {
	cmd.Flags().StringVar(&in.problem, "problem", "", "the `PROBLEM` file, unless it is an argument")
	cmd.Flags().StringVar(&in.shield, "shield", "", "the shield's `FILE`, unless it is an argument")
	// Marking fails only for a flag that does not exist.
	_, _ = cmd.MarkFlagFilename("problem", "yaml", "yml"), cmd.MarkFlagFilename("shield", "shield")
}

// take fills in from args what the flags left open, and returns the other
// arguments. The shield may still be missing; the problem may not.
func (in *inputPaths) take(args []string) (rest []string, err error) {
	named := in.problem != "" // so the first argument can only be the shield
	for i, arg := range args {
		switch {
		case in.shield == "" && (named && i == 0 || looksLikeShield(arg)):
			in.shield = arg
		case in.problem == "":
			in.problem = arg
		default:
			rest = append(rest, arg)
		}
	}
	if in.problem == "" {
		return nil, usagef("missing PROBLEM")
	}
	return rest, nil
}

// takeAll is take for a command that has no other arguments.
func (in *inputPaths) takeAll(cmd *cobra.Command, args []string) error {
	rest, err := in.take(args)
	if err != nil {
		return err
	}
	return needArgs()(cmd, rest)
}

// needShield reports a shield that was not named.
func (in *inputPaths) needShield() error {
	if in.shield == "" {
		return usagef("missing --shield FILE, or the shield as an argument, such as %s", defaultOutput(in.problem, ".shield"))
	}
	return nil
}

// looksLikeShield goes by a file's extension, or else by its first bytes.
func looksLikeShield(path string) bool {
	if extension := filepath.Ext(path); extension == ".shield" || extension == ".cert" {
		return true
	}
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return false // to read a pipe would use it up
	}
	f, err := os.Open(path)
	if err != nil {
		return false
	}
	defer f.Close() //nolint:errcheck // it was only read
	head := make([]byte, shieldHeadBytes)
	if _, err := io.ReadFull(f, head); err != nil {
		return false
	}
	_, err = artifact.Decode(head)
	return !errors.Is(err, artifact.ErrNotShield)
}

// defaultOutput names an output after the problem file, in the current folder:
// rover.shield for problems/rover.yaml.
func defaultOutput(problem, extension string) string {
	base := filepath.Base(problem)
	return strings.TrimSuffix(base, filepath.Ext(base)) + extension
}
