//go:build !unix

package atomicfile

import "io/fs"

func mayBePlanted(string, fs.FileInfo) bool { return false }
