package policy

import "math/bits"

// A roleSet has a bit for each role of one side. The zero value is empty.
type roleSet [maxRoles / 64]uint64

// firstRoles returns the set of the roles 0 to n-1.
func firstRoles(n int) (s roleSet) {
	for i := range n / 64 {
		s[i] = ^uint64(0)
	}
	if n%64 != 0 {
		s[n/64] = 1<<(n%64) - 1
	}
	return s
}

func (s *roleSet) add(i int)      { s[i/64] |= 1 << (i % 64) }
func (s *roleSet) has(i int) bool { return s[i/64]>>(i%64)&1 == 1 }

func (s *roleSet) addAll(t *roleSet) {
	for i := range s {
		s[i] |= t[i]
	}
}

func (s *roleSet) without(t *roleSet) (rest roleSet) {
	for i := range s {
		rest[i] = s[i] &^ t[i]
	}
	return rest
}

// firstShared returns the lowest role that is in both sets.
func (s *roleSet) firstShared(t *roleSet) (role int, ok bool) {
	for i := range s {
		if both := s[i] & t[i]; both != 0 {
			return 64*i + bits.TrailingZeros64(both), true
		}
	}
	return 0, false
}
