package cell

import (
	"sync"

	"github.com/acecore/acecore/internal/backend"
)

// A PerBackend keeps one value, such as the tables that a system's senders share. It
// builds the value again if the back end has changed, which only tests and benchmarks do.
type PerBackend[T any] struct {
	mu      sync.Mutex
	backend backend.ID
	value   *T
}

// Get returns the value for the active back end.
func (c *PerBackend[T]) Get(build func() *T) *T {
	c.mu.Lock()
	defer c.mu.Unlock()
	if active := backend.Active(); c.value == nil || c.backend != active {
		c.backend, c.value = active, build()
	}
	return c.value
}
