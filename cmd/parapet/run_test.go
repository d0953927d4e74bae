package main

import (
	"context"
	"errors"
	"io"
	"os"
	"path/filepath"
	"testing"

	"github.com/spf13/cobra"

	"github.com/parapet-shield/parapet/cmd/parapet/internal/output"
)

func TestOnlyExitZeroKeepsAnOutput(t *testing.T) {
	reader, closedPipe := io.Pipe()
	reader.CloseWithError(errors.New("broken pipe"))
	for _, c := range []struct {
		name      string
		stdout    io.Writer
		interrupt bool
		err       error
		status    int
		want      string
	}{
		{"done", io.Discard, false, nil, exitDone, "new"},
		{"no", io.Discard, false, answerNo(errors.New("no")), exitNo, "old"},
		{"error", io.Discard, false, errors.New("bad"), exitBadInput, "old"},
		{"results lost", closedPipe, false, nil, exitBadInput, "old"},
		{"interrupted", io.Discard, true, context.Canceled, exitInterrupted, "old"},
	} {
		path := filepath.Join(t.TempDir(), "out")
		if err := os.WriteFile(path, []byte("old"), 0o600); err != nil {
			t.Fatal(err)
		}
		ctx, cancel := context.WithCancel(t.Context())
		root := &cobra.Command{RunE: func(cmd *cobra.Command, _ []string) error {
			if err := writeOutputs(cmd, output.Bytes(path, []byte("new"))); err != nil {
				t.Fatal(err)
			}
			cmd.Println("written")
			if c.interrupt {
				cancel()
			}
			return c.err
		}}
		status := run(ctx, root, []string{}, nil, c.stdout, io.Discard)
		cancel()
		if got, err := os.ReadFile(path); err != nil || status != c.status || string(got) != c.want {
			t.Errorf("%s: status %d, and the file holds %q (%v)", c.name, status, got, err)
		}
	}
}
