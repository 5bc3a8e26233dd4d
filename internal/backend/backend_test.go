package backend

import (
	"fmt"
	"strings"
	"testing"
)

func icelake(change func(*Features)) Features {
	f := Features{
		BMI2: true, ADX: true, AVX2: true, FMA: true, OSSavesYMM: true, OSSavesZMM: true,
		AVX512F: true, AVX512VL: true, AVX512DQ: true, AVX512IFMA: true,
	}
	change(&f)
	return f
}

func TestDispatch(t *testing.T) {
	arm := func(c Core) Features { return Features{ARM64: true, NEON: true, Core: c} }
	for _, c := range []struct {
		name   string
		f      Features
		usable string
		scalar ID
	}{
		{"everything", icelake(func(*Features) {}), "[ifma avx512 avx2 adx generic]", ADX},
		{"AVX-512 without OS support", icelake(func(f *Features) { f.OSSavesZMM = false }), "[avx2 adx generic]", ADX},
		{"AVX without OS support", icelake(func(f *Features) { f.OSSavesYMM = false }), "[adx generic]", ADX},
		{"AVX-512 without IFMA", icelake(func(f *Features) { f.AVX512IFMA = false }), "[avx512 avx2 adx generic]", ADX},
		{"IFMA without F", icelake(func(f *Features) { f.AVX512F = false }), "[avx2 adx generic]", ADX},
		{"IFMA without DQ", icelake(func(f *Features) { f.AVX512DQ = false }), "[avx2 adx generic]", ADX},
		{"IFMA without VL", icelake(func(f *Features) { f.AVX512VL = false }), "[avx2 adx generic]", ADX},
		{"IFMA without ADX", icelake(func(f *Features) { f.ADX = false }), "[ifma avx512 avx2 generic]", Generic},
		{"AVX2 without FMA", Features{BMI2: true, ADX: true, AVX2: true, OSSavesYMM: true}, "[adx generic]", ADX},
		{"AVX2 without ADX", Features{BMI2: true, AVX2: true, FMA: true, OSSavesYMM: true}, "[avx2 generic]", Generic},
		{"ADX without BMI2", Features{ADX: true}, "[generic]", Generic},
		{"nothing", Features{}, "[generic]", Generic},
		{"Cortex-A72", arm(0x41d08), "[neon arm64 generic]", ARM64},
		{"Cortex-A53", arm(0x41d03), "[neon arm64 generic]", ARM64},
		{"Neoverse N1", arm(0x41d0c), "[neon arm64 generic]", ARM64},
		{"Neoverse V1", arm(0x41d40), "[arm64 neon generic]", ARM64},
		{"unknown arm64 core", arm(0), "[arm64 neon generic]", ARM64},
		{"arm64 without NEON", Features{ARM64: true, Core: 0x41d08}, "[arm64 generic]", ARM64},
	} {
		if got := fmt.Sprintf("%v", c.f.Usable()); got != c.usable {
			t.Errorf("%s: usable %s, want %s", c.name, got, c.usable)
		}
		best, err := c.f.Choose("")
		if err != nil || best != c.f.Usable()[0] {
			t.Errorf("%s: chose %s, %v", c.name, best, err)
		}
		if got := c.f.Scalar(best); got != c.scalar {
			t.Errorf("%s: scalar back end %s, want %s", c.name, got, c.scalar)
		}
		if got := c.f.Scalar(Generic); got != Generic {
			t.Errorf("%s: generic leans on %s", c.name, got)
		}
	}
}

func TestOverride(t *testing.T) {
	f := icelake(func(f *Features) { f.AVX512IFMA = false })
	for _, c := range []struct {
		name  string
		want  ID
		cause string
	}{
		{"generic", Generic, ""},
		{" ADX ", ADX, ""},
		{"ifma", AVX512, `cannot run the back end "ifma"; choose from avx512, avx2, adx, generic`},
		{"sse2", AVX512, `there is no back end "sse2"`},
	} {
		got, err := f.Choose(c.name)
		if got != c.want || (err == nil) != (c.cause == "") || err != nil && !strings.Contains(err.Error(), c.cause) {
			t.Errorf("Choose(%q) = %s, %v; want %s, %q", c.name, got, err, c.want, c.cause)
		}
	}
}
