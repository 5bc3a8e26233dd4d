package field

import (
	"encoding/binary"

	"github.com/acecore/acecore/internal/ct"
)

// limbs25 is the form for 32-bit CPUs, where a product of two limbs is one instruction.
// The value is the sum of v[i]·2^⌈25.5i⌉, so even limbs are 26 bits wide and odd ones 25.
// Between calls each limb is below 2^width + 2^8.
type limbs25 [10]uint32

const (
	mask26 = 1<<26 - 1
	mask25 = 1<<25 - 1
)

func (v *limbs25) setBytes(b *[32]byte) {
	// Each limb lies within four bytes. They start at bits 0, 26, 51, 77, 102, 128, 153, 179, 204 and 230.
	le := binary.LittleEndian
	v[0] = le.Uint32(b[0:]) & mask26
	v[1] = le.Uint32(b[3:]) >> 2 & mask25
	v[2] = le.Uint32(b[6:]) >> 3 & mask26
	v[3] = le.Uint32(b[9:]) >> 5 & mask25
	v[4] = le.Uint32(b[12:]) >> 6
	v[5] = le.Uint32(b[16:]) & mask25
	v[6] = le.Uint32(b[19:]) >> 1 & mask26
	v[7] = le.Uint32(b[22:]) >> 3 & mask25
	v[8] = le.Uint32(b[25:]) >> 4 & mask26
	v[9] = le.Uint32(b[28:]) >> 6 & mask25
}

func (v *limbs25) putBytes(b *[32]byte) {
	t := v.canonical()
	le := binary.LittleEndian
	le.PutUint32(b[0:], t[0]|t[1]<<26)
	le.PutUint32(b[4:], t[1]>>6|t[2]<<19)
	le.PutUint32(b[8:], t[2]>>13|t[3]<<13)
	le.PutUint32(b[12:], t[3]>>19|t[4]<<6)
	le.PutUint32(b[16:], t[5]|t[6]<<25)
	le.PutUint32(b[20:], t[6]>>7|t[7]<<19)
	le.PutUint32(b[24:], t[7]>>13|t[8]<<12)
	le.PutUint32(b[28:], t[8]>>20|t[9]<<6)
}

// canonical returns the representation of v that is below p, with no limb too wide.
func (v *limbs25) canonical() (t limbs25) {
	// v < 2p, so q, the bit of v + 19 at 2^255, says whether to take p away.
	q := uint32(19)
	for i := 0; i < len(v)-1; i += 2 {
		q = (v[i+1] + (v[i]+q)>>26) >> 25
	}
	carry := 19 * q
	for i := 0; i < len(v)-1; i += 2 {
		t[i], carry = split26(v[i] + carry)
		t[i+1], carry = split25(v[i+1] + carry)
	}
	return t
}

func split26(x uint32) (limb, carry uint32) { return x & mask26, x >> 26 }
func split25(x uint32) (limb, carry uint32) { return x & mask25, x >> 25 }

// In add and subtract a sum is below 4·2^width, so a carry is at most 3. The last
// one has the weight 2^255 = 19, and leaves v[0] at most 57 too large.

func (v *limbs25) add(a, b *limbs25) {
	var c uint32
	v[0], c = split26(a[0] + b[0])
	v[1], c = split25(a[1] + b[1] + c)
	v[2], c = split26(a[2] + b[2] + c)
	v[3], c = split25(a[3] + b[3] + c)
	v[4], c = split26(a[4] + b[4] + c)
	v[5], c = split25(a[5] + b[5] + c)
	v[6], c = split26(a[6] + b[6] + c)
	v[7], c = split25(a[7] + b[7] + c)
	v[8], c = split26(a[8] + b[8] + c)
	v[9], c = split25(a[9] + b[9] + c)
	v[0] += 19 * c
}

func (v *limbs25) subtract(a, b *limbs25) {
	// The limbs of 2p exceed those of b, so none goes below zero.
	const low, even, odd = 2 * (mask26 - 18), 2 * mask26, 2 * mask25
	var c uint32
	v[0], c = split26(a[0] + low - b[0])
	v[1], c = split25(a[1] + odd - b[1] + c)
	v[2], c = split26(a[2] + even - b[2] + c)
	v[3], c = split25(a[3] + odd - b[3] + c)
	v[4], c = split26(a[4] + even - b[4] + c)
	v[5], c = split25(a[5] + odd - b[5] + c)
	v[6], c = split26(a[6] + even - b[6] + c)
	v[7], c = split25(a[7] + odd - b[7] + c)
	v[8], c = split26(a[8] + even - b[8] + c)
	v[9], c = split25(a[9] + odd - b[9] + c)
	v[0] += 19 * c
}

func (v *limbs25) choose(a, b *limbs25, c ct.Choice) {
	mask := uint32(ct.Mask(c))
	v[0] = b[0] ^ mask&(a[0]^b[0])
	v[1] = b[1] ^ mask&(a[1]^b[1])
	v[2] = b[2] ^ mask&(a[2]^b[2])
	v[3] = b[3] ^ mask&(a[3]^b[3])
	v[4] = b[4] ^ mask&(a[4]^b[4])
	v[5] = b[5] ^ mask&(a[5]^b[5])
	v[6] = b[6] ^ mask&(a[6]^b[6])
	v[7] = b[7] ^ mask&(a[7]^b[7])
	v[8] = b[8] ^ mask&(a[8]^b[8])
	v[9] = b[9] ^ mask&(a[9]^b[9])
}

func (v *limbs25) isZero() ct.Choice {
	var set uint32
	for _, limb := range v.canonical() {
		set |= limb
	}
	return ct.IsZero(uint64(set))
}
