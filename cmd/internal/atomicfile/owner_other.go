//go:build !unix

package atomicfile

import (
	"io/fs"
	"os"
)

// inherit gives f the permissions of the file that it will replace.
func inherit(f *os.File, old fs.FileInfo) { _ = f.Chmod(old.Mode().Perm()) }
