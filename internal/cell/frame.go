package cell

import (
	"crypto/subtle"
	"encoding/binary"

	"github.com/acecore/acecore/internal/backend"
	"github.com/acecore/acecore/internal/ct"
	"github.com/acecore/acecore/internal/curve/eddsa"
	"github.com/acecore/acecore/internal/flat"
)

// The layout of a frame: id ‖ index ‖ length ‖ last ‖ 3 zeros ‖ data ‖ zeros ‖ signature.
const (
	indexAt       = eddsa.PublicKeySize
	lengthAt      = indexAt + 8
	lastAt        = lengthAt + 4
	dataAt        = lastAt + 4
	frameOverhead = dataAt + eddsa.SignatureSize
)

// A MessageID is the Ed25519 public key that signs the frames of one message.
type MessageID = eddsa.PublicKey

// A Frame is one cell's part of a message, as a receiver reads it.
type Frame struct {
	ID    MessageID
	Index uint64
	Last  bool
	Data  []byte
}

// A MessageKey signs the frames of one message, and is then thrown away.
type MessageKey struct{ private *eddsa.PrivateKey }

// NewMessageKey draws the key for a new message.
func NewMessageKey() *MessageKey {
	seed := RandomKey()
	defer clear(seed)
	return MessageKeyFromSeed(seed)
}

// MessageKeyFromSeed returns the key with this 32-byte seed.
func MessageKeyFromSeed(seed []byte) *MessageKey {
	k := new(MessageKey)
	subtle.WithDataIndependentTiming(func() { k.private = eddsa.NewPrivateKey(backend.Active(), (*[eddsa.SeedSize]byte)(seed)) })
	return k
}

// ID returns the id of the key's message.
func (k *MessageKey) ID() MessageID { return k.private.Public() }

// Wipe erases the key.
func (k *MessageKey) Wipe() { k.private.Wipe() }

// Frames is a run of consecutive frames that a sender has yet to seal.
type Frames struct {
	Key   *MessageKey
	Index uint64 // of the first frame
	Data  []byte // whole frames, unless Last is set
	Last  bool   // the message ends here
}

// Count returns how many frames f fills. The empty message has one, and so does the
// element of a bare system.
func (f Frames) Count(capacity int) int {
	if capacity == 0 {
		return 1
	}
	return max(flat.Count(len(f.Data), capacity), 1)
}

// Cut returns f's frames from number from up to, but not including, number to.
func (f Frames) Cut(capacity, from, to int) Frames {
	if capacity == 0 {
		return f
	}
	return Frames{f.Key, f.Index + uint64(from), flat.Span(f.Data, from, to, capacity), f.Last && to == f.Count(capacity)}
}

const frameLabel = "ace/v1 frame"

// writeFrames writes each of the frames, signed, to the start of dst(i), which holds zeros.
func (p *Params) writeFrames(w *Scratch, dst func(i int) []byte, frames Frames) {
	count, id := frames.Count(p.Capacity), frames.Key.ID()
	content := func(i int) []byte { return dst(i)[:dataAt+p.Capacity] }
	for i := range count {
		f, b := frames.Cut(p.Capacity, i, i+1), content(i)
		copy(b, id[:])
		binary.BigEndian.PutUint64(b[indexAt:], f.Index)
		binary.BigEndian.PutUint32(b[lengthAt:], uint32(len(f.Data)))
		if f.Last {
			b[lastAt] = 1
		}
		copy(b[dataAt:], f.Data)
	}
	p.Sign(w, frames.Key.private, frameLabel, hashEach(w, count, content), func(i int) []byte { return dst(i)[dataAt+p.Capacity:] })
}

// readFramesVarTime checks the frame of each cell that is still being read. Its data
// aliases the reading's work.
//
// The time depends on the frame's header, which the receiver acts on openly, and through
// Ed25519 on the ids of recent frames, on the signature and on a hash of the content with
// the random id. It never depends on the data directly, nor on a key.
func (r *Reading) readFramesVarTime(v *eddsa.Verifier) {
	p := r.params
	content := func(i int) []byte { return r.body(i)[:dataAt+p.Capacity] }
	signed := r.verifyVarTime(v, frameLabel, hashEach(r.w, r.Count(), content), func(i int) (eddsa.PublicKey, []byte) {
		return MessageID(content(i)), r.body(i)[dataAt+p.Capacity : p.frameSize()]
	})
	r.Keep(ErrInvalid, func(i int) bool {
		f, ok := parseContentVarTime(content(i))
		if !ok || !signed[i] {
			return false
		}
		r.results[r.live[i]].Frame = f
		return true
	})
}

// parseContentVarTime checks all rules of a frame but its signature. It branches only on the header.
func parseContentVarTime(content []byte) (f Frame, ok bool) {
	capacity := len(content) - dataAt
	length, flags := binary.BigEndian.Uint32(content[lengthAt:]), binary.LittleEndian.Uint32(content[lastAt:])
	if length > uint32(capacity) || flags > 1 {
		return Frame{}, false
	}
	f = Frame{MessageID(content), binary.BigEndian.Uint64(content[indexAt:]), flags == 1, content[dataAt:][:length]}
	sized := len(f.Data) == capacity || f.Last && (length > 0 || f.Index == 0)
	return f, sized && ct.AllZero(content[dataAt+length:]) == 1
}
