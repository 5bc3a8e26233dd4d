package spec

import (
	"bytes"
	"crypto/ed25519"
	"crypto/hmac"
	"crypto/sha256"
	"slices"
)

// Sanitized is a sanitized cell in its parts. A bare one has only Slots.
type Sanitized struct {
	Params *Params

	Prefix []byte
	Salt   []byte   // post-quantum
	Slots  [][]byte // halves, cloaked halves or compact entries
	Box    []byte   // of the rest
	Proof  []byte   // the stamps, or the signature
}

// SplitSanitized cuts one sanitized cell into its parts. It returns nil if the size is wrong.
func (p *Params) SplitSanitized(cell []byte) *Sanitized {
	s := &Sanitized{Params: p}
	if !decode(cell, s.walk) {
		return nil
	}
	return s
}

// Bytes joins the parts as they now are. Call [Key.Prove] first to make a change pass.
func (s *Sanitized) Bytes() []byte { return encode(s.walk) }

func (s *Sanitized) walk(c *codec) {
	p := s.Params
	if s.walkHead(c); p.Bare() {
		return
	}
	c.bytes(&s.Box, p.restSize()+tagSize)
	if p.Suite == Compact {
		c.bytes(&s.Proof, ed25519.SignatureSize)
	} else {
		c.bytes(&s.Proof, p.N*tagSize)
	}
}

// walkHead covers prefix ‖ S.
func (s *Sanitized) walkHead(c *codec) {
	p, slotSize := s.Params, 2*s.Params.Width()
	if p.Suite == Compact {
		slotSize = 80
	}
	if !p.Bare() {
		c.bytes(&s.Prefix, prefixSize)
	}
	c.bytes(&s.Salt, p.ifPostQuantum(32))
	c.list(&s.Slots, p.N, slotSize)
}

func (s *Sanitized) signed() []byte { return slices.Concat(encode(s.walkHead), s.Box) }

func (s *Sanitized) stamp(secret []byte) []byte {
	mac := hmac.New(sha256.New, secret)
	mac.Write(hash(s.signed()))
	return mac.Sum(nil)[:tagSize]
}

// Mask puts rest in the box under M.
func (s *Sanitized) Mask(m, rest []byte) {
	s.Box = Box(s.Params.KDF(m, "mask"), encode(s.walkHead), rest)
}

// Unmask opens the box with a guess of M.
func (s *Sanitized) Unmask(m []byte) (rest []byte, ok bool) {
	return Unbox(s.Params.KDF(m, "mask"), encode(s.walkHead), s.Box)
}

// Half returns slot j's half with its cloak, if the suite has one, removed by a_j.
func (s *Sanitized) Half(j int, stampSecret []byte) []byte {
	if s.Params.Suite != PostQuantum {
		return s.Slots[j]
	}
	return XOR(s.Slots[j], s.Params.expand(stampSecret, "cloak", s.Salt, 64))
}

// StampSecretOf returns a_j from a sanitizer's or master key.
func (k *Key) StampSecretOf(j int) []byte { return k.KDF(k.T, "stamp", []byte{byte(j >> 8), byte(j)}) }

// Prove stamps or signs the cell as it now is, with a sanitizer's or master key.
func (k *Key) Prove(s *Sanitized) {
	if k.Suite == Compact {
		s.Proof = ed25519.Sign(ed25519.NewKeyFromSeed(k.SigningSeed), k.toSign("cell", s.signed()))
		return
	}
	s.Proof = nil
	for j := range k.N {
		s.Proof = append(s.Proof, s.stamp(k.StampSecretOf(j))...)
	}
}

// SanitizerCoins is the sanitizer's randomness for one cell or bare ciphertext.
type SanitizerCoins struct {
	M, Salt []byte
	Slots   []SanitizerSlotCoins
}

// SanitizerSlotCoins is the randomness of one slot or position.
type SanitizerSlotCoins struct {
	S1, S2 []byte
	S, D   []byte // compact: the exponent, and the D of a cover cell
}

// Sound reports whether a gate of the compact suite passes this sanitizer's or master key.
func (k *Key) Sound(gate []byte) bool {
	u, v, t := gate[:32], gate[32:64], gate[64:]
	return isGenerator(u) && isGenerator(v) && bytes.Equal(t, Mul(Exp(u, k.A), Exp(v, k.B)))
}

// Sanitize is the whole of the sanitizer's work on one cell, with no replay filter.
func (k *Key) Sanitize(cell []byte, c SanitizerCoins) (out *Sanitized, rejected bool) {
	in, err := k.Unseal(cell)
	if err != nil || k.Suite == Compact && slices.ContainsFunc(in.Gates, func(g []byte) bool { return !k.Sound(g) }) {
		return k.Pass(nil, c), true
	}
	return k.Pass(in, c), false
}

// Pass sanitizes an unsealed cell with no check. For nil it makes a cover cell.
func (k *Key) Pass(in *Sealed, c SanitizerCoins) *Sanitized {
	out := &Sanitized{Params: &k.Params, Salt: c.Salt, Slots: make([][]byte, k.N)}
	for j, coins := range c.Slots {
		switch {
		case k.Suite != Compact:
			out.Slots[j] = k.san(j, in, c)
			out.Slots[j] = out.Half(j, k.StampSecretOf(j)) // removing a cloak is also adding it
		case in == nil:
			out.Slots[j] = k.CompactEntry(Exp(G, coins.S), coins.D, c.M)
		default:
			out.Slots[j] = k.CompactEntry(Exp(in.Gates[j][:32], coins.S), Exp(in.Gates[j][32:64], coins.S), c.M)
		}
	}
	if k.Bare() {
		return out
	}
	rest := make([]byte, k.restSize())
	if in != nil {
		rest = in.Rest()
	}
	out.Prefix = k.Prefix(KindSanitized, 0)
	out.Mask(c.M, rest)
	k.Prove(out)
	return out
}

func (k *Key) san(j int, in *Sealed, c SanitizerCoins) []byte {
	scheme := k.Scheme(j)
	gate, load := scheme.Neutral(), scheme.Neutral()
	if in != nil {
		gate, load = in.Gates[j], in.Entries[j].Load
	}
	if !k.Bare() {
		load = scheme.Plain(c.M)
	}
	return scheme.San(k.Slots[j].RK, gate, load, c.Slots[j].S1, c.Slots[j].S2)
}

// CompactEntry returns the entry that hands M to whoever knows D.
func (p *Params) CompactEntry(c, d, m []byte) []byte {
	return slices.Concat(c, p.KDF(d, "hint", c)[:tagSize], XOR(m, p.KDF(d, "pad", c)))
}

// OpenEntry returns what a guess of D gives for M at a position, and whether the hint matches.
func (s *Sanitized) OpenEntry(position int, d []byte) (m []byte, ok bool) {
	entry := s.Slots[position]
	c, hint, padded := entry[:32], entry[32:48], entry[48:]
	return XOR(padded, s.Params.KDF(d, "pad", c)), bytes.Equal(hint, s.Params.KDF(d, "hint", c)[:tagSize])
}
