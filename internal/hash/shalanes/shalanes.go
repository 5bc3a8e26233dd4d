// Package shalanes computes SHA-256 of many messages of one length, several at a time.
//
// Its time depends only on the number of messages and their length. On a back end without
// a kernel for it, and for too few messages, it calls crypto/sha256.
package shalanes

import (
	"crypto/sha256"

	"github.com/acecore/acecore/internal/backend"
)

// Lanes is the most messages that are hashed together. A multiple of it costs least for each.
const Lanes = 16

// SumEach writes the digests of count messages to dst, back to back. The messages must
// all have one length.
func SumEach(id backend.ID, dst []byte, count int, message func(i int) []byte) {
	var group [Lanes][]byte
	for done := 0; done < count; {
		k, digests := kernelFor(id, count-done), dst[done*sha256.Size:]
		n := min(k.lanes(), count-done)
		for i := range n {
			if group[i] = message(done + i); len(group[i]) != len(group[0]) {
				panic("shalanes: the messages differ in length")
			}
		}
		if k == library {
			*(*[sha256.Size]byte)(digests) = sha256.Sum256(group[0])
		} else {
			k.sum(digests, group[:n])
		}
		done += n
	}
}

// A kernel is a way to hash. Its value is the number of messages that it takes at once.
type kernel int

const (
	library kernel = 1
	shaNI   kernel = 2
	avx2    kernel = 8
	avx512  kernel = Lanes
)

func (k kernel) lanes() int { return int(k) }

// choose returns the fastest kernel for the next of n messages. A kernel takes as long
// for one message as for all its lanes, so it needs enough of them to win.
func choose(id backend.ID, hasSHA bool, n int) kernel {
	has512 := id == backend.IFMA || id == backend.AVX512
	switch {
	case has512 && (n >= 8 || !hasSHA && n >= 2):
		return avx512
	case id != backend.Generic && hasSHA && n >= 2:
		return shaNI
	case id == backend.AVX2 && n >= 3:
		return avx2
	}
	return library
}
