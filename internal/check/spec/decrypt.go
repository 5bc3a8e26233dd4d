package spec

import (
	"bytes"
	"crypto/ed25519"
	"errors"
	"slices"
)

// The three ways in which a sanitized cell gives a receiver nothing.
var (
	ErrDamaged        = errors.New("damaged")
	ErrNotForReceiver = errors.New("not-for-receiver")
	ErrInvalid        = errors.New("invalid")
)

// Decrypt reads one sanitized cell with a receiver's key.
func (k *Key) Decrypt(cell []byte) (Frame, error) {
	s := k.SplitSanitized(cell)
	if s == nil || !k.intact(s) {
		return Frame{}, ErrDamaged
	}
	m := k.MaskSecret(s)
	if k.Bare() {
		return Frame{Data: m}, nil
	}
	rest, ok := s.Unmask(m)
	if m == nil || !ok {
		return Frame{}, ErrNotForReceiver
	}
	in := &Sealed{Params: &k.Params}
	in.SetRest(rest)
	var b []byte
	if k.Suite == Compact {
		a, _ := k.audienceOf(s)
		b = in.BodyKeyOfAudience(a)
	} else {
		b = in.BodyKeyOfSlot(k.Slot, k.DK, k.KEMSeed)
	}
	if frame, ok := in.OpenBody(b); ok {
		return frame, nil
	}
	return Frame{}, ErrInvalid
}

func (k *Key) intact(s *Sanitized) bool {
	if !k.Bare() && !bytes.Equal(s.Prefix, k.Prefix(KindSanitized, 0)) {
		return false
	}
	if k.Suite == Compact {
		return ed25519.Verify(k.Y, k.toSign("cell", s.signed()), s.Proof) &&
			!slices.ContainsFunc(s.Slots, func(entry []byte) bool { return !isGenerator(entry[:32]) })
	}
	stamped := k.Bare() || bytes.Equal(s.Proof[k.Slot*tagSize:][:tagSize], s.stamp(k.StampSecret))
	return stamped && k.Scheme(k.Slot).WellFormed(s.Half(k.Slot, k.StampSecret))
}

// MaskSecret returns what a receiver's key gives for M, or for a bare element. In the
// compact suite that is nil if no hint matches.
func (k *Key) MaskSecret(s *Sanitized) []byte {
	if k.Suite == Compact {
		_, m := k.audienceOf(s)
		return m
	}
	return k.Scheme(k.Slot).Dec(k.DK, s.Half(k.Slot, k.StampSecret))
}

// audienceOf returns the first audience whose hint matches, and the M that it gives.
func (k *Key) audienceOf(s *Sanitized) (Audience, []byte) {
	for _, a := range k.Audiences {
		if m, ok := s.OpenEntry(a.Position, Exp(s.Slots[a.Position][:32], a.X)); ok {
			return a, m
		}
	}
	return Audience{}, nil
}

// BodyKeyOfSlot returns what receiver j's secrets give for B, or nil if its load is not well formed.
func (s *Sealed) BodyKeyOfSlot(j int, dk, kemSeed []byte) []byte {
	scheme, entry := s.Params.Scheme(j), s.Entries[j]
	if !scheme.WellFormed(entry.Load) {
		return nil
	}
	return s.BodyKey(j, slices.Concat(scheme.Dec(dk, entry.Load), Decapsulate(kemSeed, entry.Q)))
}

// BodyKeyOfAudience returns what an audience's x gives for B, or nil if its L is no generator.
func (s *Sealed) BodyKeyOfAudience(a Audience) []byte {
	l := s.Entries[a.Position].Load
	if !isGenerator(l) {
		return nil
	}
	return s.BodyKey(a.Position, Exp(l, a.X))
}

// OpenBody reports whether b opens the body to a valid frame.
func (s *Sealed) OpenBody(b []byte) (Frame, bool) {
	if b == nil {
		return Frame{}, false
	}
	frame, ok := Unbox(b, nil, s.Body)
	if !ok {
		return Frame{}, false
	}
	return s.Params.ParseFrame(frame)
}
