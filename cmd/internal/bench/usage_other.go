//go:build !linux

package main

import "os"

// Memory, and processor time by stage, are measured on Linux alone.

func ownCPU() float64                  { return 0 }
func takePeak() int64                  { return 0 }
func forgetPeak()                      {}
func childPeak(*os.ProcessState) int64 { return 0 }
func processor() string                { return "" }
