// Command sanitizer is the smallest useful program: it loads a key and sanitizes its input.
package main

import (
	"io"
	"log"
	"os"

	"github.com/acecore/acecore/ace"
)

func main() {
	file, err := os.ReadFile(os.Args[1])
	check(err)
	key, err := ace.ParseSanitizerKey(file)
	check(err)
	sealed, err := io.ReadAll(os.Stdin)
	check(err)
	out, _ := key.Sanitize(nil, sealed)
	_, err = os.Stdout.Write(out)
	check(err)
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}
