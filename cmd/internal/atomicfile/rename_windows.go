package atomicfile

import (
	"errors"

	"golang.org/x/sys/windows"
)

func renameExclusive(from, to string) error {
	from16, fromErr := windows.UTF16PtrFromString(from)
	to16, toErr := windows.UTF16PtrFromString(to)
	if err := errors.Join(fromErr, toErr); err != nil {
		return err
	}
	return windows.MoveFile(from16, to16)
}
