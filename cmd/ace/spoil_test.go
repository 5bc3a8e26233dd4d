//go:build !wasm

package main

import (
	"crypto/hkdf"
	"crypto/sha256"

	"golang.org/x/crypto/chacha20poly1305"

	"github.com/acecore/acecore/ace"
	"github.com/acecore/acecore/group"
	"github.com/acecore/acecore/internal/wire"
)

// spoil FILE changes the body of one sealed cell of the system in keys, and seals
// it again. The sanitizer accepts the result, and its receivers find it invalid.
func (s script) spoil(args []string) {
	key, err := ace.ParseSanitizerKey(s.read("keys/sanitizer.key"))
	s.Check(err)
	encoded, err := key.MarshalBinary()
	s.Check(err)
	params, err := key.Params().MarshalBinary()
	s.Check(err)
	z, err := new(group.Scalar).SetCanonicalBytes(encoded[len(params)-16:][:32]) // in place of the checksum
	s.Check(err)

	cell := s.read(args[0])
	prefix, e, sealed := cell[:wire.PrefixSize], cell[wire.PrefixSize:][:pointSize], cell[wire.PrefixSize+pointSize:]
	shared, err := new(group.Point).SetCanonicalBytes(e)
	s.Check(err)
	system := key.Params().Fingerprint()
	boxKey, err := hkdf.Key(sha256.New, shared.ScalarMult(z, shared).Bytes(), system[:], "ace/v1 seal"+string(e), 32)
	s.Check(err)
	box, err := chacha20poly1305.New(boxKey)
	s.Check(err)
	nonce := make([]byte, box.NonceSize())
	content, err := box.Open(nil, nonce, sealed, prefix)
	s.Check(err)
	content[len(content)-1] ^= 1
	copy(sealed, box.Seal(nil, nonce, content, prefix))
	s.write(args[0], cell)
}
