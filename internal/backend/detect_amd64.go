//go:build !purego

package backend

import (
	"github.com/klauspost/cpuid/v2"
	"golang.org/x/sys/cpu"
)

// detect asks both libraries. x/sys/cpu reports AVX and AVX-512 only if the OS
// saves their registers, which on macOS takes more than reading XCR0. It also obeys
// settings such as GODEBUG=cpu.adx=off.
func detect() Features {
	has := cpuid.CPU.Has
	return Features{
		BMI2:       has(cpuid.BMI2) && cpu.X86.HasBMI2,
		ADX:        has(cpuid.ADX) && cpu.X86.HasADX,
		AVX2:       has(cpuid.AVX2) && cpu.X86.HasAVX2,
		AVX512F:    has(cpuid.AVX512F) && cpu.X86.HasAVX512F,
		AVX512VL:   has(cpuid.AVX512VL) && cpu.X86.HasAVX512VL,
		AVX512DQ:   has(cpuid.AVX512DQ) && cpu.X86.HasAVX512DQ,
		AVX512IFMA: has(cpuid.AVX512IFMA) && cpu.X86.HasAVX512IFMA,
		OSSavesYMM: cpu.X86.HasAVX,
		OSSavesZMM: cpu.X86.HasAVX512,
	}
}
