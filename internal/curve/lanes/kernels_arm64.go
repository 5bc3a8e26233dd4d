//go:build !purego

package lanes

var assembly = []*kernels{&neon, &arm64}
