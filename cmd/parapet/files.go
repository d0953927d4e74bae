package main

import (
	"io"
	"os/exec"
	"os/signal"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"unicode"

	"github.com/spf13/cobra"

	"github.com/parapet-shield/parapet/cmd/parapet/internal/output"
	"github.com/parapet-shield/parapet/offline/problem"
)

// checkOutputs reports, before any long work, an output that cannot be written
// or that would replace one of the inputs.
func checkOutputs(inputs []string, outputs ...string) error {
	return output.Check(inputs, outputs)
}

// yieldStdout leaves standard output to the file when -o names it, as
// /dev/stdout does. The command's own words then go to standard error.
func yieldStdout(cmd *cobra.Command, _ []string) error {
	flag := cmd.Flags().Lookup("output")
	if flag == nil || !output.IsStdout(flag.Value.String()) {
		return nil
	}
	if wantsJSON(cmd) {
		return usagef("-o %s is standard output, which --json needs; name a file", flag.Value)
	}
	cmd.SetOut(cmd.ErrOrStderr())
	return nil
}

// writeOutput has write produce the file at path. The file appears whole, and
// only if the command goes on to exit 0.
func writeOutput(cmd *cobra.Command, path string, write func(io.Writer) error) error {
	return writeOutputs(cmd, output.File{Path: path, Write: write})
}

// writeOutputs is writeOutput for files that belong together.
func writeOutputs(cmd *cobra.Command, files ...output.File) error {
	// A closed standard output must now be an error, which undoes the writes,
	// and not a signal, which would leave them.
	signal.Ignore(syscall.SIGPIPE)
	return invocationOf(cmd).outputs.Write(cmd.Context(), files...)
}

// certificatePath returns where the certificate of a shield lies: a.cert for
// a.shield. A name with another extension keeps it, so that a.v1 and a.v2 do
// not share a certificate.
func certificatePath(shield string) string {
	return strings.TrimSuffix(shield, ".shield") + ".cert"
}

// sourceFiles lists the problem file at path and the files of its maps.
func sourceFiles(path string, p *problem.Problem) []string {
	files := []string{path}
	for _, source := range p.MapSources() {
		files = append(files, source.Name, filepath.Join(p.Dir, source.Name))
	}
	return files
}

// commandFiles lists the files that a command line may name: its program, each
// argument, and each word within one, as in "--config=a.ini" or a line for a shell.
func commandFiles(command []string) []string {
	files := slices.Clone(command)
	for i, arg := range command {
		if program, err := exec.LookPath(arg); i == 0 && err == nil {
			files = append(files, program)
		}
		files = append(files, strings.FieldsFunc(arg, func(r rune) bool { return unicode.IsSpace(r) || strings.ContainsRune(`=;&|<>()'"`, r) })...)
	}
	return files
}

// problemFiles lists the sourceFiles and whatever the problem's patterns may
// name: the logs, and perhaps files that reading them would pass over.
func problemFiles(path string, p *problem.Problem) []string {
	literal := strings.NewReplacer("[", "[[]", "*", "[*]", "?", "[?]")
	files := sourceFiles(path, p)
	for _, written := range slices.Concat(p.Data.Files, p.Data.ControlFiles) {
		// A problem written on Windows may part its folders by backslashes.
		for _, name := range []string{written, strings.ReplaceAll(written, `\`, "/")} {
			pattern := name
			if !filepath.IsAbs(name) {
				name, pattern = filepath.Join(p.Dir, name), filepath.Join(literal.Replace(p.Dir), name)
			}
			// Reading the logs reports a malformed pattern, with its place.
			matches, _ := filepath.Glob(pattern)
			files = append(append(files, name), matches...)
		}
	}
	return files
}
