// Minimal is the least that an appliance links: it loads a key and sanitizes.
// ../compare measures its size, and its start-up when it is given no key.
//
//	minimal KEY <SEALED >SANITIZED
package main

import (
	"io"
	"os"

	"github.com/acecore/acecore/ace"
)

func main() {
	if len(os.Args) < 2 {
		return
	}
	if err := sanitize(os.Args[1]); err != nil {
		_, _ = os.Stderr.WriteString(err.Error() + "\n")
		os.Exit(1)
	}
}

func sanitize(keyFile string) error {
	data, err := os.ReadFile(keyFile)
	if err != nil {
		return err
	}
	key, err := ace.ParseSanitizerKey(data)
	if err != nil {
		return err
	}
	sealed, err := io.ReadAll(os.Stdin)
	if err != nil {
		return err
	}
	sanitized, _ := key.Sanitize(nil, sealed)
	_, err = os.Stdout.Write(sanitized)
	return err
}
