package main

import (
	"errors"
	"fmt"
	"io/fs"
	"os"

	"github.com/spf13/cobra"

	"github.com/parapet-shield/parapet/cmd/parapet/internal/plain"
	"github.com/parapet-shield/parapet/offline"
	"github.com/parapet-shield/parapet/offline/problem"
	"github.com/parapet-shield/parapet/sim"
)

// readSetup reads the problem and, if one is named, the shield. It reads the
// certificate too where a learned model is to be rebuilt from it.
func (in *inputPaths) readSetup(cmd *cobra.Command, memory byteSize) (*sim.Setup, error) {
	s := &sim.Setup{Options: offlineOptions(cmd), Warn: func(message string) { warnf(cmd, "%s", message) }}
	s.Options.MemoryLimit = int64(memory)
	var err error
	if s.Problem, err = problem.Load(in.problem); err != nil || in.shield == "" {
		return s, err
	}
	s.ShieldName, s.CertificateName = in.shield, certificatePath(in.shield)
	if s.Shield, err = readShield(in.shield); err != nil {
		return nil, err
	}
	if _, err := s.Load(); err != nil {
		return nil, fmt.Errorf("%s: %w", in.shield, err)
	}
	if s.Learns() {
		s.Certificate, _, err = in.readCertificate(s)
	}
	return s, err
}

// readCertificate returns the shield's own certificate and any barrier in it, or
// nil if none lies beside the shield.
func (in *inputPaths) readCertificate(s *sim.Setup) (data []byte, barrier []float64, err error) {
	path := certificatePath(in.shield)
	if _, err := os.Stat(path); errors.Is(err, fs.ErrNotExist) {
		return nil, nil, nil
	}
	if data, err = readCertificateFile(path); err != nil {
		return nil, nil, err
	}
	if barrier, err = offline.Barrier(s.Shield, data, s.Options); err != nil && !errors.Is(err, offline.ErrNoBarrier) {
		return nil, nil, fmt.Errorf("%s: %w; compile the shield again", path, err)
	}
	return data, barrier, nil
}

// files lists what an output must not replace.
func (in *inputPaths) files(p *problem.Problem) []string {
	files := problemFiles(in.problem, p)
	if in.shield != "" {
		files = append(files, in.shield, certificatePath(in.shield))
	}
	return files
}

// offlineOptions returns options that show progress and notes on standard error.
func offlineOptions(cmd *cobra.Command) offline.Options {
	return offline.Options{
		Progress: progressFunc(cmd),
		Note: func(message string) {
			fmt.Fprintf(cmd.ErrOrStderr(), "note: %s\n", plain.Line(message))
		},
	}
}
