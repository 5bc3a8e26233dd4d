//go:build !purego

package backend

import "github.com/klauspost/cpuid/v2"

// detect takes NEON for granted, as Go's own arm64 code does. On a chip with two
// kinds of core, the core type is that of the one that ran start-up.
func detect() Features {
	f := Features{ARM64: true, NEON: true}
	if cpuid.CPU.VendorID == cpuid.ARM {
		const arm = 0x41
		f.Core = arm<<12 | Core(cpuid.CPU.Model>>4&0xfff)
	}
	return f
}
