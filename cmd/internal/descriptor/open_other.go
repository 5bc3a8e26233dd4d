//go:build !unix

package descriptor

import "os"

// Open returns nil, since descriptors have no paths on this system.
func Open(string, int) (*os.File, error) { return nil, nil }
