package field

import "runtime"

// A column25 sums the limb products of one weight, on top of the carry from the column below.
//
// Two things about it are only for speed, and save a quarter of the instructions on 386 and arm.
// It holds the complement of the sum, because the compiler subtracts in place but moves a sum
// from register to register. And it stores a word after each product, which the next load of a
// limb must wait for. Otherwise the compiler does all the multiplications first, and spills them.
//
// Its callers use no local arrays, since clearing them took a quarter of the time on 386.
type column25 struct {
	notSum int64   // −1 − sum
	fence  *uint32 // where that word goes. Nothing reads it.
}

func (c column25) plus(x, y uint32) column25 {
	c.notSum -= int64(uint64(x) * uint64(y))
	*c.fence = uint32(c.notSum)
	return c
}

// carry26 and carry25 take a limb of that width off the sum, and keep the rest.
func (c column25) carry26() (column25, uint32) {
	return column25{c.notSum >> 26, c.fence}, mask26 &^ uint32(c.notSum)
}

func (c column25) carry25() (column25, uint32) {
	return column25{c.notSum >> 25, c.fence}, mask25 &^ uint32(c.notSum)
}

// wrap adds to limbs 0 and 1 the carry out of the last column, which has the weight 2^255 = 19.
// That column has no factor 19, so it is below 11·2^51 and its carry below 2^30. Limb 1 gains under 2^8.
func (c column25) wrap(r0, r1 uint32) (uint32, uint32) {
	runtime.KeepAlive(c.fence) // or the compiler drops the stores
	low := uint64(r0) + 19*uint64(^uint32(c.notSum))
	return uint32(low) & mask26, r1 + uint32(low>>26)
}

func (v *limbs25) multiply(a, b *limbs25) {
	// Column k sums a[i]·b[k−i]. Where k − i is negative the product belongs ten columns
	// higher, and 2^255 = 19 folds it down: fj is 19·b[j], which is below 2^31.
	// Two odd limbs each lie half a bit above 25.5i, so their product counts twice.
	// The largest column is the first, below 125·2^52. v is written last, since it may be a or b.
	f1, f2, f3, f4, f5, f6, f7, f8, f9 := 19*b[1], 19*b[2], 19*b[3], 19*b[4], 19*b[5], 19*b[6], 19*b[7], 19*b[8], 19*b[9]
	c := column25{-1, new(uint32)}
	c, r0 := c.plus(a[0], b[0]).plus(2*a[1], f9).plus(a[2], f8).plus(2*a[3], f7).plus(a[4], f6).plus(2*a[5], f5).plus(a[6], f4).plus(2*a[7], f3).plus(a[8], f2).plus(2*a[9], f1).carry26()
	c, r1 := c.plus(a[0], b[1]).plus(a[1], b[0]).plus(a[2], f9).plus(a[3], f8).plus(a[4], f7).plus(a[5], f6).plus(a[6], f5).plus(a[7], f4).plus(a[8], f3).plus(a[9], f2).carry25()
	c, r2 := c.plus(a[0], b[2]).plus(2*a[1], b[1]).plus(a[2], b[0]).plus(2*a[3], f9).plus(a[4], f8).plus(2*a[5], f7).plus(a[6], f6).plus(2*a[7], f5).plus(a[8], f4).plus(2*a[9], f3).carry26()
	c, r3 := c.plus(a[0], b[3]).plus(a[1], b[2]).plus(a[2], b[1]).plus(a[3], b[0]).plus(a[4], f9).plus(a[5], f8).plus(a[6], f7).plus(a[7], f6).plus(a[8], f5).plus(a[9], f4).carry25()
	c, r4 := c.plus(a[0], b[4]).plus(2*a[1], b[3]).plus(a[2], b[2]).plus(2*a[3], b[1]).plus(a[4], b[0]).plus(2*a[5], f9).plus(a[6], f8).plus(2*a[7], f7).plus(a[8], f6).plus(2*a[9], f5).carry26()
	c, r5 := c.plus(a[0], b[5]).plus(a[1], b[4]).plus(a[2], b[3]).plus(a[3], b[2]).plus(a[4], b[1]).plus(a[5], b[0]).plus(a[6], f9).plus(a[7], f8).plus(a[8], f7).plus(a[9], f6).carry25()
	c, r6 := c.plus(a[0], b[6]).plus(2*a[1], b[5]).plus(a[2], b[4]).plus(2*a[3], b[3]).plus(a[4], b[2]).plus(2*a[5], b[1]).plus(a[6], b[0]).plus(2*a[7], f9).plus(a[8], f8).plus(2*a[9], f7).carry26()
	c, r7 := c.plus(a[0], b[7]).plus(a[1], b[6]).plus(a[2], b[5]).plus(a[3], b[4]).plus(a[4], b[3]).plus(a[5], b[2]).plus(a[6], b[1]).plus(a[7], b[0]).plus(a[8], f9).plus(a[9], f8).carry25()
	c, r8 := c.plus(a[0], b[8]).plus(2*a[1], b[7]).plus(a[2], b[6]).plus(2*a[3], b[5]).plus(a[4], b[4]).plus(2*a[5], b[3]).plus(a[6], b[2]).plus(2*a[7], b[1]).plus(a[8], b[0]).plus(2*a[9], f9).carry26()
	c, r9 := c.plus(a[0], b[9]).plus(a[1], b[8]).plus(a[2], b[7]).plus(a[3], b[6]).plus(a[4], b[5]).plus(a[5], b[4]).plus(a[6], b[3]).plus(a[7], b[2]).plus(a[8], b[1]).plus(a[9], b[0]).carry25()
	v[0], v[1] = c.wrap(r0, r1)
	v[2], v[3], v[4], v[5], v[6], v[7], v[8], v[9] = r2, r3, r4, r5, r6, r7, r8, r9
}

func (v *limbs25) square(a *limbs25) {
	// The columns are those of multiply, with equal products taken once. di is 2·a[i].
	// fi is 19·a[i], or twice that for an odd i, and is below 2^31.
	d0, d1, d2, d3, d4 := 2*a[0], 2*a[1], 2*a[2], 2*a[3], 2*a[4]
	f5, f6, f7, f8, f9 := 38*a[5], 19*a[6], 38*a[7], 19*a[8], 38*a[9]
	c := column25{-1, new(uint32)}
	c, r0 := c.plus(a[0], a[0]).plus(2*a[1], f9).plus(2*a[2], f8).plus(2*a[3], f7).plus(2*a[4], f6).plus(a[5], f5).carry26()
	c, r1 := c.plus(d0, a[1]).plus(a[2], f9).plus(2*a[3], f8).plus(a[4], f7).plus(2*a[5], f6).carry25()
	c, r2 := c.plus(d0, a[2]).plus(d1, a[1]).plus(2*a[3], f9).plus(2*a[4], f8).plus(2*a[5], f7).plus(a[6], f6).carry26()
	c, r3 := c.plus(d0, a[3]).plus(d1, a[2]).plus(a[4], f9).plus(2*a[5], f8).plus(a[6], f7).carry25()
	c, r4 := c.plus(d0, a[4]).plus(d1, 2*a[3]).plus(a[2], a[2]).plus(2*a[5], f9).plus(2*a[6], f8).plus(a[7], f7).carry26()
	c, r5 := c.plus(d0, a[5]).plus(d1, a[4]).plus(d2, a[3]).plus(a[6], f9).plus(2*a[7], f8).carry25()
	c, r6 := c.plus(d0, a[6]).plus(d1, 2*a[5]).plus(d2, a[4]).plus(d3, a[3]).plus(2*a[7], f9).plus(a[8], f8).carry26()
	c, r7 := c.plus(d0, a[7]).plus(d1, a[6]).plus(d2, a[5]).plus(d3, a[4]).plus(a[8], f9).carry25()
	c, r8 := c.plus(d0, a[8]).plus(d1, 2*a[7]).plus(d2, a[6]).plus(d3, 2*a[5]).plus(a[4], a[4]).plus(a[9], f9).carry26()
	c, r9 := c.plus(d0, a[9]).plus(d1, a[8]).plus(d2, a[7]).plus(d3, a[6]).plus(d4, a[5]).carry25()
	v[0], v[1] = c.wrap(r0, r1)
	v[2], v[3], v[4], v[5], v[6], v[7], v[8], v[9] = r2, r3, r4, r5, r6, r7, r8, r9
}
