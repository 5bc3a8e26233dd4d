package queue

import (
	"bytes"
	"crypto/rand"
	"crypto/sha256"
	"encoding/binary"
	"time"

	"github.com/acecore/acecore/ace"
)

// An Outcome is what became of a cell. All but Accepted are stored as cover cells.
type Outcome int

// The outcomes, and their number.
const (
	Accepted Outcome = iota
	Stale
	Replayed
	OtherSystem
	OldGeneration
	NewerGeneration
	Damaged
	Outcomes
)

func (o Outcome) String() string {
	return [Outcomes]string{"accepted", "stale", "replayed", "other_system", "old_generation", "newer_generation", "damaged"}[o]
}

// A sealed cell begins in the same way in every suite:
//
//	magic (6) ‖ system[0:6] ‖ (system[6:10] xor generation) ‖ E (32)
const (
	sealedMagic                = "\x89ACE\x01\x01"
	generationAt, eAt, eLength = 12, 16, 32
)

// A verdict is the outcome of one cell, and what the replay filter knows it by.
type verdict struct {
	outcome Outcome
	id      id
	// Format 1 stored a hash of E alone. That is looked up, so that an upgrade lets
	// no replay through. It is never stored: two parties who agree on E could signal by it.
	formerID id
}

func hashID(domain string, b []byte) id {
	sum := sha256.Sum256(append([]byte(domain), b...))
	return id(sum[:])
}

func randomID() (id id) {
	rand.Read(id[:])
	return id
}

// An admission is the replay filter for one batch. It records nothing that
// lasts: a cell counts as seen only when it is stored.
type admission struct {
	key     *ace.SanitizerKey // with this filter
	ledger  *ledger
	inBatch map[id]bool
	current verdict
}

func newAdmission(key *ace.SanitizerKey, l *ledger) *admission {
	a := &admission{ledger: l, inBatch: map[id]bool{}}
	a.key = key.WithFilter(a)
	return a
}

// sanitize appends one cell to dst.
func (a *admission) sanitize(dst, cell []byte) ([]byte, verdict) {
	// The outcome stands unless the cell opens, and so reaches Admit.
	a.current = verdict{outcome: a.whyUnopened(cell), formerID: hashID("acegate/v1 replay", cell[eAt:][:eLength])}
	dst, rejected := a.key.Sanitize(dst, cell)
	v := a.current
	v.id = [2]id{v.id, randomID()}[rejected]
	return dst, v
}

func (a *admission) whyUnopened(cell []byte) Outcome {
	system := a.key.Params().Fingerprint()
	named, isCell := bytes.CutPrefix(cell[:generationAt], []byte(sealedMagic))
	generation := binary.BigEndian.Uint32(cell[generationAt:]) ^ binary.BigEndian.Uint32(system[len(named):])
	switch {
	case !isCell:
		return Damaged
	case !bytes.HasPrefix(system[:], named):
		return OtherSystem
	case generation < a.key.Generation():
		return OldGeneration
	case generation > a.key.Generation():
		return NewerGeneration
	}
	return Damaged
}

// Admit implements [ace.Filter].
func (a *admission) Admit(replayID [32]byte, sent time.Time) bool {
	v := &a.current
	v.id = hashID("acegate/v2 replay", replayID[:])
	// An empty filter judges the minute alone.
	fresh := ace.NewReplayFilter(1, a.ledger.now).Admit(replayID, sent) && a.ledger.remembers(sent)
	switch seen := a.ledger.has(*v); {
	case !fresh:
		v.outcome = Stale
	case seen || a.inBatch[v.id]:
		v.outcome = Replayed
	default:
		v.outcome, a.inBatch[v.id] = Accepted, true
	}
	return v.outcome == Accepted
}
