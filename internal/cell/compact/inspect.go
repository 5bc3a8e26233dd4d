package compact

// What the commands tell an operator about keys of this format.

import (
	"crypto/subtle"
	"slices"

	"github.com/acecore/acecore/internal/cell"
)

// MostAudiences returns the most audiences that one receiver is in, or 0 for a key of another format.
func MostAudiences(key cell.Master) int {
	m, ok := key.(*master)
	if !ok {
		return 0
	}
	return m.plan.mostAudiences(len(m.policy.Receivers))
}

// StillServes reports whether a receiver's key from before an update reads all that its key
// from after it does. Both are of this format. They may differ even so, since an update drops
// unused audiences. It lists new ones last, so only the last membership needs a search.
func StillServes(before, after cell.Receiver) bool {
	old, next := before.(*receiver).memberships, after.(*receiver).memberships
	if len(next) == 0 {
		return true
	}
	found := 0
	for m := range slices.Chunk(old, membershipSize) {
		found |= subtle.ConstantTimeCompare(m, next[len(next)-membershipSize:])
	}
	return found == 1
}
