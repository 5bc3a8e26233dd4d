package ace

import (
	"crypto/ed25519"
	"crypto/sha256"
	"crypto/subtle"
	"encoding/binary"
	"slices"
)

// The layout of a frame: id ‖ index ‖ length ‖ last ‖ 3 zeros ‖ data ‖ zeros ‖ signature.
const (
	indexAt       = ed25519.PublicKeySize
	lengthAt      = indexAt + 8
	lastAt        = lengthAt + 4
	dataAt        = lastAt + 4
	frameOverhead = dataAt + ed25519.SignatureSize
)

// A messageID is the Ed25519 public key that signs the frames of one message.
type messageID = [ed25519.PublicKeySize]byte

// A frame is one cell's part of a message.
type frame struct {
	id    messageID
	index uint64
	last  bool
	data  []byte
}

// A piece is a run of consecutive frames that a sender has yet to seal.
type piece struct {
	key   ed25519.PrivateKey // made for this one message
	index uint64             // of the first frame
	data  []byte             // whole frames, unless last is set
	last  bool               // the message ends here
}

func newMessageKey() (key ed25519.PrivateKey) {
	var seed [ed25519.SeedSize]byte
	random(seed[:])
	subtle.WithDataIndependentTiming(func() { key = ed25519.NewKeyFromSeed(seed[:]) })
	return key
}

// frames returns how many frames p fills. The empty message has one.
func (s *system) frames(p piece) int { return max(ceilDiv(len(p.data), s.capacity), 1) }

// cut returns frames from to to−1 of p.
func (s *system) cut(p piece, from, to int) piece {
	return piece{p.key, p.index + uint64(from), span(p.data, from, to, s.capacity), p.last && to == s.frames(p)}
}

// signedText returns what a frame's signature covers.
func (s *system) signedText(content []byte) []byte {
	sum := sha256.Sum256(content)
	return slices.Concat([]byte("ace/v1 frame"), s.id[:], sum[:])
}

// writeFrame writes a piece of one frame to the start of dst.
func (s *system) writeFrame(dst []byte, p piece) {
	content := dst[:dataAt+s.capacity]
	copy(content, p.key[ed25519.SeedSize:])
	binary.BigEndian.PutUint64(content[indexAt:], p.index)
	binary.BigEndian.PutUint32(content[lengthAt:], uint32(len(p.data)))
	clear(content[lastAt:dataAt])
	if p.last {
		content[lastAt] = 1
	}
	clear(content[dataAt+copy(content[dataAt:], p.data):])
	copy(dst[len(content):], ed25519.Sign(p.key, s.signedText(content)))
}

// readFrameVarTime checks a frame and returns it, with data that aliases b.
//
// Its time depends on the header, which the receiver acts on openly, and through
// Ed25519 on the signature and on a hash of the content with the random id. It
// never depends on the data directly, nor on a key.
func (s *system) readFrameVarTime(b []byte) (f frame, ok bool) {
	content, signature := b[:dataAt+s.capacity], b[dataAt+s.capacity:s.frameSize()]
	length, flags := binary.BigEndian.Uint32(b[lengthAt:]), binary.LittleEndian.Uint32(b[lastAt:])
	if length > uint32(s.capacity) || flags > 1 {
		return frame{}, false
	}
	f = frame{messageID(b), binary.BigEndian.Uint64(b[indexAt:]), flags == 1, content[dataAt:][:length]}
	sized := len(f.data) == s.capacity || f.last && (length > 0 || f.index == 0)
	if !sized || allZero(content[dataAt+length:]) == 0 || !ed25519.Verify(b[:indexAt], s.signedText(content), signature) {
		return frame{}, false
	}
	return f, true
}
