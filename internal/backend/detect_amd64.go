//go:build !purego

package backend

import "golang.org/x/sys/cpu"

// detect asks x/sys/cpu, which reports AVX and AVX-512 only if the OS
// saves their registers, which on macOS takes more than reading XCR0. It also obeys
// settings such as GODEBUG=cpu.adx=off. klauspost/cpuid is needed only on arm64:
// here its many CPUID instructions would add 0.4 ms to start-up in a virtual machine.
func detect() Features {
	return Features{
		BMI2:       cpu.X86.HasBMI2,
		ADX:        cpu.X86.HasADX,
		AVX2:       cpu.X86.HasAVX2,
		FMA:        cpu.X86.HasFMA,
		AVX512F:    cpu.X86.HasAVX512F,
		AVX512VL:   cpu.X86.HasAVX512VL,
		AVX512DQ:   cpu.X86.HasAVX512DQ,
		AVX512IFMA: cpu.X86.HasAVX512IFMA,
		OSSavesYMM: cpu.X86.HasAVX,
		OSSavesZMM: cpu.X86.HasAVX512,
	}
}
