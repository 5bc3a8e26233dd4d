//go:build (!unix || aix) && !windows

package disk

import (
	"errors"
	"os"
)

// Lock fails, since this system has no lock that ends with its process.
func Lock(*os.File) error { return errors.New("this system cannot lock a file") }
