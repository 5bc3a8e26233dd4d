package spec

import "slices"

// A codec reads fields or writes them, so that one walk over a layout does both.
// It writes fields as they are, whatever their size, so that a test can make bad input.
type codec struct {
	reading bool
	data    []byte // what is left to read, or what has been written
	short   bool   // the input ended early
}

func encode(walk func(*codec)) []byte {
	var c codec
	walk(&c)
	return c.data
}

// decode reports whether data has exactly the size of the layout. The fields get a copy.
func decode(data []byte, walk func(*codec)) bool {
	c := codec{reading: true, data: slices.Clone(data)}
	walk(&c)
	return !c.short && len(c.data) == 0
}

func (c *codec) bytes(b *[]byte, size int) {
	switch {
	case !c.reading:
		c.data = append(c.data, *b...)
	case size > len(c.data):
		c.short = true
	default:
		*b, c.data = c.data[:size:size], c.data[size:]
	}
}

// number is a big-endian integer.
func (c *codec) number(x *int, size int) {
	b := make([]byte, size)
	for i := range b {
		b[i] = byte(*x >> (8 * (size - 1 - i)))
	}
	if c.bytes(&b, size); c.reading {
		for _, digit := range b {
			*x = *x<<8 | int(digit)
		}
	}
}

func (c *codec) name(s *string) {
	b, size := []byte(*s), len(*s)
	c.number(&size, 1)
	if c.bytes(&b, size); c.reading {
		*s = string(b)
	}
}

func (c *codec) list(items *[][]byte, n, size int) {
	each(c, items, n, func(b *[]byte) { c.bytes(b, size) })
}

// each walks n items.
func each[T any](c *codec, items *[]T, n int, walk func(*T)) {
	if c.reading {
		*items = make([]T, n)
	}
	for i := range *items {
		walk(&(*items)[i])
	}
}

// counted walks a count of two bytes, and then that many items.
func counted[T any](c *codec, items *[]T, walk func(*T)) {
	n := len(*items)
	c.number(&n, 2)
	each(c, items, n, walk)
}
