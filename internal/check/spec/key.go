package spec

import (
	"bytes"
	"crypto/mlkem"
	"encoding"
	"errors"
)

// A Key is a key of any kind and suite, split into its fields. Those that it lacks are empty.
type Key struct {
	Params
	Kind       int
	Generation int
	Name       string // of a sender or a receiver

	SealSecret []byte // z
	KEMSeed    []byte // post-quantum: the sanitizer's, or in a receiver's key its own

	// The suites with a slot for each receiver.
	T           []byte
	Slots       []SlotKeys
	Slot        int    // a receiver's j
	DK          []byte // a receiver's dk_j
	StampSecret []byte // a receiver's a_j

	// The compact suite.
	SigningSeed []byte // y
	A, B        []byte
	Passes      []Pass
	Audiences   []Audience
	Receivers   []string

	Senders []Sender // in a master key
}

// SlotKeys is what a sender's, sanitizer's or master key holds for one slot.
type SlotKeys struct {
	Right      int // in a sender's key: 0 or 1
	EK, RK, DK []byte
	Name       string
	KEMSeed    []byte
}

// A Pass is (u, v, τ). A gate of the compact suite is a power of one.
type Pass struct{ U, V, T []byte }

// An Audience of the compact suite. A receiver's key holds only Position and X.
type Audience struct {
	Position int
	U, X     []byte
	Members  Row
}

// A Sender is one sender role in a master key.
type Sender struct {
	Name      string
	Row       Row   // not in the compact suite
	Audiences []int // compact: one index for each position
}

// A Row is a set of receivers.
type Row []byte

// Has reports whether receiver j is in the set.
func (r Row) Has(j int) bool { return r[j/8]>>(j%8)&1 == 1 }

// ParseKey splits the binary form of a key. It checks the size and the checksum, and no value.
func ParseKey(data []byte) (*Key, error) {
	k := new(Key)
	if len(data) < tagSize || !decode(data[:len(data)-tagSize], k.walk) || !bytes.Equal(k.Bytes(), data) {
		return nil, errors.New("spec: not a key")
	}
	return k, nil
}

// Split returns the fields of a key or the parameters of package ace.
func Split(key encoding.BinaryMarshaler) *Key { return must(ParseKey(must(key.MarshalBinary()))) }

// Bytes joins the fields as they now are, and adds a sound checksum.
func (k *Key) Bytes() []byte { return WithChecksum(encode(k.walk)) }

// WithChecksum returns data followed by the checksum that ends a key.
func WithChecksum(data []byte) []byte { return append(bytes.Clone(data), hash(data)[:tagSize]...) }

// Clone returns a copy that shares no memory with k.
func (k *Key) Clone() *Key { return must(ParseKey(k.Bytes())) }

func (k *Key) walk(c *codec) {
	start, version := []byte(magic), 0
	if !c.reading {
		version = 1
		if k.Generation != 0 {
			version = 2
		}
	}
	c.bytes(&start, len(magic))
	c.number(&version, 1)
	c.number(&k.Kind, 1)
	k.Params.walk(c)
	if version == 2 {
		c.number(&k.Generation, 4)
	}
	if k.Suite == Compact {
		k.walkCompact(c)
	} else {
		k.walkLinear(c)
	}
}

func (k *Key) walkLinear(c *codec) {
	width, seedSize := k.Width(), k.ifPostQuantum(mlkem.SeedSize)
	switch k.Kind {
	case KindSender:
		c.name(&k.Name)
		each(c, &k.Slots, k.N, func(s *SlotKeys) {
			c.number(&s.Right, 1)
			c.bytes(&s.EK, width)
		})
	case KindReceiver:
		c.name(&k.Name)
		c.number(&k.Slot, 2)
		c.bytes(&k.DK, width)
		c.bytes(&k.StampSecret, 32)
		c.bytes(&k.KEMSeed, seedSize)
	case KindSanitizer:
		c.bytes(&k.SealSecret, 32)
		c.bytes(&k.T, 32)
		each(c, &k.Slots, k.N, func(s *SlotKeys) { c.bytes(&s.RK, width) })
		c.bytes(&k.KEMSeed, seedSize)
	case KindMaster:
		c.bytes(&k.SealSecret, 32)
		c.bytes(&k.T, 32)
		each(c, &k.Slots, k.N, func(s *SlotKeys) {
			c.bytes(&s.EK, width)
			c.bytes(&s.DK, width)
			c.name(&s.Name)
		})
		counted(c, &k.Senders, func(s *Sender) {
			c.name(&s.Name)
			c.bytes((*[]byte)(&s.Row), (k.N+7)/8)
		})
		c.bytes(&k.KEMSeed, seedSize)
		for j := range k.Slots {
			c.bytes(&k.Slots[j].KEMSeed, seedSize)
		}
	}
}

func (k *Key) walkCompact(c *codec) {
	switch k.Kind {
	case KindSender:
		c.name(&k.Name)
		each(c, &k.Passes, k.N, func(p *Pass) {
			c.bytes(&p.U, 32)
			c.bytes(&p.V, 32)
			c.bytes(&p.T, 32)
		})
	case KindReceiver:
		c.name(&k.Name)
		counted(c, &k.Audiences, func(a *Audience) {
			c.number(&a.Position, 1)
			c.bytes(&a.X, 32)
		})
	case KindSanitizer, KindMaster:
		for _, secret := range []*[]byte{&k.SealSecret, &k.SigningSeed, &k.A, &k.B} {
			c.bytes(secret, 32)
		}
	}
	if k.Kind != KindMaster {
		return
	}
	counted(c, &k.Receivers, c.name)
	counted(c, &k.Audiences, func(a *Audience) {
		c.number(&a.Position, 1)
		c.bytes(&a.U, 32)
		c.bytes(&a.X, 32)
		c.bytes((*[]byte)(&a.Members), (len(k.Receivers)+7)/8)
	})
	counted(c, &k.Senders, func(s *Sender) {
		c.name(&s.Name)
		each(c, &s.Audiences, k.N, func(index *int) { c.number(index, 2) })
	})
}
