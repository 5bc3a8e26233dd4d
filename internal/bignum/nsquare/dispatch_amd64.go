//go:build !purego

package nsquare

import "github.com/acecore/acecore/internal/backend"

// layoutsFor returns a back end's kernels for one product and for many. The second may be nil.
func layoutsFor(id backend.ID) (single, many *layout) {
	single = portableLayout
	if backend.Host().Scalar(id) == backend.ADX {
		single = stripsLayout
	}
	if id == backend.IFMA {
		many = lanesLayout
	}
	return single, many
}
