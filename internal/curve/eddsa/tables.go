package eddsa

import (
	"slices"
	"sync"

	"github.com/acecore/acecore/internal/backend"
	"github.com/acecore/acecore/internal/curve/lanes"
)

// maxKeys caps the keys that a verifier remembers, and so its tables, of up to 129 KiB each.
const maxKeys = 8

// tablePrice returns how many signatures must use a table before it has saved about the
// time that building it took. A key earns its table with that many valid signatures, so
// no order of keys makes a verifier much more than twice as slow as one with no tables.
func tablePrice(id backend.ID) int {
	switch id {
	case backend.IFMA:
		return 192
	case backend.AVX512, backend.AVX2:
		return 64
	}
	return 32
}

// tables remembers the keys of the latest valid signatures.
//
// All whose signatures reach one verifier share it, and one can push out another's key.
// That changes no result, only the verifier's speed, which each of them can change anyway
// by giving it work. So a verifier serves one reader, who may hear from them all: never
// share one between readers, or let it see what that reader may not.
type tables struct {
	mu     sync.Mutex
	recent []recentKey // latest first
}

type recentKey struct {
	key   PublicKey
	valid int            // signatures so far, up to the price of a table
	point *lanes.EdPoint // with its table, once that is built
}

// index returns the place of key in recent, or −1. The caller holds mu.
func (t *tables) index(key *PublicKey) int {
	for i := range t.recent {
		if t.recent[i].key == *key {
			return i
		}
	}
	return -1
}

// find returns the point of each claim's key if it has a table, and else nil.
func (t *tables) find(claims []Claim) []*lanes.EdPoint {
	points := make([]*lanes.EdPoint, len(claims))
	t.mu.Lock()
	defer t.mu.Unlock()
	for i := range claims {
		if at := t.index(&claims[i].Key); at >= 0 {
			points[i] = t.recent[at].point
		}
	}
	return points
}

// count notes the valid claims, and builds the tables that they have earned.
func (t *tables) count(b *lanes.Batch, claims []Claim, valid []bool, price int) {
	for _, key := range t.earned(claims, valid, price) {
		// Other goroutines go on without the table meanwhile. A key that has signed decodes.
		point := b.EdDecodeVarTime(key[:])[0].WithTable()
		t.mu.Lock()
		if at := t.index(&key); at >= 0 {
			t.recent[at].point = point
		}
		t.mu.Unlock()
	}
}

// earned moves the keys of the valid claims to the front, and returns those that reach the price.
func (t *tables) earned(claims []Claim, valid []bool, price int) (keys []PublicKey) {
	t.mu.Lock()
	defer t.mu.Unlock()
	for i := range claims {
		if !valid[i] {
			continue
		}
		r := recentKey{key: claims[i].Key}
		if at := t.index(&r.key); at >= 0 {
			r = t.recent[at]
			t.recent = slices.Delete(t.recent, at, at+1)
		}
		if r.valid == price-1 {
			keys = append(keys, r.key)
		}
		r.valid = min(r.valid+1, price)
		t.recent = slices.Insert(t.recent[:min(len(t.recent), maxKeys-1)], 0, r)
	}
	return keys
}
