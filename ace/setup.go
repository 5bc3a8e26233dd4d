package ace

import (
	"crypto/subtle"
	"fmt"

	"github.com/acecore/acecore/ace/policy"
)

// Config chooses the shape of a system. The zero value suits most uses.
type Config struct {
	// Suite is Ristretto255 unless it is set.
	Suite Suite
	// Capacity is the bytes of a message in one cell, from 64 to 16 MiB; 0 means 16384.
	Capacity int
	// Bare selects the paper's scheme on single elements, in place of cells. Whoever
	// sees a bare ciphertext before it is sanitized can write wherever its sender
	// may, so applications should use cells.
	Bare bool
}

// capacity returns the capacity as keys hold it.
func (c Config) capacity() (int, error) {
	switch {
	case c.Bare && c.Capacity != 0:
		return 0, fmt.Errorf("%w: a bare system has no capacity", ErrConfig)
	case c.Bare:
		return 0, nil
	case c.Capacity == 0:
		return defaultCapacity, nil
	case c.Capacity < minCapacity || c.Capacity > maxCapacity:
		return 0, fmt.Errorf("%w: the capacity is %d, and must be from %d bytes to %d MiB",
			ErrConfig, c.Capacity, minCapacity, maxCapacity>>20)
	}
	return c.Capacity, nil
}

// Setup makes a new system that enforces p. All other keys derive from the result.
func Setup(p *policy.Policy, c Config) (*MasterKey, error) { return SetupParallel(p, c, nil) }

// SetupParallel is [Setup] with one task for each receiver role, so that run can
// use many cores and show progress. That matters with Paillier, where each task
// searches for two primes.
func SetupParallel(p *policy.Policy, c Config, run Parallel) (*MasterKey, error) {
	capacity, err := c.capacity()
	for _, err := range []error{err, c.Suite.check(), checkAllowed()} {
		if err != nil {
			return nil, err
		}
	}
	if p == nil || len(p.Receivers()) == 0 {
		return nil, fmt.Errorf("%w: the policy is empty", ErrConfig)
	}
	m := &master{senders: p.Senders(), receivers: p.Receivers(), t: make([]byte, keySize)}
	n, scheme := len(m.receivers), suites[c.Suite].scheme
	for i := range m.senders {
		row := make([]byte, rowSize(n))
		for j := range n {
			if p.Allows(i, j) {
				row[j/8] |= 1 << (j % 8)
			}
		}
		m.rows = append(m.rows, row)
	}

	w := scheme.width()
	publics := make([]byte, n*w)
	m.eks, m.dks = make([]byte, n*w), make([]byte, n*w)
	if err := run.chunks(n, 1, func(j, _ int) {
		subtle.WithDataIndependentTiming(func() {
			public, ek, dk := scheme.setup()
			copy(at(publics, j, w), public)
			copy(at(m.eks, j, w), ek)
			copy(at(m.dks, j, w), dk)
		})
	}); err != nil {
		return nil, err
	}

	var sealKey []byte
	subtle.WithDataIndependentTiming(func() { m.z, sealKey = newSealKey() })
	random(m.t)
	m.system = newSystem(c.Suite, capacity, sealKey, publics)
	return &MasterKey{hide(m)}, nil
}
