// Empty is ../minimal without the library: the baseline for what importing it costs.
package main

import (
	"io"
	"os"
)

func main() {
	if len(os.Args) > 1 {
		_, _ = io.Copy(os.Stdout, os.Stdin)
	}
}
