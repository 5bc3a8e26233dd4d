//go:build !purego

package lanes

var assembly = []*kernels{&ifma, &avx2, &adx}
