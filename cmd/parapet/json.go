package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"slices"

	"github.com/spf13/cobra"
)

// A failure is the object printed for an error that has none of its own.
type failure struct {
	Error      string `json:"error"`
	ExitStatus int    `json:"exit_status"`
}

func addJSONFlag(cmd *cobra.Command) {
	cmd.Flags().Bool("json", false, "print one JSON object on standard output")
}

func wantsJSON(cmd *cobra.Command) bool {
	on, err := cmd.Flags().GetBool("json")
	return err == nil && on
}

// mentionsJSON finds the flag in a command line that failed to parse.
func mentionsJSON(args []string) bool {
	if end := slices.Index(args, "--"); end >= 0 {
		args = args[:end]
	}
	return slices.Contains(args, "--json") || slices.Contains(args, "--json=true")
}

// writeJSON prints a command's one object. A command that fails without having
// called it gets a failure printed for it.
func writeJSON(cmd *cobra.Command, object any) error {
	if err := encodeJSON(cmd.OutOrStdout(), object); err != nil {
		return fmt.Errorf("writing the results: %w", err)
	}
	invocationOf(cmd).wroteJSON = true
	return nil
}

func encodeJSON(w io.Writer, object any) error {
	var buf bytes.Buffer
	enc := json.NewEncoder(&buf)
	enc.SetEscapeHTML(false)
	enc.SetIndent("", "  ")
	if err := enc.Encode(object); err != nil {
		return err
	}
	_, err := buf.WriteTo(w)
	return err
}
