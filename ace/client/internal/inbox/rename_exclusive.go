//go:build linux || darwin

package inbox

import (
	"errors"
	"os"
	"syscall"
)

// renameExclusive renames in one step, unless the new name is taken. Neither name has a slash.
func renameExclusive(fromRoot *os.Root, from string, toRoot *os.Root, to string) error {
	fromDir, err := fromRoot.Open(".")
	if err != nil {
		return err
	}
	defer fromDir.Close() //nolint:errcheck // a folder has nothing to flush
	toDir, err := toRoot.Open(".")
	if err != nil {
		return err
	}
	defer toDir.Close() //nolint:errcheck // a folder has nothing to flush
	if err = renameAt(int(fromDir.Fd()), from, int(toDir.Fd()), to); errors.Is(err, syscall.EINVAL) {
		return errors.ErrUnsupported // by this file system, such as NFS
	}
	return err
}
