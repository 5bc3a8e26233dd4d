//go:build !purego

package nsquare

import "github.com/acecore/acecore/internal/backend"

// layoutsFor returns a back end's kernels for one product and for many. The second is nil.
func layoutsFor(id backend.ID) (single, many *layout) {
	if backend.Host().Scalar(id) == backend.ARM64 {
		return stripsLayout, nil
	}
	return portableLayout, nil
}
