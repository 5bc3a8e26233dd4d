package nsquare

import (
	"math/bits"

	"github.com/acecore/acecore/internal/bignum/nat"
	"github.com/acecore/acecore/internal/ct"
)

// A layout is how a back end's kernel holds numbers: lanes of them side by
// side, with limb i of lane j in word i·lanes + j.
type layout struct {
	lanes    int
	limbBits int
	block    int // A number's limbs are a multiple of this.

	newKernel func() kernel
}

// A kernel multiplies and reduces digits, with another modulus N in each lane.
// R is 2^(all the bits of a digit's limbs). Digits are below both 2N and R.
//
// Products gather in a double-length sum t, which the kernel keeps in any form
// that it likes, and which is 0 at the start. No result overlaps an operand.
type kernel interface {
	// start takes the moduli, their inverses −1/N mod 2^limbBits, and zeroed
	// memory of scratchDigits digits, which it keeps until the next start. The
	// engine wipes all three, so a kernel must keep no secret anywhere else.
	start(n, inverse, scratch []uint)

	// square sets t = x². t must be 0.
	square(x []uint)
	// mulAdd adds x·y to t, and mulAddTwice adds 2·x·y.
	mulAdd(x, y []uint)
	mulAddTwice(x, y []uint)

	// divide takes a t that is one product, sets z so that t + q·N = z·R for
	// some integer q, and then sets t = q.
	divide(z []uint)
	// reduce takes a t that is such a q and up to two products, sets
	// z = t/R mod N, and then sets t = 0.
	reduce(z []uint)

	// scan sets each lane of z to that lane of the table's entry number
	// index[lane]. It reads all the entries, which are pairs of digits.
	scan(z, table, index []uint)
	// pickVarTime does the same, but reads only the entries that it needs. It is
	// safe for the windows of a public exponent.
	pickVarTime(z, table, index []uint)
}

// scratchDigits is the memory that a kernel may ask for.
const scratchDigits = 4

// limbs returns the length of a digit, for a modulus of size bytes.
func (l *layout) limbs(size int) int {
	blockBits := l.block * l.limbBits
	return (8*size + blockBits - 1) / blockBits * l.block
}

// pack writes x to one lane of z.
func (l *layout) pack(z []uint, lane int, x nat.Nat) {
	if l.limbBits == bits.UintSize {
		copy(z, x)
		return
	}
	for i, at := lane, 0; i < len(z); i, at = i+l.lanes, at+l.limbBits {
		z[i] = x.Bits(uint(at), uint(l.limbBits))
	}
}

// unpack reads one lane of x into z, and returns the one bit that may not fit.
func (l *layout) unpack(z nat.Nat, x []uint, lane int) ct.Choice {
	var t [nat.MaxWords + 2]uint
	for i, at := lane, uint(0); i < len(x); i, at = i+l.lanes, at+uint(l.limbBits) {
		word, shift := at/bits.UintSize, at%bits.UintSize
		t[word] |= x[i] << shift
		t[word+1] |= x[i] >> 1 >> (bits.UintSize - 1 - shift)
	}
	copy(z, t[:])
	return ct.Choice(t[len(z)])
}

// A form is a layout with what it needs to know of one ring.
type form struct {
	layout *layout
	rr     *Element // R² mod N², which takes a value into Montgomery form
}

// newForm returns the zero form for a nil layout.
func (r *Ring) newForm(l *layout) form {
	if l == nil {
		return form{}
	}
	// R = W·2^spare, where W = 2^(8·size) = (W − N) + 1·N.
	spare := l.limbs(r.Size())*l.limbBits - 8*r.Size()
	rr := &Element{Hi: nat.Buffer{1}}
	lo, _ := r.Digits(rr)
	lo.SubIf(1, r.n.Nat())
	r.Mul(rr, rr, &Element{Lo: nat.Buffer{1 << spare}})
	r.Mul(rr, rr, rr)
	return form{l, rr}
}

// rr returns R² mod N² for one of the ring's layouts.
func (r *Ring) rr(l *layout) *Element {
	if l == r.many.layout {
		return r.many.rr
	}
	return r.single.rr
}
