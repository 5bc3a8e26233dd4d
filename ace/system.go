package ace

import (
	"crypto/cipher"
	"crypto/fips140"
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"slices"
	"sync"

	"golang.org/x/crypto/chacha20poly1305"

	"github.com/acecore/acecore/internal/backend"
	"github.com/acecore/acecore/internal/hash/kdf"
	"github.com/acecore/acecore/internal/wire"
)

// Limits of the format.
const (
	maxRoles        = wire.MaxRoles
	minCapacity     = wire.MinCapacity
	maxCapacity     = wire.MaxCapacity
	defaultCapacity = wire.DefaultCapacity
)

// Sizes that are the same in every suite.
const (
	prefixSize = wire.PrefixSize
	sealSize   = 32 // Z, z, E, e and Z^e
	keySize    = kdf.Size
	tagSize    = chacha20poly1305.Overhead
	stampSize  = 16
	minuteSize = 8
)

// A system is the public side of one call of Setup. All its keys share it.
type system struct {
	suite    Suite
	scheme   scheme
	n        int    // slots
	capacity int    // 0 in a bare system
	width    int    // of an element, a key or a coin
	half     int    // of a gate, a load or a sanitized slot
	sealKey  []byte // Z
	publics  []byte // a public key for each slot
	encoded  []byte // all of the above, as in a key

	id                            [sha256.Size]byte
	salt                          kdf.MAC
	sealedPrefix, sanitizedPrefix []byte

	mu     sync.Mutex
	tables *senderTables // built for the first sender key, and shared by the rest
}

// senderTables is all that senders precompute. None of it is secret.
type senderTables struct {
	backend backend.ID
	enc     encrypter
	sealer  *sealer // nil in a bare system
}

// newSystem takes valid values, and copies them.
func newSystem(suite Suite, capacity int, sealKey, publics []byte) *system {
	s := &system{suite: suite, scheme: suites[suite].scheme, capacity: capacity}
	s.width = s.scheme.width()
	s.half, s.n = 2*s.width, len(publics)/s.width

	head := binary.BigEndian.AppendUint16([]byte{byte(suite) + 1}, uint16(s.n))
	head = binary.BigEndian.AppendUint32(head, uint32(capacity))
	s.encoded = slices.Concat(head, sealKey, publics)
	s.sealKey, s.publics = s.encoded[len(head):][:sealSize], s.encoded[len(head)+sealSize:]

	s.id = sha256.Sum256(append([]byte("ace/v1 system"), s.encoded...))
	s.salt = kdf.NewMAC(s.id)
	s.sealedPrefix = append(wire.AppendHeader(nil, wire.Sealed), s.id[:wire.SystemSize]...)
	s.sanitizedPrefix = append(wire.AppendHeader(nil, wire.Sanitized), s.id[:wire.SystemSize]...)
	return s
}

// checkAllowed refuses a system whose cipher the Go runtime would refuse later.
func checkAllowed() error {
	if fips140.Enforced() {
		return fmt.Errorf("%w: ACE is not FIPS 140 approved, and GODEBUG has fips140=only", ErrConfig)
	}
	return nil
}

func (s *system) senderTables() *senderTables {
	s.mu.Lock()
	defer s.mu.Unlock()
	if active := backend.Active(); s.tables == nil || s.tables.backend != active {
		s.tables = &senderTables{backend: active, enc: s.scheme.newEncrypter(s.publics)}
		if !s.bare() {
			s.tables.sealer = newSealer(s.sealKey)
		}
	}
	return s.tables
}

func (s *system) bare() bool { return s.capacity == 0 }

func (s *system) public(j int) []byte { return at(s.publics, j, s.width) }

// A cell of either kind holds n halves and then the rest:
//
//	sealed     prefix ‖ E ‖ Box(minute ‖ gates ‖ rest)
//	sanitized  prefix ‖ halves ‖ Box(rest) ‖ stamps
//	rest       n × (load ‖ wrap) ‖ Box(frame)

func (s *system) halvesSize() int { return s.n * s.half }
func (s *system) entrySize() int  { return s.half + keySize }
func (s *system) frameSize() int  { return s.capacity + frameOverhead }
func (s *system) restSize() int   { return s.n*s.entrySize() + s.frameSize() + tagSize }
func (s *system) signedSize() int { return prefixSize + s.halvesSize() + s.restSize() + tagSize }

func (s *system) sealedSize() int {
	if s.bare() {
		return 2 * s.halvesSize()
	}
	return prefixSize + sealSize + minuteSize + s.halvesSize() + s.restSize() + tagSize
}

func (s *system) sanitizedSize() int {
	if s.bare() {
		return s.halvesSize()
	}
	return s.signedSize() + s.n*stampSize
}

// The four uses of the KDF.

// sealBox joins a sender to the sanitizer.
func (s *system) sealBox(shared, ephemeral []byte) box {
	return newBox(s.salt.Derive(shared, "ace/v1 seal", ephemeral))
}

// maskBox hides all that the sender chose from whoever cannot learn the element m.
func (s *system) maskBox(m []byte) box { return newBox(s.salt.Derive(m, "ace/v1 mask", nil)) }

// wrapPad hides the body's key from whoever cannot learn the value k.
func (s *system) wrapPad(k []byte, bodyHash *[sha256.Size]byte) [keySize]byte {
	return s.salt.Derive(k, "ace/v1 wrap", bodyHash[:])
}

// stampKey returns a_j.
func (s *system) stampKey(t []byte, j int) [keySize]byte {
	return s.salt.Derive(t, "ace/v1 stamp", []byte{byte(j >> 8), byte(j)})
}

// A box is ChaCha20-Poly1305 under a key that seals only once, so its nonce is zero.
type box struct{ aead cipher.AEAD }

var zeroNonce [chacha20poly1305.NonceSize]byte

func newBox(key [keySize]byte) box {
	aead, err := chacha20poly1305.New(key[:])
	if err != nil {
		panic("ace: " + err.Error()) // only with fips140=only, where no key loads
	}
	return box{aead}
}

// seal encrypts b in place. Its last tagSize bytes are room for the tag.
func (x box) seal(b, ad []byte) { x.aead.Seal(b[:0], zeroNonce[:], b[:len(b)-tagSize], ad) }

// open decrypts b to the start of dst, which is b itself or apart from it.
func (x box) open(dst, b, ad []byte) bool {
	_, err := x.aead.Open(dst[:0], zeroNonce[:], b, ad)
	return err == nil
}
