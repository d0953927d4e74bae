// Package promises holds the tests of what every release promises its users:
//
//  1. A program written against a release keeps working, whether it uses the Go
//     packages, the flags, the problem keys, the JSON keys or the generated C.
//  2. The shields and certificates of a release open, whole, give the same
//     answers and verify.
//
// Each folder of testdata is the record of one release. Its facts are lines of
// text, and a test fails when a line is no longer true. New facts break nothing.
//
// To record a release, make a folder like the newest, whose problems, commands.txt
// and client.c use what is new. At the release's commit run
//
//	go test ./internal/promises -record FOLDER
//
// The folder of a release that is out never changes.
package promises
