// Package version names the build of a command.
package version

import "runtime/debug"

// release is set when an archive is built:
//
//	-ldflags "-X github.com/acecore/acecore/cmd/internal/version.release=v1.0.0"
var release string

// String returns the release, or else the module version that the go command recorded.
func String() string {
	if release != "" {
		return release
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		return info.Main.Version
	}
	return "(devel)"
}
