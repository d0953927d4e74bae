package main

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"io"
	"os"
	"slices"
	"time"

	"github.com/parapet-shield/parapet/offline"
	"github.com/parapet-shield/parapet/offline/problem"
)

// A stage is one line from a child process: the usage of a stage or, from a
// baseline, its figure.
type stage struct {
	Name string `json:"stage"`
	usage
	Figure float64 `json:"figure,omitempty"`
}

// A stopwatch charges the process's usage to one stage at a time.
type stopwatch struct {
	stages  []stage
	current int
	since   time.Time
	cpu     float64
}

func startStopwatch(name string) *stopwatch {
	takePeak()
	return &stopwatch{stages: []stage{{Name: name}}, since: time.Now(), cpu: ownCPU()}
}

// lap charges what was used since the last lap to the current stage.
func (w *stopwatch) lap() {
	now, cpu := time.Now(), ownCPU()
	w.stages[w.current].add(usage{now.Sub(w.since).Seconds(), cpu - w.cpu, takePeak()})
	w.since, w.cpu = now, cpu
}

// enter makes a stage the current one. A stage that comes again adds up.
func (w *stopwatch) enter(name string) {
	if w.stages[w.current].Name == name {
		return
	}
	w.lap()
	if w.current = slices.IndexFunc(w.stages, func(s stage) bool { return s.Name == name }); w.current < 0 {
		w.current, w.stages = len(w.stages), append(w.stages, stage{Name: name})
	}
}

// compileInStages compiles a problem to a shield beside it, and prints the usage
// of each stage that Compile reports.
func compileInStages(ctx context.Context, out io.Writer, path string) error {
	watch := startStopwatch("reading")
	p, err := problem.Load(path)
	if err != nil {
		return err
	}
	result, err := offline.Compile(ctx, p, offline.Options{Progress: func(name string, _ float64) { watch.enter(name) }})
	if err != nil {
		return err
	}
	err = errors.Join(
		os.WriteFile(beside(path, ".cert"), result.Certificate, 0o644),
		os.WriteFile(beside(path, ".shield"), result.Shield, 0o644))
	if err != nil {
		return err
	}
	watch.lap()
	encoder := json.NewEncoder(out)
	for _, s := range watch.stages {
		if err := encoder.Encode(s); err != nil {
			return err
		}
	}
	return nil
}

// readStages reads what compileInStages or a baseline printed.
func readStages(output []byte) (stages []stage, figure float64, err error) {
	for decoder := json.NewDecoder(bytes.NewReader(output)); decoder.More(); {
		var s stage
		if err := decoder.Decode(&s); err != nil {
			return nil, 0, err
		}
		if s.Name == "" {
			figure = s.Figure
		} else {
			stages = append(stages, s)
		}
	}
	if stages == nil {
		return nil, 0, errors.New("no stage was reported")
	}
	return stages, figure, nil
}
