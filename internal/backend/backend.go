// Package backend decides which kernels run on this CPU.
//
// The choice is made once, at start-up. Anything that holds tables in a back
// end's layout, such as a key, reads [Active] when it is built and keeps the answer.
package backend

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"sync/atomic"
)

// An ID names a back end. The zero value is Generic.
type ID uint8

// The back ends.
const (
	Generic ID = iota
	ADX
	AVX2
	AVX512
	IFMA
	ARM64
	NEON
)

// Count is the number of back ends.
const Count = len(names)

var names = [...]string{"generic", "adx", "avx2", "avx512", "ifma", "arm64", "neon"}

// String returns the name that ACE_BACKEND takes.
func (id ID) String() string { return names[id] }

var (
	host        = detect()
	active      atomic.Uint32
	errOverride error
)

func init() {
	var id ID
	id, errOverride = host.Choose(os.Getenv("ACE_BACKEND"))
	active.Store(uint32(id))
}

// Host returns what this CPU, OS and build offer.
func Host() Features { return host }

// Active returns the back end in use.
func Active() ID { return ID(active.Load()) }

// OverrideError says why ACE_BACKEND was not obeyed, or is nil.
func OverrideError() error {
	if errOverride == nil {
		return nil
	}
	return fmt.Errorf("ACE_BACKEND: %w", errOverride)
}

// Use makes id the active back end until restore is called. It is for tests
// and acebench. Keys built earlier keep their back end. id must be in Host().Usable().
func Use(id ID) (restore func()) {
	if !slices.Contains(host.Usable(), id) {
		panic("backend: this CPU cannot run " + id.String())
	}
	old := active.Swap(uint32(id))
	return func() { active.Store(old) }
}

// Choose returns the back end called name, or the best one if name is empty.
// If f cannot run the named one, it returns the best one and an error.
func (f Features) Choose(name string) (ID, error) {
	usable := f.Usable()
	want := strings.ToLower(strings.TrimSpace(name))
	if want == "" {
		return usable[0], nil
	}
	have := make([]string, len(usable))
	for i, id := range usable {
		if have[i] = id.String(); have[i] == want {
			return id, nil
		}
	}
	cause := "there is no back end %q"
	if slices.Contains(names[:], want) {
		cause = "this CPU or build cannot run the back end %q"
	}
	return usable[0], fmt.Errorf(cause+"; choose from %s", name, strings.Join(have, ", "))
}
