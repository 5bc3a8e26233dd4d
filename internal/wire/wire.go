// Package wire recognises keys and cells from the outside, without a key.
//
// [Sniff] says what a file begins with and whether a shell has re-encoded it.
// [Keys] finds the keys in a file of any kind, so that a caller can pick the
// parser of package ace that fits. Nothing here validates more than the frame.
package wire

import (
	"bytes"
	"encoding/binary"
	"fmt"
)

// Sizes of the parts that every format shares.
const (
	HeaderSize = len(magic) + 2 // magic, version and kind
	SystemSize = 10             // the start of the fingerprint, in a cell
	PrefixSize = HeaderSize + SystemSize
)

// Limits on a system.
const (
	MaxRoles        = 4096 // on each side
	MinCapacity     = 64
	MaxCapacity     = 16 << 20
	DefaultCapacity = 16384
)

const (
	magic   = "\x89ACE"
	version = 1
	// generationVersion marks a key that names its generation, which is then not 0.
	generationVersion = 2
)

// A Kind is the byte that tells the formats apart. The zero value is none of them.
type Kind byte

// The kinds.
const (
	Sealed Kind = iota + 1
	Sanitized
	Params
	SenderKey
	ReceiverKey
	SanitizerKey
	MasterKey
)

var kinds = [...]struct{ phrase, pemType string }{
	{"unknown data", ""},
	{"sealed cells", ""},
	{"sanitized cells", ""},
	{"public parameters", "PARAMETERS"},
	{"a sender key", "SENDER KEY"},
	{"a receiver key", "RECEIVER KEY"},
	{"a sanitizer key", "SANITIZER KEY"},
	{"a master key", "MASTER KEY"},
}

// String returns a phrase that can follow "this file holds".
func (k Kind) String() string { return kinds[k].phrase }

// IsKey reports whether k is a key or the parameters.
func (k Kind) IsKey() bool { return k >= Params }

// HasGeneration reports whether keys of kind k belong to a generation.
func (k Kind) HasGeneration() bool { return k == SenderKey || k == SanitizerKey || k == MasterKey }

// AppendKeyHeader appends the first bytes of a key of the given generation.
func AppendKeyHeader(dst []byte, k Kind, generation uint32) []byte {
	if generation == 0 {
		return AppendHeader(dst, k)
	}
	return append(append(dst, magic...), generationVersion, byte(k))
}

// NamesGeneration reports whether a key, whose header is sound, has a field for its generation.
func NamesGeneration(key []byte) bool { return key[len(magic)] == generationVersion }

// Prefix returns the first bytes of every cell of kind k. The generation, which is 0
// for sanitized cells, changes the last four of them.
func Prefix(k Kind, fingerprint [32]byte, generation uint32) []byte {
	prefix := append(AppendHeader(nil, k), fingerprint[:SystemSize]...)
	tail := prefix[PrefixSize-4:]
	binary.BigEndian.PutUint32(tail, binary.BigEndian.Uint32(tail)^generation)
	return prefix
}

// Generation returns the generation that a sealed cell claims, and whether it is a
// sealed cell of the given system at all. Nothing vouches for the claim.
func (h Head) Generation(fingerprint [32]byte) (generation uint32, ok bool) {
	const fixed = SystemSize - 4
	if h.Kind != Sealed || !bytes.Equal(h.System[:fixed], fingerprint[:fixed]) {
		return 0, false
	}
	return binary.BigEndian.Uint32(h.System[fixed:]) ^ binary.BigEndian.Uint32(fingerprint[fixed:]), true
}

// AppendHeader appends the first bytes of a key or cell of kind k.
func AppendHeader(dst []byte, k Kind) []byte {
	return append(append(dst, magic...), version, byte(k))
}

// A Mangling is a way in which binary data has been treated as text. The zero value is none.
type Mangling uint8

// The manglings.
const (
	UTF16    Mangling = iota + 1 // as by > in Windows PowerShell
	Replaced                     // bytes past ASCII became UTF-8 sequences or question marks
	CRLF                         // a carriage return was put before each line feed
)

// String returns a clause that says what happened.
func (m Mangling) String() string {
	return [...]string{
		"it is unchanged",
		"it was re-encoded as UTF-16",
		"its bytes past ASCII were replaced",
		"its line feeds became CRLF",
	}[m]
}

// A Head is what the start of some binary data says about it.
type Head struct {
	Kind     Kind             // zero if the data is not in a binary format of this version
	Version  byte             // set, with no Kind, if the data is in a format of another version
	System   [SystemSize]byte // the start of the fingerprint, for cells with a whole prefix
	Mangling Mangling
}

// Sniff looks at the start of data. It finds CRLF only if it is given a line
// feed, so pass it a few KiB. Sound data whose only line feed follows a carriage
// return looks mangled too: ask about Mangling once the data has failed to load.
func Sniff(data []byte) Head {
	if len(data) < HeaderSize || !bytes.HasPrefix(data, []byte(magic)) {
		return sniffRecoded(data)
	}
	h := Head{Kind: kindAt(data[1:])}
	if h.Kind == 0 {
		if v := data[len(magic)]; v != version {
			h.Version = v
		}
		return h
	}
	if !h.Kind.IsKey() && len(data) >= PrefixSize {
		h.System = [SystemSize]byte(data[HeaderSize:])
	}
	if n := bytes.Count(data, []byte("\n")); n > 0 && n == bytes.Count(data, []byte("\r\n")) {
		h.Mangling = CRLF
	}
	return h
}

// kindAt reads a header that lacks its first byte.
func kindAt(b []byte) Kind {
	if len(b) < HeaderSize-1 || string(b[:3]) != magic[1:] {
		return 0
	}
	if v, k := b[3], Kind(b[4]); v == version && k <= MasterKey || v == generationVersion && k.HasGeneration() {
		return k
	}
	return 0
}

// sniffRecoded looks for a header whose first byte, the only one past ASCII,
// has become one character in some encoding, perhaps after a byte-order mark.
func sniffRecoded(data []byte) Head {
	data = data[:min(len(data), 16)]
	if i := bytes.Index(data, []byte("A\x00C\x00E\x00")); i >= 0 && kindAt(dropZeros(data[i:])) != 0 {
		return Head{Kind: kindAt(dropZeros(data[i:])), Mangling: UTF16}
	}
	lead, _, found := bytes.Cut(data, []byte(magic[1:]))
	kind := kindAt(data[len(lead):])
	char := bytes.TrimPrefix(lead, []byte("\uFEFF"))
	if found && kind != 0 && (string(char) == "?" || len(char) > 1 && len(bytes.Runes(char)) == 1) {
		return Head{Kind: kind, Mangling: Replaced}
	}
	return Head{}
}

// dropZeros returns a copy of text without zero bytes. That turns the ASCII in
// UTF-16 or UTF-32 of either byte order into plain ASCII.
func dropZeros(text []byte) []byte {
	out := make([]byte, 0, len(text)-bytes.Count(text, []byte{0}))
	for _, c := range text {
		if c != 0 {
			out = append(out, c)
		}
	}
	return out
}

// Err returns an error if the data is in a format of another version.
func (h Head) Err() error {
	if h.Version == 0 {
		return nil
	}
	return fmt.Errorf("it is in format version %d, which this release cannot read for this kind of file", h.Version)
}
