//go:build !linux && !darwin

package inbox

import (
	"errors"
	"os"
)

func renameExclusive(*os.Root, string, *os.Root, string) error { return errors.ErrUnsupported }
