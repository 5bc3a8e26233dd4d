package ace

import (
	"fmt"
	"strings"

	"github.com/acecore/acecore/internal/backend"
)

// A Suite is the group that a system's slots work in.
type Suite uint8

// The suites.
const (
	Ristretto255 Suite = iota // ElGamal in ristretto255: the default, and by far the fastest
	Paillier2048              // Paillier with 2048-bit moduli
	Paillier3072              // Paillier with 3072-bit moduli
)

// suites is indexed by Suite. A suite's id in a key is its index plus one.
var suites = [...]struct {
	name   string
	scheme scheme
	chunk  int // slots that go to the scheme at once: enough to fill its lanes
}{
	Ristretto255: {"ristretto255", ristretto{}, 128},
	Paillier2048: {"paillier2048", paillierScheme{256}, 16},
	Paillier3072: {"paillier3072", paillierScheme{384}, 16},
}

func (s Suite) check() error {
	if int(s) >= len(suites) {
		return fmt.Errorf("%w: there is no suite %d", ErrConfig, uint8(s))
	}
	return nil
}

// String returns the suite's name: ristretto255, paillier2048 or paillier3072.
func (s Suite) String() string {
	if int(s) >= len(suites) {
		return fmt.Sprintf("Suite(%d)", uint8(s))
	}
	return suites[s].name
}

// MarshalText returns the suite's name.
func (s Suite) MarshalText() ([]byte, error) {
	if err := s.check(); err != nil {
		return nil, err
	}
	return []byte(s.String()), nil
}

// UnmarshalText reads a suite's name, in either letter case.
func (s *Suite) UnmarshalText(text []byte) error {
	names := make([]string, len(suites))
	for i := range suites {
		if names[i] = suites[i].name; strings.EqualFold(names[i], string(text)) {
			*s = Suite(i)
			return nil
		}
	}
	return fmt.Errorf("%w: there is no suite %.40q; choose from %s", ErrConfig, text, strings.Join(names, ", "))
}

// Backend names the kernels that new keys use: generic, adx, avx2, ifma, arm64 or
// neon. It is the one that the environment variable ACE_BACKEND named at start-up,
// if the CPU has it, and otherwise the best one that the CPU has.
func Backend() string { return backend.Active().String() }
