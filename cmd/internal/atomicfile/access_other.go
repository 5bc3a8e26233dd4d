//go:build !linux

package atomicfile

import (
	"io/fs"
	"os"
)

func checkWritable(path string) error { return openAndClose(path) }

// copyAccess cannot read this system's ACLs, so an existing file is always overwritten in place.
func copyAccess(*os.File, string, fs.FileInfo) bool { return false }
