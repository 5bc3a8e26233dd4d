//go:build unix

package descriptor

import (
	"errors"
	"io/fs"
	"os"

	"golang.org/x/sys/unix"
)

// Open returns a copy of the descriptor that path names, for os.O_RDONLY or os.O_WRONLY.
// It returns nil and no error if path names none, or one that only another process has.
func Open(path string, access int) (*os.File, error) {
	fd, ok := Number(path)
	if !ok {
		return nil, nil
	}
	refuse := func(cause error) (*os.File, error) { return nil, &fs.PathError{Op: "open", Path: path, Err: cause} }
	notOpen := errors.New("no such descriptor was passed to this command")
	var named, own unix.Stat_t
	if err := unix.Stat(path, &named); errors.Is(err, unix.ENOENT) || errors.Is(err, unix.EBADF) {
		return refuse(notOpen)
	} else if err != nil {
		return refuse(err)
	}
	if unix.Fstat(fd, &own) != nil || own.Dev != named.Dev || own.Ino != named.Ino {
		return nil, nil
	}
	// What Go opens is closed on exec, so an inherited descriptor is one that is not.
	if flags, err := unix.FcntlInt(uintptr(fd), unix.F_GETFD, 0); err != nil || flags&unix.FD_CLOEXEC != 0 {
		return refuse(notOpen)
	}
	if flags, err := unix.FcntlInt(uintptr(fd), unix.F_GETFL, 0); err == nil && flags&unix.O_ACCMODE != unix.O_RDWR && flags&unix.O_ACCMODE != access {
		if access == os.O_WRONLY {
			return refuse(errors.New("the descriptor is open only for reading"))
		}
		return refuse(errors.New("the descriptor is open only for writing"))
	}
	dup, err := unix.Dup(fd)
	if err != nil {
		return refuse(err)
	}
	unix.CloseOnExec(dup)
	return os.NewFile(uintptr(dup), path), nil
}
