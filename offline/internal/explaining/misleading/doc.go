// Package misleading has no code but its tests, which compile logs that are made
// to mislead, and attack every shield that passes --strict on the true machine.
// To add a kind of log, add an entry to kinds_test.go.
package misleading
