//go:build unix

package atomicfile

import (
	"io/fs"
	"os"
	"syscall"
)

// inherit gives f the owner, group and permissions of the file that it will replace,
// as far as the user may. A group's rights never pass to another group.
func inherit(f *os.File, old fs.FileInfo) {
	perm := old.Mode().Perm()
	if id, ok := old.Sys().(*syscall.Stat_t); ok && f.Chown(int(id.Uid), int(id.Gid)) != nil && f.Chown(-1, int(id.Gid)) != nil {
		perm &^= 0o070
	}
	_ = f.Chmod(perm) // FAT has no permissions to set
}
