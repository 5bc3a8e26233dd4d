package atomicfile

import (
	"bytes"
	"errors"
	"io/fs"
	"os"
	"syscall"

	"golang.org/x/sys/unix"
)

// accessAttributes are the extended attributes that decide who may open a file.
var accessAttributes = []string{"system.posix_acl_access", "system.nfs4_acl", "security.selinux", "security.SMACK64"}

// checkWritable avoids opening the file, whose closing would tell folder watchers that it is done.
func checkWritable(path string) error {
	if unix.Faccessat(unix.AT_FDCWD, path, unix.W_OK, unix.AT_EACCESS) == nil {
		return nil
	}
	return openAndClose(path)
}

// copyAccess gives the empty, private file f the owner, group, ACL, label and mode of the
// file old at path. It reports whether f can now take its place by a rename.
func copyAccess(f *os.File, path string, old fs.FileInfo) bool {
	id := old.Sys().(*syscall.Stat_t)
	if isMountPoint(path) {
		return false
	}
	// FAT refuses these calls and needs none of them, so only the result is checked.
	_ = f.Chown(int(id.Uid), int(id.Gid))
	info, err := f.Stat()
	if err != nil || info.Sys().(*syscall.Stat_t).Uid != id.Uid || info.Sys().(*syscall.Stat_t).Gid != id.Gid {
		return false
	}
	// Before the mode, whose group bits would switch on an ACL that f got from its folder.
	for _, name := range accessAttributes {
		if copyAttribute(int(f.Fd()), path, name) != nil {
			return false
		}
	}
	_ = f.Chmod(old.Mode().Perm())
	info, err = f.Stat()
	return err == nil && info.Mode().Perm() == old.Mode().Perm()
}

// copyAttribute makes an attribute of fd equal to that of path, or absent if path has none.
func copyAttribute(fd int, path, name string) error {
	const maxSize = 64 << 10 // the kernel's limit
	absent := func(err error) bool { return errors.Is(err, unix.ENODATA) || errors.Is(err, unix.EOPNOTSUPP) }
	want, have := make([]byte, maxSize), make([]byte, maxSize)
	wantSize, wantErr := unix.Getxattr(path, name, want)
	haveSize, haveErr := unix.Fgetxattr(fd, name, have)
	switch {
	case absent(wantErr) && absent(haveErr):
		return nil
	case absent(wantErr):
		return unix.Fremovexattr(fd, name)
	case wantErr != nil:
		return wantErr
	case haveErr == nil && bytes.Equal(want[:wantSize], have[:haveSize]):
		return nil
	}
	return unix.Fsetxattr(fd, name, want[:wantSize], 0)
}

// isMountPoint knows a single file that is mounted into a container, from Linux 5.8 on.
func isMountPoint(path string) bool {
	var stat unix.Statx_t
	return unix.Statx(unix.AT_FDCWD, path, 0, 0, &stat) == nil && stat.Attributes&unix.STATX_ATTR_MOUNT_ROOT != 0
}
