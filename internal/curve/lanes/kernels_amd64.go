//go:build !purego

package lanes

var assembly = []*kernels{&ifma, &avx512, &avx2, &adx}
