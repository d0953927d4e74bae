// Package browser tests the report in headless Chromium; run `make test-browser`.
// It is a module of its own, so that the browser's driver stays out of the module
// graph of every program that links a shield.
package browser
