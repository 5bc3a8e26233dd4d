// Package tracecheck tests that the compiled Encrypt, Sanitize and Decrypt run
// the same instructions whatever their secrets are. It has only tests.
//
// They build the program in subject for each architecture, give it a mirror that
// records every decision, and run it in step on several sets of secrets.
// docs/constant-time.md gives the method and its limits.
package tracecheck
