package tracecheck

import (
	"crypto/sha256"
	"crypto/subtle"
	"encoding/binary"
	"math/big"
	"math/bits"
	"slices"

	"github.com/acecore/acecore/ace"
	"github.com/acecore/acecore/group"
	"github.com/acecore/acecore/internal/hash/kdf"
	"github.com/acecore/acecore/internal/wire"
)

// No sender key makes gates that are not well formed. This file opens a sealed
// cell and closes it again, as a corrupt sender would have made it.

const (
	prefixSize = wire.PrefixSize
	pointSize  = 32
	minuteSize = 8
	tagSize    = 16
	wrapSize   = 32
	paramsHead = 7 + pointSize // suite, n, capacity and Z
)

// paramsOf returns the parameters without the header and checksum of a key.
func paramsOf(p *ace.Params) []byte {
	return must(p.MarshalBinary())[wire.HeaderSize:][:paramsHead+p.Roles()*p.ElementSize()]
}

func reseal(m *ace.MasterKey, cell []byte, change func(gatesAndRest []byte)) {
	params, e := paramsOf(m.Params()), cell[prefixSize:][:pointSize]
	z := must(m.SanitizerKey().MarshalBinary())[wire.HeaderSize+len(params):][:pointSize]
	shared := must(new(group.Point).SetCanonicalBytes(e))
	shared.ScalarMult(must(new(group.Scalar).SetCanonicalBytes(z)), shared)
	salt := kdf.NewMAC(sha256.Sum256(slices.Concat([]byte("ace/v1 system"), params)))

	box := cell[prefixSize+pointSize : len(cell)-tagSize]
	stream := chaCha20(salt.Derive(shared.Bytes(), "ace/v1 seal", e), 64+len(box))
	subtle.XORBytes(box, box, stream[64:])
	change(box[minuteSize:])
	subtle.XORBytes(box, box, stream[64:])

	text := slices.Concat(cell[:prefixSize], box, make([]byte, -len(box)&15))
	text = binary.LittleEndian.AppendUint64(binary.LittleEndian.AppendUint64(text, uint64(prefixSize)), uint64(len(box)))
	copy(cell[len(cell)-tagSize:], poly1305(stream[:32], text))
}

// chaCha20 returns the key stream for the zero nonce.
func chaCha20(key [32]byte, size int) (stream []byte) {
	var start [16]uint32
	must(binary.Decode(slices.Concat([]byte("expand 32-byte k"), key[:]), binary.LittleEndian, start[:12]))
	for ; len(stream) < size; start[12]++ {
		x := start
		for i := range 80 {
			skew := i >> 2 & 1 // columns, then diagonals
			at := func(row int) *uint32 { return &x[4*row+(i+row*skew)&3] }
			for step, turn := range []int{16, 12, 8, 7} {
				a, b, d := at(step&1*2), at(step&1*2+1), at(3-step&1*2)
				*a += *b
				*d = bits.RotateLeft32(*d^*a, turn)
			}
		}
		for i := range x {
			stream = binary.LittleEndian.AppendUint32(stream, x[i]+start[i])
		}
	}
	return stream
}

// poly1305 takes whole blocks.
func poly1305(key, text []byte) []byte {
	number := func(littleEndian ...byte) *big.Int {
		b := slices.Clone(littleEndian)
		slices.Reverse(b)
		return new(big.Int).SetBytes(b)
	}
	clamp, _ := new(big.Int).SetString("0ffffffc0ffffffc0ffffffc0fffffff", 16)
	prime, _ := new(big.Int).SetString("3fffffffffffffffffffffffffffffffb", 16)
	r, sum := clamp.And(clamp, number(key[:16]...)), new(big.Int)
	for block := range slices.Chunk(text, 16) {
		sum.Add(sum, number(append(block, 1)...)).Mul(sum, r).Mod(sum, prime)
	}
	tag := sum.Add(sum, number(key[16:]...)).FillBytes(make([]byte, 32))
	slices.Reverse(tag)
	return tag[:tagSize]
}
