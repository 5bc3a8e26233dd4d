// Package keyguard spots keys where a command must neither print nor replace them.
package keyguard

import (
	"io"
	"os"
	"slices"
	"strings"

	"github.com/acecore/acecore/internal/wire"
)

// Starts reports whether a key, sound or not, starts in head, in any form in which keys are read.
func Starts(head []byte) bool { return wire.HasKey(head) }

// InArgs reports whether an argument is the text of a key, or its first line of base64, as when
// a shell has split it into words. Errors quote arguments, and end up in logs.
func InArgs(args []string) bool {
	const magicBase64, beginBase64 = "iUFDRQ", "LS0tLS1CRUdJTiBBQ0Ug"
	return slices.ContainsFunc(args, func(arg string) bool {
		return Starts([]byte(arg)) || strings.Contains(arg, magicBase64) || strings.Contains(arg, beginBase64)
	})
}

// InFile reports whether path is a regular file that holds a key. It reads far
// enough to get past mail around one.
func InFile(path string) bool {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return false
	}
	f, err := os.Open(path)
	if err != nil {
		return false
	}
	defer f.Close() //nolint:errcheck // only read
	head, _ := io.ReadAll(io.LimitReader(f, 64<<10))
	defer clear(head)
	return Starts(head)
}
