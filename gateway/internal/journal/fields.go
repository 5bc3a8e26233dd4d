package journal

import (
	"bytes"
	"encoding/binary"
)

// Format2 begins each page and receipt of format 2. In format 1 they begin with a
// number that is never zero, so a gateway that knows only that format refuses these.
const Format2 = "\x00\x00\x00\x00\x00\x00\x00\x00\x02"

// AppendText appends a text of under 64 KiB, as [Fields.Text] reads it.
func AppendText(b []byte, text string) []byte {
	return append(binary.BigEndian.AppendUint16(b, uint16(len(text))), text...)
}

// Fields reads the big-endian fields of a record in order. Once it has run past
// the end, Short is set and every field is zero.
type Fields struct {
	Rest  []byte
	Short bool
}

// Skip reads prefix if it comes next, and reports whether it did.
func (f *Fields) Skip(prefix string) (found bool) {
	f.Rest, found = bytes.CutPrefix(f.Rest, []byte(prefix))
	return found
}

// Bytes reads n bytes, which is at most 64 KiB. They are not copied.
func (f *Fields) Bytes(n int) []byte {
	if n > len(f.Rest) {
		f.Rest, f.Short = nil, true
		return make([]byte, n)
	}
	b := f.Rest[:n]
	f.Rest = f.Rest[n:]
	return b
}

// Uint64 reads eight bytes.
func (f *Fields) Uint64() uint64 { return binary.BigEndian.Uint64(f.Bytes(8)) }

// Uint32 reads four bytes.
func (f *Fields) Uint32() uint32 { return binary.BigEndian.Uint32(f.Bytes(4)) }

// Text reads a length of two bytes, and that many bytes.
func (f *Fields) Text() string { return string(f.Bytes(int(binary.BigEndian.Uint16(f.Bytes(2))))) }

// Count reads how many items follow, and refuses more than would fit at size bytes each.
func (f *Fields) Count(size int) int {
	n := f.Uint32()
	if uint64(n) > uint64(len(f.Rest)/size) {
		f.Rest, f.Short = nil, true
		return 0
	}
	return int(n)
}
