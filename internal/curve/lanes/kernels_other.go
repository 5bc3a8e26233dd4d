//go:build purego || !(amd64 || arm64)

package lanes

var assembly []*kernels
