package ace

import (
	"cmp"
	"fmt"

	"github.com/acecore/acecore/ace/policy"
	"github.com/acecore/acecore/internal/cell"
	"github.com/acecore/acecore/internal/cell/suites"
	"github.com/acecore/acecore/internal/wire"
)

// Config chooses the shape of a system. The zero value suits most uses.
type Config struct {
	// Suite is Ristretto255 unless it is set.
	Suite Suite
	// Capacity is the bytes of a message in one cell, from 64 to 16 MiB; 0 means 16384.
	Capacity int
	// Bare selects the paper's scheme on single elements, in place of cells. Whoever
	// sees a bare ciphertext before it is sanitized can write wherever its sender
	// may, so applications should use cells. Compact and PostQuantum have no bare form.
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
		return wire.DefaultCapacity, nil
	case c.Capacity < wire.MinCapacity || c.Capacity > wire.MaxCapacity:
		return 0, fmt.Errorf("%w: the capacity is %d, and must be from %d bytes to %d MiB",
			ErrConfig, c.Capacity, wire.MinCapacity, wire.MaxCapacity>>20)
	}
	return c.Capacity, nil
}

// Setup makes a new system that enforces p. All other keys derive from the result.
func Setup(p *policy.Policy, c Config) (*MasterKey, error) { return SetupParallel(p, c, nil) }

// SetupParallel is [Setup] with its work cut into tasks, so that run can use many
// cores and show progress. That matters with Paillier, where there is a task for each
// receiver role, which searches for two primes.
func SetupParallel(p *policy.Policy, c Config, run Parallel) (*MasterKey, error) {
	capacity, err := c.capacity()
	if err := cmp.Or(err, c.Suite.check(), cell.CheckAllowed()); err != nil {
		return nil, err
	}
	rights, err := flatten(p)
	if err != nil {
		return nil, err
	}
	m, err := suites.All[c.Suite].Format.Setup(rights, capacity, cell.Parallel(run))
	if err != nil {
		return nil, err
	}
	return newMasterKey(m), nil
}

// flatten returns p in the form that master keys hold.
func flatten(p *policy.Policy) (*cell.Policy, error) {
	if p == nil || len(p.Receivers()) == 0 {
		return nil, fmt.Errorf("%w: the policy is empty", ErrConfig)
	}
	return cell.NewPolicyVarTime(p.Senders(), p.Receivers(), p.Allows), nil
}
