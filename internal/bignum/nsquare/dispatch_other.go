//go:build (!amd64 && !arm64) || purego

package nsquare

import "github.com/acecore/acecore/internal/backend"

// layoutsFor returns the only kernel in this build.
func layoutsFor(backend.ID) (single, many *layout) { return portableLayout, nil }
