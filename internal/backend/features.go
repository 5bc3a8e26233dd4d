package backend

// Features is all that dispatch looks at. The zero value offers only Generic.
type Features struct {
	// What an amd64 CPU reports.
	BMI2, ADX, AVX2, FMA                    bool
	AVX512F, AVX512VL, AVX512DQ, AVX512IFMA bool

	// Whether the OS saves the 256-bit registers, and the 512-bit and mask registers.
	OSSavesYMM, OSSavesZMM bool

	// ARM64 is set on arm64, and NEON where it has Advanced SIMD.
	ARM64, NEON bool
	// Core is the core type, or zero where the OS does not show it.
	Core Core
}

// A Core is an arm64 core type: MIDR_EL1's implementer << 12 | part number.
type Core uint32

// prefersNEON reports whether the core's 64-bit multiplier is so slow that two
// lanes of 32-bit products beat it. docs/performance.md has the models.
func (c Core) prefersNEON() bool {
	switch c {
	case 0x41d03, 0x41d05, 0x41d46, // Cortex-A53, A55, A510
		0x41d07, 0x41d08, // Cortex-A57, A72
		0x41d0b, 0x41d0c: // Cortex-A76, and Neoverse N1, which is built on it
		return true
	}
	return false
}

// Usable lists the back ends that f can run, best first. Generic is always last.
func (f Features) Usable() []ID {
	var ids []ID
	add := func(id ID, ok bool) {
		if ok {
			ids = append(ids, id)
		}
	}
	avx2, neon := f.AVX2 && f.OSSavesYMM, f.ARM64 && f.NEON
	avx512 := avx2 && f.OSSavesZMM && f.AVX512F && f.AVX512VL && f.AVX512DQ
	add(IFMA, avx512 && f.AVX512IFMA)
	add(AVX512, avx512 && f.FMA)
	add(AVX2, avx2 && f.FMA)
	add(ADX, f.BMI2 && f.ADX)
	add(NEON, neon && f.Core.prefersNEON())
	add(ARM64, f.ARM64)
	add(NEON, neon && !f.Core.prefersNEON())
	return append(ids, Generic)
}

// Scalar returns the one-lane back end that takes single operations and short
// tails for id. AVX2 does not imply ADX: Haswell has one without the other.
func (f Features) Scalar(id ID) ID {
	switch {
	case id == ARM64 || id == NEON:
		return ARM64
	case id != Generic && f.BMI2 && f.ADX:
		return ADX
	}
	return Generic
}
