//go:build unix

package atomicfile

import (
	"io/fs"
	"os"
	"syscall"
)

// mayBePlanted reports whether a stranger owns the file in a folder such as /tmp,
// where anyone can make a file and wait for another user's output to arrive in it.
func mayBePlanted(dir string, file fs.FileInfo) bool {
	folder, err := os.Stat(dir)
	if err != nil || folder.Mode()&fs.ModeSticky == 0 || folder.Mode()&0o002 == 0 {
		return false
	}
	owner := file.Sys().(*syscall.Stat_t).Uid
	return int(owner) != os.Geteuid() && owner != folder.Sys().(*syscall.Stat_t).Uid
}
