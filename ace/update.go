package ace

import (
	"crypto/subtle"
	"fmt"

	"github.com/acecore/acecore/ace/policy"
	"github.com/acecore/acecore/internal/cell"
)

// Revoked names the roles whose keys must stop working.
type Revoked struct{ Senders, Receivers []string }

// Update returns the master key for a new policy, under which the revoked keys stop
// working. It leaves m as it is. A nil policy keeps the present one. Roles are matched
// by their exact names, so a change of letter case removes one role and adds another. A
// revoked role that is still in the policy gets a new key.
//
// It takes the least of three steps that will do:
//
//   - If rights or senders are only added, every old key keeps working.
//   - If anything is withdrawn, the generation rises by one. The sanitizer and all
//     senders need new keys, and the new sanitizer rejects the old senders' cells.
//   - If a receiver is added, removed or revoked, the result is a new system with a new
//     fingerprint, and everyone needs a new key. [Compact] needs this step only past
//     16,384 audiences. There, receivers need a new key whenever they join a new audience.
//
// A revoked receiver can still read the cells that were sanitized before. Always update
// the latest master key: two updates of one key can give two different keys one generation.
//
// An error matches [ErrUnknownRole] if a revoked role is not in m, and else [ErrConfig].
func (m *MasterKey) Update(p *policy.Policy, r Revoked) (*MasterKey, error) {
	old := m.get()
	if old == nil {
		return nil, errNoKey()
	}
	updater, ok := old.(cell.Updater)
	if !ok {
		return nil, fmt.Errorf("%w: the %v suite has no updates", ErrConfig, suiteOf(old.Params()))
	}
	given, err := old.Policy(), error(nil)
	if p != nil {
		if given, err = flatten(p); err != nil {
			return nil, err
		}
	}
	change, err := cell.NewChangeVarTime(old.Policy(), given, r.Senders, r.Receivers)
	if err != nil {
		return nil, err
	}
	var next cell.Master
	if subtle.WithDataIndependentTiming(func() { next, err = updater.Update(change) }); err != nil {
		return nil, err
	}
	return newMasterKey(next), nil
}
