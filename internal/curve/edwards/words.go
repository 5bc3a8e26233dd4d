package edwards

import (
	"encoding/binary"
	"unsafe"

	"golang.org/x/sys/cpu"

	"github.com/acecore/acecore/field"
)

// Words is a field element below 2^255 in little-endian words: the form in which
// every kernel takes and returns one.
type Words [4]uint64

// LoadWords reads 32 little-endian bytes.
func LoadWords(b []byte) Words {
	le := binary.LittleEndian
	return Words{le.Uint64(b), le.Uint64(b[8:]), le.Uint64(b[16:]), le.Uint64(b[24:])}
}

// Put writes w as 32 little-endian bytes.
func (w Words) Put(b []byte) {
	for i, word := range w {
		binary.LittleEndian.PutUint64(b[8*i:], word)
	}
}

// ToWords returns the canonical value of e.
func ToWords(e *field.Element) Words {
	b := e.Bytes()
	return LoadWords(b[:])
}

// Element returns w as a field element.
func (w Words) Element() (e field.Element) {
	w.Into(&e)
	return e
}

// Into sets e = w, with fewer copies than [Words.Element].
func (w *Words) Into(e *field.Element) {
	if cpu.IsBigEndian {
		var b [32]byte
		w.Put(b[:])
		e.SetBytes(b)
		return
	}
	e.SetBytes(*(*[32]byte)(unsafe.Pointer(w)))
}

// The constants of RFC 9496, section 4.1.
var (
	zero           field.Element
	one            = Words{1}.Element()
	d              = Words{0x75eb4dca135978a3, 0x00700a4d4141d8ab, 0x8cc740797779e898, 0x52036cee2b6ffe73}.Element()
	sqrtM1         = Words{0xc4ee1b274a0ea0b0, 0x2f431806ad2fe478, 0x2b4d00993dfbd7a7, 0x2b8324804fc1df0b}.Element()
	sqrtADMinusOne = Words{0x7e97f6a0497b2e1b, 0xaf9d8e0c1b7854bd, 0x0f3cfcc931f5d1fd, 0x376931bf2b8348ac}.Element()
	invSqrtAMinusD = Words{0x99c8fdaa805d40ea, 0x9d2f16175a4172be, 0x16c27b91fe01d840, 0x786c8905cfaffca2}.Element()
	oneMinusDSq    = Words{0xe27c09c1945fc176, 0x2c81a138cd5e350f, 0x9994abddbe70dfe4, 0x029072a8b2b3e0d7}.Element()
	dMinusOneSq    = Words{0x31ad5aaa44ed4d20, 0xd29e4a2cb01e1999, 0x4cdcd32f529b4eeb, 0x5968b37af66c2241}.Element()
)
