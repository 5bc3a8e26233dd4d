package spec

import (
	"bytes"
	"crypto/ed25519"
	"encoding/binary"
	"slices"
)

// A Frame is one cell's part of a message. In a bare system only Data counts: the element.
type Frame struct {
	ID    []byte // Sign ignores it
	Index uint64
	Last  bool
	Data  []byte
}

const frameHead = 48

// Content returns the frame up to its signature, for the message whose key has this seed.
func (p *Params) Content(seed []byte, f Frame) []byte {
	content := make([]byte, frameHead+p.Capacity)
	copy(content, ed25519.NewKeyFromSeed(seed)[32:])
	binary.BigEndian.PutUint64(content[32:], f.Index)
	binary.BigEndian.PutUint32(content[40:], uint32(len(f.Data)))
	if f.Last {
		content[44] = 1
	}
	copy(content[frameHead:], f.Data)
	return content
}

// Sign returns the frame with this content, whether or not that obeys the rules.
func (p *Params) Sign(seed, content []byte) []byte {
	return slices.Concat(content, ed25519.Sign(ed25519.NewKeyFromSeed(seed), p.toSign("frame", content)))
}

func (p *Params) toSign(label string, data []byte) []byte {
	return slices.Concat([]byte("ace/v1 "+label), p.System(), hash(data))
}

// ParseFrame reports whether a frame of the right size obeys all rules.
func (p *Params) ParseFrame(frame []byte) (Frame, bool) {
	content, signature := frame[:frameHead+p.Capacity], frame[frameHead+p.Capacity:]
	f := Frame{ID: content[:32], Index: binary.BigEndian.Uint64(content[32:]), Last: content[44] == 1}
	length := binary.BigEndian.Uint32(content[40:])
	if length > uint32(p.Capacity) {
		return Frame{}, false
	}
	f.Data = content[frameHead:][:length]
	zeros := slices.Concat(content[45:frameHead], content[frameHead+length:])
	return f, content[44] <= 1 && bytes.Equal(zeros, make([]byte, len(zeros))) &&
		(f.Last || len(f.Data) == p.Capacity) && (length > 0 || f.Index == 0) &&
		ed25519.Verify(f.ID, p.toSign("frame", content), signature)
}

// SenderCoins is the randomness of one cell or bare ciphertext.
type SenderCoins struct {
	B, E, KEM []byte
	Minute    uint64
	Slots     []SenderSlotCoins
}

// SenderSlotCoins is the randomness of one slot or position.
type SenderSlotCoins struct {
	R1, R2   []byte
	M        []byte // K_j, or in a bare system the value to use without the right
	EK, Wrap []byte // to use without the right
	KEM      []byte // post-quantum
	R, F     []byte // compact
}

// Encrypt makes one cell of a signed frame, or one bare ciphertext of an element, with a sender's key.
func (k *Key) Encrypt(frame []byte, c SenderCoins) *Sealed {
	s := &Sealed{Params: &k.Params, Minute: c.Minute, Gates: make([][]byte, k.N), Entries: make([]Entry, k.N)}
	if !k.Bare() {
		s.Body = Box(c.B, nil, frame)
		s.Reseal(k.Generation, c.E, c.KEM)
	}
	for j, coins := range c.Slots {
		entry := &s.Entries[j]
		if k.Suite == Compact {
			pass := k.Passes[j]
			s.Gates[j], entry.Load = pass.Gate(coins.R), Exp(pass.U, coins.F)
			entry.Wrap = XOR(c.B, s.WrapPad(j, Exp(pass.V, coins.F)))
			continue
		}
		var q []byte
		if k.Suite == PostQuantum {
			q, entry.Q = Encapsulate(k.SlotKEMs[j], coins.KEM)
		}
		ek, m := coins.EK, coins.M
		switch {
		case k.Kind == KindParams || k.Slots[j].Right == 0:
			entry.Wrap = coins.Wrap
		case k.Bare():
			ek, m = k.Slots[j].EK, frame
		default:
			ek, entry.Wrap = k.Slots[j].EK, XOR(c.B, s.WrapPad(j, slices.Concat(m, q)))
		}
		s.Gates[j], entry.Load = k.Scheme(j).Gate(ek, coins.R1), k.Scheme(j).Load(m, coins.R2)
	}
	return s
}

// Gate returns u^r ‖ v^r ‖ τ^r.
func (p Pass) Gate(r []byte) []byte { return slices.Concat(Exp(p.U, r), Exp(p.V, r), Exp(p.T, r)) }

// WrapPad returns what hides B in entry j. The secret is K_j, K_j ‖ q_j or v^f.
func (s *Sealed) WrapPad(j int, secret []byte) []byte {
	if s.Params.Suite == Compact {
		return s.Params.KDF(secret, "wrap", s.Entries[j].Load, hash(s.Body))
	}
	return s.Params.KDF(secret, "wrap", hash(s.Body))
}

// BodyKey returns the B that entry j gives for a secret as in [Sealed.WrapPad].
func (s *Sealed) BodyKey(j int, secret []byte) []byte {
	return XOR(s.Entries[j].Wrap, s.WrapPad(j, secret))
}
