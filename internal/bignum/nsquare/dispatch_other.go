//go:build (!amd64 && !arm64) || purego

package nsquare

import "github.com/acecore/acecore/internal/backend"

// layoutsFor finds no kernel in this build.
func layoutsFor(backend.ID) (single, many *layout) { return nil, nil }
