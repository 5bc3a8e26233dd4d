package field

// A column25 sums the limb products of one weight, on top of the carry from the column below.
//
// Two things about it are only for speed, and save a third of the instructions on 386.
// It holds the complement of the sum, because the compiler subtracts in place but moves a sum
// from register to register. And it stores a word after each product, which the next operands
// must wait for. Otherwise the compiler does all the multiplications first, and spills them.
type column25 struct {
	notSum int64   // −1 − sum
	limb   *uint32 // of the result
}

func (c column25) into(limb *uint32) column25 { return column25{c.notSum, limb} }

func (c column25) plus(x, y uint32) column25 {
	c.notSum -= int64(uint64(x) * uint64(y))
	*c.limb = uint32(c.notSum)
	return c
}

// carry26 and carry25 write a limb of that width, and keep the rest of the sum.
func (c column25) carry26() column25 {
	*c.limb = mask26 &^ uint32(c.notSum)
	return column25{notSum: c.notSum >> 26}
}

func (c column25) carry25() column25 {
	*c.limb = mask25 &^ uint32(c.notSum)
	return column25{notSum: c.notSum >> 25}
}

// wrap adds the carry out of the last column, which has the weight 2^255 = 19. That column
// has no factor 19, so it is below 11·2^51 and its carry below 2^30. v[1] gains under 2^8.
func (v *limbs25) wrap(c column25) {
	low := uint64(v[0]) + 19*uint64(^uint32(c.notSum))
	v[0] = uint32(low) & mask26
	v[1] += uint32(low >> 26)
}

func (v *limbs25) multiply(a, b *limbs25) {
	// Column k sums a[i]·b[k−i]. Where k − i is negative the product belongs ten columns
	// higher, and 2^255 = 19 folds it down: w[9+j] is b[j], or 19·b[j+10] for j < 0.
	// Two odd limbs each lie half a bit above 25.5i, so their product counts twice: d[i/2] is 2·a[i].
	//
	// 19·b[j] is below 2^31. The largest column is the first, below 125·2^52.
	// The operands are copied because v may be one of them.
	x := limbs25{a[0], a[1], a[2], a[3], a[4], a[5], a[6], a[7], a[8], a[9]}
	d := [5]uint32{2 * a[1], 2 * a[3], 2 * a[5], 2 * a[7], 2 * a[9]}
	w := [19]uint32{
		19 * b[1], 19 * b[2], 19 * b[3], 19 * b[4], 19 * b[5], 19 * b[6], 19 * b[7], 19 * b[8], 19 * b[9],
		b[0], b[1], b[2], b[3], b[4], b[5], b[6], b[7], b[8], b[9],
	}
	c := column25{notSum: -1}
	c = c.into(&v[0]).plus(x[0], w[9]).plus(d[0], w[8]).plus(x[2], w[7]).plus(d[1], w[6]).plus(x[4], w[5]).plus(d[2], w[4]).plus(x[6], w[3]).plus(d[3], w[2]).plus(x[8], w[1]).plus(d[4], w[0]).carry26()
	c = c.into(&v[1]).plus(x[0], w[10]).plus(x[1], w[9]).plus(x[2], w[8]).plus(x[3], w[7]).plus(x[4], w[6]).plus(x[5], w[5]).plus(x[6], w[4]).plus(x[7], w[3]).plus(x[8], w[2]).plus(x[9], w[1]).carry25()
	c = c.into(&v[2]).plus(x[0], w[11]).plus(d[0], w[10]).plus(x[2], w[9]).plus(d[1], w[8]).plus(x[4], w[7]).plus(d[2], w[6]).plus(x[6], w[5]).plus(d[3], w[4]).plus(x[8], w[3]).plus(d[4], w[2]).carry26()
	c = c.into(&v[3]).plus(x[0], w[12]).plus(x[1], w[11]).plus(x[2], w[10]).plus(x[3], w[9]).plus(x[4], w[8]).plus(x[5], w[7]).plus(x[6], w[6]).plus(x[7], w[5]).plus(x[8], w[4]).plus(x[9], w[3]).carry25()
	c = c.into(&v[4]).plus(x[0], w[13]).plus(d[0], w[12]).plus(x[2], w[11]).plus(d[1], w[10]).plus(x[4], w[9]).plus(d[2], w[8]).plus(x[6], w[7]).plus(d[3], w[6]).plus(x[8], w[5]).plus(d[4], w[4]).carry26()
	c = c.into(&v[5]).plus(x[0], w[14]).plus(x[1], w[13]).plus(x[2], w[12]).plus(x[3], w[11]).plus(x[4], w[10]).plus(x[5], w[9]).plus(x[6], w[8]).plus(x[7], w[7]).plus(x[8], w[6]).plus(x[9], w[5]).carry25()
	c = c.into(&v[6]).plus(x[0], w[15]).plus(d[0], w[14]).plus(x[2], w[13]).plus(d[1], w[12]).plus(x[4], w[11]).plus(d[2], w[10]).plus(x[6], w[9]).plus(d[3], w[8]).plus(x[8], w[7]).plus(d[4], w[6]).carry26()
	c = c.into(&v[7]).plus(x[0], w[16]).plus(x[1], w[15]).plus(x[2], w[14]).plus(x[3], w[13]).plus(x[4], w[12]).plus(x[5], w[11]).plus(x[6], w[10]).plus(x[7], w[9]).plus(x[8], w[8]).plus(x[9], w[7]).carry25()
	c = c.into(&v[8]).plus(x[0], w[17]).plus(d[0], w[16]).plus(x[2], w[15]).plus(d[1], w[14]).plus(x[4], w[13]).plus(d[2], w[12]).plus(x[6], w[11]).plus(d[3], w[10]).plus(x[8], w[9]).plus(d[4], w[8]).carry26()
	c = c.into(&v[9]).plus(x[0], w[18]).plus(x[1], w[17]).plus(x[2], w[16]).plus(x[3], w[15]).plus(x[4], w[14]).plus(x[5], w[13]).plus(x[6], w[12]).plus(x[7], w[11]).plus(x[8], w[10]).plus(x[9], w[9]).carry25()
	v.wrap(c)
}

func (v *limbs25) square(a *limbs25) {
	// The columns are those of multiply, with equal products taken once. d[i] is 2·a[i].
	// f[i−5] is 19·a[i], or twice that for an odd i, and is below 2^31.
	x := limbs25{a[0], a[1], a[2], a[3], a[4], a[5], a[6], a[7], a[8], a[9]}
	d := [8]uint32{2 * a[0], 2 * a[1], 2 * a[2], 2 * a[3], 2 * a[4], 2 * a[5], 2 * a[6], 2 * a[7]}
	f := [5]uint32{38 * a[5], 19 * a[6], 38 * a[7], 19 * a[8], 38 * a[9]}
	c := column25{notSum: -1}
	c = c.into(&v[0]).plus(x[0], x[0]).plus(d[1], f[4]).plus(d[2], f[3]).plus(d[3], f[2]).plus(d[4], f[1]).plus(x[5], f[0]).carry26()
	c = c.into(&v[1]).plus(d[0], x[1]).plus(x[2], f[4]).plus(d[3], f[3]).plus(x[4], f[2]).plus(d[5], f[1]).carry25()
	c = c.into(&v[2]).plus(d[0], x[2]).plus(d[1], x[1]).plus(d[3], f[4]).plus(d[4], f[3]).plus(d[5], f[2]).plus(x[6], f[1]).carry26()
	c = c.into(&v[3]).plus(d[0], x[3]).plus(d[1], x[2]).plus(x[4], f[4]).plus(d[5], f[3]).plus(x[6], f[2]).carry25()
	c = c.into(&v[4]).plus(d[0], x[4]).plus(d[1], d[3]).plus(x[2], x[2]).plus(d[5], f[4]).plus(d[6], f[3]).plus(x[7], f[2]).carry26()
	c = c.into(&v[5]).plus(d[0], x[5]).plus(d[1], x[4]).plus(d[2], x[3]).plus(x[6], f[4]).plus(d[7], f[3]).carry25()
	c = c.into(&v[6]).plus(d[0], x[6]).plus(d[1], d[5]).plus(d[2], x[4]).plus(d[3], x[3]).plus(d[7], f[4]).plus(x[8], f[3]).carry26()
	c = c.into(&v[7]).plus(d[0], x[7]).plus(d[1], x[6]).plus(d[2], x[5]).plus(d[3], x[4]).plus(x[8], f[4]).carry25()
	c = c.into(&v[8]).plus(d[0], x[8]).plus(d[1], d[7]).plus(d[2], x[6]).plus(d[3], d[5]).plus(x[4], x[4]).plus(x[9], f[4]).carry26()
	c = c.into(&v[9]).plus(d[0], x[9]).plus(d[1], x[8]).plus(d[2], x[7]).plus(d[3], x[6]).plus(d[4], x[5]).carry25()
	v.wrap(c)
}
