package ct

import "encoding/binary"

// AllZero returns 1 if every byte of b is 0.
func AllZero(b []byte) Choice {
	var or uint64
	for ; len(b) >= 8; b = b[8:] {
		or |= binary.LittleEndian.Uint64(b)
	}
	for _, c := range b {
		or |= uint64(c)
	}
	return IsZero(or)
}

// Keep leaves b as it is if c is 1, and fills it with zeros if c is 0.
func Keep(c Choice, b []byte) {
	mask := Mask(c)
	for ; len(b) >= 8; b = b[8:] {
		binary.LittleEndian.PutUint64(b, binary.LittleEndian.Uint64(b)&mask)
	}
	for i := range b {
		b[i] &= byte(mask)
	}
}

// Copy copies src to dst if c is 1. Both have the same length, a multiple of 8. It is
// subtle.ConstantTimeCopy a word at a time.
func Copy(c Choice, dst, src []byte) {
	for ; len(dst) > 0; dst, src = dst[8:], src[8:] {
		binary.LittleEndian.PutUint64(dst, Select(c, binary.LittleEndian.Uint64(src), binary.LittleEndian.Uint64(dst)))
	}
}
