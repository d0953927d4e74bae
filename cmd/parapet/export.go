package main

import (
	"bytes"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/parapet-shield/parapet/artifact/cexport"
	"github.com/parapet-shield/parapet/cmd/parapet/internal/output"
)

type exportFlags struct {
	c, float32 bool
	prefix     string
	output     string
}

func newExportCommand() *cobra.Command {
	var f exportFlags
	cmd := &cobra.Command{
		Use:   "export SHIELD --c",
		Short: "Write a shield as one C header",
		Long: `Export writes a shield as one C99 header, which is also valid C++. The header
has constant tables, and no allocation or library call. Its functions, such as
PREFIX_filter and PREFIX_loop_step, give the same status and the same bits as the
Go runtime.

With --float32 the header uses no double. It picks the same cell for every state,
and each output is permitted there by the shield in double precision.`,
		Example: `  parapet export rover.shield --c -o rover.h
  parapet export rover.shield --c --prefix indoors -o indoors.h
  parapet export rover.shield --c --float32 -o rover.h`,
		Args:              needArgs("SHIELD"),
		ValidArgsFunction: completeFiles("shield"),
		RunE:              func(cmd *cobra.Command, args []string) error { return f.run(cmd, args[0]) },
	}
	cmd.Flags().BoolVar(&f.c, "c", false, "export as C (required)")
	cmd.Flags().BoolVar(&f.float32, "float32", false, "use single precision throughout")
	cmd.Flags().StringVar(&f.prefix, "prefix", "", "begin the C names with `NAME` (default: the shield's name)")
	cmd.Flags().StringVarP(&f.output, "output", "o", "", "write the header to `FILE`, not to standard output")
	addJSONFlag(cmd)
	return cmd
}

func (f *exportFlags) run(cmd *cobra.Command, path string) error {
	if !f.c {
		return usagef("name the language: --c")
	}
	if f.output == "-" {
		f.output = ""
	}
	if wantsJSON(cmd) && f.output == "" {
		return usagef("--json needs -o FILE, or the header would share standard output with it")
	}
	a, err := loadArtifact(path)
	if err != nil {
		return err
	}
	if f.prefix == "" {
		f.prefix = cexport.Prefix(a.Name)
	}
	var header bytes.Buffer
	write := cexport.Write
	if f.float32 {
		write = cexport.WriteFloat32
	}
	if err := write(&header, a, f.prefix); err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	if f.output == "" {
		_, err := header.WriteTo(cmd.OutOrStdout())
		return err
	}
	if err := checkOutputs([]string{path, certificatePath(path)}, f.output); err != nil {
		return err
	}
	if err := writeOutputs(cmd, output.Bytes(f.output, header.Bytes())); err != nil {
		return err
	}
	function := f.prefix + "_filter" // the simplest call that works
	if a.NeedsLoop() {
		function = f.prefix + "_loop_step"
	}
	if wantsJSON(cmd) {
		return writeJSON(cmd, struct {
			Output   string `json:"output"`
			Function string `json:"function"`
		}{f.output, function})
	}
	fmt.Fprintf(cmd.OutOrStdout(), "wrote %s; in each step, call %s_loop_step(&loop, measured, proposed, out)\n", f.output, f.prefix)
	return nil
}
