package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"slices"

	"github.com/spf13/cobra"
)

// A failure holds the keys that open the object of every command that fails.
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

// writeJSON sets a command's one object, which is printed when the command ends.
func writeJSON(cmd *cobra.Command, object any) error {
	var buf bytes.Buffer
	if err := encodeJSON(&buf, object); err != nil {
		return fmt.Errorf("writing the results: %w", err)
	}
	invocationOf(cmd).object = buf.Bytes()
	return nil
}

// before returns one object with the failure's keys and then those of object,
// which may be nil.
func (f failure) before(object []byte) []byte {
	var buf bytes.Buffer
	_ = encodeJSON(&buf, f) // text and a number, into memory
	keys, ok := bytes.CutPrefix(object, []byte("{\n"))
	if !ok {
		return buf.Bytes()
	}
	return slices.Concat(bytes.TrimSuffix(buf.Bytes(), []byte("\n}\n")), []byte(",\n"), keys)
}

func encodeJSON(buf *bytes.Buffer, object any) error {
	enc := json.NewEncoder(buf)
	enc.SetEscapeHTML(false)
	enc.SetIndent("", "  ")
	return enc.Encode(object)
}
