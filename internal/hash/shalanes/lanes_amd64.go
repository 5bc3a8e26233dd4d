//go:build !purego

package shalanes

import (
	"crypto/sha256"
	"encoding/binary"
	"sync"
	"unsafe"

	"golang.org/x/sys/cpu"

	"github.com/acecore/acecore/internal/backend"
)

// hasSHA reports whether the CPU has the SHA instructions, which x/sys/cpu does not say.
// A CPU with BMI2 has the leaf of CPUID that lists both.
var hasSHA = sync.OnceValue(func() bool {
	const shaBit = 1 << 29
	return cpu.X86.HasSSSE3 && cpu.X86.HasBMI2 && extendedFeatures()&shaBit != 0
})

func kernelFor(id backend.ID, n int) kernel { return choose(id, hasSHA(), n) }

// A state holds the hash values of all lanes, and then room for the schedule of [avx2].
type state = [(8 + 16) * 8]uint32

// place returns where a state holds word j of a lane's hash value.
func (k kernel) place(j, lane int) int {
	if k == shaNI { // Its instructions take the words in the order F, E, B, A and H, G, D, C.
		return 8*lane + [...]int{3, 2, 7, 6, 1, 0, 5, 4}[j]
	}
	return j*k.lanes() + lane
}

// maxRun bounds the bytes of each message in one call of a kernel, which the scheduler cannot interrupt.
const maxRun = 32 << 10

// sum writes the digests of messages of one length, at most one for each lane.
func (k kernel) sum(digests []byte, messages [][]byte) {
	// A state that starts a cache line is faster, since no vector then spans two.
	var room [len(state{}) + 15]uint32
	defer clear(room[:])
	s := (*state)(room[-uintptr(unsafe.Pointer(&room))%64/4:])
	for j, word := range initialState {
		for lane := range k.lanes() {
			s[k.place(j, lane)] = word
		}
	}
	length := len(messages[0])
	whole := length - length%sha256.BlockSize
	for from := 0; from < whole; from += maxRun {
		k.compress(s, messages, from, min(from+maxRun, whole))
	}

	// The last one or two blocks are the rest, a 1 bit, zeros, and the length in bits.
	var blocks [Lanes][2 * sha256.BlockSize]byte
	defer clear(blocks[:len(messages)])
	var tails [Lanes][]byte
	size := (length - whole + 1 + 8 + sha256.BlockSize - 1) / sha256.BlockSize * sha256.BlockSize
	for i, message := range messages {
		tails[i] = blocks[i][:size]
		tails[i][copy(tails[i], message[whole:])] = 0x80
		binary.BigEndian.PutUint64(tails[i][size-8:], 8*uint64(length))
	}
	k.compress(s, tails[:len(messages)], 0, size)

	for lane := range messages {
		for j := range initialState {
			binary.BigEndian.PutUint32(digests[lane*sha256.Size+4*j:], s[k.place(j, lane)])
		}
	}
}

// compress hashes whole blocks of each message. Idle lanes repeat the last one.
func (k kernel) compress(s *state, messages [][]byte, from, to int) {
	m := func(i int) *byte { return unsafe.SliceData(messages[min(i, len(messages)-1)][from:to]) }
	switch n := (to - from) / sha256.BlockSize; k {
	case avx512:
		blocksAVX512(s, &roundConstants, n, m(0), m(1), m(2), m(3), m(4), m(5), m(6), m(7), m(8), m(9), m(10), m(11), m(12), m(13), m(14), m(15))
	case avx2:
		blocksAVX2(s, &roundConstants, n, m(0), m(1), m(2), m(3), m(4), m(5), m(6), m(7))
	default:
		blocksSHANI(s, &roundConstants, n, m(0), m(1))
	}
}
