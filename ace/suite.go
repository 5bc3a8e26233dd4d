package ace

import (
	"fmt"
	"strings"

	"github.com/acecore/acecore/internal/backend"
	"github.com/acecore/acecore/internal/cell"
	"github.com/acecore/acecore/internal/cell/suites"
)

// A Suite is a format for cells, with the cryptography that it rests on.
type Suite uint8

// The suites.
const (
	Ristretto255 Suite = iota // ElGamal in ristretto255, with a slot for each receiver: the default
	Paillier2048              // Paillier with 2048-bit moduli, which is far slower
	Paillier3072              // Paillier with 3072-bit moduli
	Compact                   // ristretto255, in cells that stay small for thousands of roles
	PostQuantum               // Ristretto255 with ML-KEM-768 added, for up to 256 receivers
)

// suiteOf turns a suite's id in key files into its index in the table.
func suiteOf(p *cell.Params) Suite { return Suite(p.Suite - 1) }

func (s Suite) check() error {
	if int(s) >= len(suites.All) {
		return fmt.Errorf("%w: there is no suite %d", ErrConfig, uint8(s))
	}
	return nil
}

// String returns the suite's name: ristretto255, paillier2048, paillier3072, compact
// or post-quantum.
func (s Suite) String() string {
	if int(s) >= len(suites.All) {
		return fmt.Sprintf("Suite(%d)", uint8(s))
	}
	return suites.All[s].Name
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
	names := suites.Names()
	for i, name := range names {
		if strings.EqualFold(name, string(text)) {
			*s = Suite(i)
			return nil
		}
	}
	return fmt.Errorf("%w: there is no suite %.40q; choose from %s", ErrConfig, text, strings.Join(names, ", "))
}

// Backend names the kernels that new keys use: generic, adx, avx2, avx512, ifma, arm64
// or neon. It is the one that the environment variable ACE_BACKEND named at start-up,
// if the CPU has it, and otherwise the best one that the CPU has.
func Backend() string { return backend.Active().String() }
