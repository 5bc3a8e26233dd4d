package tracecheck

import (
	"maps"
	"os"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/acecore/acecore/ace"
	"github.com/acecore/acecore/internal/backend"
	"github.com/acecore/acecore/internal/check/tracecheck/mirror"
)

// backends returns what this CPU can run, or else what the emulator can.
func backends(arch string) []backend.ID {
	if arch == runtime.GOARCH {
		return backend.Host().Usable()
	}
	x86, arm64 := arch == "amd64", arch == "arm64"
	return backend.Features{BMI2: x86, ADX: x86, AVX2: x86, FMA: x86, OSSavesYMM: x86, ARM64: arm64, NEON: arm64}.Usable()
}

// shapes keeps Paillier small under emulation, where a slot takes seconds.
func shapes(arch string, id backend.ID) []shape {
	list := []shape{{ace.Ristretto255, 9}} // more slots than lanes, and a tail
	if arch == runtime.GOARCH || id == backends(arch)[0] {
		list = append(list, shape{suite: ace.Compact}, shape{ace.PostQuantum, 2})
	}
	switch {
	case arch == runtime.GOARCH && id != backend.Generic:
		return append(list, shape{ace.Paillier2048, 3}, shape{ace.Paillier3072, 1})
	case arch == "mips", arch == "arm64" && id == backend.Generic:
		return list
	case arch == "amd64" && id == backend.Generic && os.Getenv("ACE_THOROUGH") == "":
		return list
	}
	return append(list, shape{ace.Paillier2048, 1})
}

func TestTraces(t *testing.T) {
	skipIfShort(t)
	for _, arch := range slices.Sorted(maps.Keys(emulators)) {
		t.Run(arch, func(t *testing.T) {
			s := build(t, arch)
			m, lenient := s.mirror(t, sameOutcome), s.mirror(t, anyOutcome)
			t.Run("leaks", func(t *testing.T) { testPlantedLeaks(t, m, arch) })
			for _, id := range backends(arch) {
				t.Run(id.String(), func(t *testing.T) {
					for _, s := range shapes(arch, id) {
						t.Run(s.suite.String(), func(t *testing.T) { wantEqual(t, m, id, newRuns(t, s)) })
					}
					t.Run("rejection", func(t *testing.T) {
						wantEqual(t, lenient, id, rejectionRuns(t, shape{ace.Ristretto255, 2}))
					})
				})
			}
		})
	}
}

// wantEqual also checks that the trace went down into the arithmetic, and into a back end's assembly.
func wantEqual(t *testing.T, m mirrored, id backend.ID, runs [][]job) {
	t.Helper()
	inAssembly := false
	err := m.compare(t, id.String(), runs, func(j job, s mirror.Summary) {
		t.Logf("%s: %d records in %d functions", j.name, s.Records, len(s.Reached))
		arithmetic := module + "internal/curve/lanes."
		if strings.HasPrefix(j.name, "paillier") {
			arithmetic = module + "internal/bignum/nsquare."
		}
		reached := false
		for _, f := range s.Reached {
			if strings.HasPrefix(f.Name, arithmetic) {
				reached, inAssembly = true, inAssembly || strings.HasSuffix(f.File, ".s")
			}
		}
		if !reached && !strings.HasSuffix(j.name, "wrong stamp") {
			t.Errorf("%s: the trace never reached %s", j.name, arithmetic)
		}
	})
	if err != nil {
		t.Fatal(err)
	}
	if id != backend.Generic && backend.Host().Scalar(id) != backend.Generic && !inAssembly {
		t.Error("the trace never reached a kernel")
	}
}

func TestPlacesAreDocumented(t *testing.T) {
	doc, err := os.ReadFile("../../../docs/constant-time.md")
	if err != nil {
		t.Fatal(err)
	}
	for _, name := range slices.AppendSeq(slices.Collect(maps.Keys(mayDiffer)), maps.Keys(onRejection)) {
		if short := name[strings.LastIndex(name, ".")+1:]; !strings.Contains(string(doc), short) {
			t.Errorf("docs/constant-time.md does not say why traces may differ in %s", short)
		}
	}
}
