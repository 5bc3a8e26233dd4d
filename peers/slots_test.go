package peers

import (
	"bytes"
	"fmt"
	"math/big"
	"slices"
	"testing"

	"github.com/acecore/acecore/ace"
	"github.com/acecore/acecore/internal/backend/backendtest"
	"github.com/acecore/acecore/internal/bench/workload"
	"github.com/acecore/acecore/internal/cell"
	"github.com/acecore/acecore/internal/cores"
)

// A fixture is a bare system. Product and peers get the same coins, so their
// outputs must be equal byte for byte.
type fixture struct {
	*workload.System
	slots []Slot
	src   source
}

func newFixture(suite ace.Suite, roles int) fixture {
	system := must(workload.New(workload.Shape{Suite: suite, Roles: roles}, cores.Run))
	return fixture{system, must(Slots(system.Master)), newSource()}
}

// draw returns two coins for each slot, as the product takes them and as a peer does.
func (f fixture) draw() (first, second, stream []byte) {
	coin := func() []byte {
		if f.Suite == ace.Ristretto255 {
			c := f.src.scalar()
			stream = append(append(stream, c...), make([]byte, wideSize-len(c))...)
			return c
		}
		c := f.src.bytes(f.ElementSize())
		c[0] &= 0x7f
		c[len(c)-1] |= 1
		stream = append(stream, c...)
		return c
	}
	for range f.slots {
		first = append(first, coin()...)
		second = append(second, coin()...)
	}
	return first, second, stream
}

func (f fixture) element() []byte {
	if f.Suite == ace.Ristretto255 {
		return f.src.point()
	}
	m := f.src.bytes(f.ElementSize())
	m[0] &= 0x7f
	return m
}

// oddParts returns what a corrupt sender might put in place of a point, or of one of slot's halves.
func (f fixture) oddParts(slot Slot) (parts [][]byte) {
	if f.Suite == ace.Ristretto255 {
		return append(edges(), make([]byte, pointSize))
	}
	n, p := new(big.Int).SetBytes(slot.Public), new(big.Int).SetBytes(slot.DK[:len(slot.DK)/2])
	limit := new(big.Int).Lsh(one, uint(16*len(slot.Public)))
	for _, centre := range []*big.Int{limit, p, new(big.Int).Div(n, p), n, new(big.Int).Mul(n, p), new(big.Int).Mul(n, n)} {
		for d := int64(-1); d <= 1; d++ {
			x := new(big.Int).Add(centre, big.NewInt(d))
			parts = append(parts, x.Mod(x, limit).FillBytes(make([]byte, 2*len(slot.Public))))
		}
	}
	return parts
}

// spoil replaces one part of most slots.
func (f fixture) spoil(ciphertext []byte) []byte {
	ciphertext = slices.Clone(ciphertext)
	size := len(ciphertext) / len(f.slots)
	for j, slot := range f.slots {
		if parts := f.oddParts(slot); f.src.IntN(3) > 0 {
			part := parts[f.src.IntN(len(parts))]
			copy(ciphertext[j*size+f.src.IntN(size/len(part))*len(part):], part)
		}
	}
	return ciphertext
}

// consensus returns the output on which the libraries agree.
func (f fixture) consensus(t *testing.T, libraries []Library, run func(Peer) []byte) []byte {
	t.Helper()
	want := run(libraries[0].New(f.slots))
	for _, l := range libraries[1:] {
		if !bytes.Equal(run(l.New(f.slots)), want) {
			t.Fatalf("%s and %s disagree", libraries[0].Name, l.Name)
		}
	}
	return want
}

// compare runs a new message through the peers, and then through each back end.
func (f fixture) compare(t *testing.T, libraries []Library, spoilt int) {
	element := f.element()
	r1, r2, stream := f.draw()
	sealed := f.consensus(t, libraries, func(p Peer) []byte { return p.Encrypt(nil, element, bytes.NewReader(stream)) })
	inputs := [][]byte{sealed}
	for range spoilt {
		inputs = append(inputs, f.spoil(sealed))
	}
	s1, s2, stream := f.draw()
	var sanitized [][]byte
	for _, in := range inputs {
		sanitized = append(sanitized, f.consensus(t, libraries, func(p Peer) []byte { return p.Sanitize(nil, in, bytes.NewReader(stream)) }))
	}

	backendtest.Each(t, func(t *testing.T) {
		// With every right, the random ek and m are not selected; any valid values do.
		c := cell.SenderCoins{R1: slices.Clone(r1), R2: slices.Clone(r2), EK: slices.Clone(r1), M: bytes.Repeat(f.element(), f.Roles)}
		sender := (*cell.Handle[cell.Sender])(must(ace.ParseSenderKey(f.Sender))).Get()
		if got := cell.EncryptFixed(sender, cell.Frames{Data: element}, c); !bytes.Equal(got, sealed) {
			t.Errorf("Enc of %x with r1 %x and r2 %x differs from the peers'\nkey %x", element, r1, r2, f.Master)
		}
		key := (*cell.Handle[cell.Filtered])(must(ace.ParseSanitizerKey(f.Sanitizer))).Get()
		for i, in := range inputs {
			if got, _ := cell.SanitizeFixed(key, 1, in, cell.SanitizerCoins{S1: slices.Clone(s1), S2: slices.Clone(s2)}); !bytes.Equal(got, sanitized[i]) {
				t.Errorf("San of %x with s1 %x and s2 %x differs from the peers'\nkey %x", in, s1, s2, f.Master)
			}
		}
		if got, err := must(ace.ParseReceiverKey(f.Receiver)).Decrypt(nil, sanitized[0]); err != nil || !bytes.Equal(got, element) {
			t.Errorf("Dec of the peers' output is %x, %v; want %x", got, err, element)
		}
	})
}

func TestRistrettoSlots(t *testing.T) {
	for _, roles := range []int{1, 2, 3, 4, 5, 7, 8, 9, 17, 33} {
		t.Run(fmt.Sprint("roles=", roles), func(t *testing.T) {
			newFixture(ace.Ristretto255, roles).compare(t, For(ace.Ristretto255), trials(10))
		})
	}
}

func TestPaillierSlots(t *testing.T) {
	t.Run("one role, with bigmod", func(t *testing.T) {
		newFixture(ace.Paillier2048, 1).compare(t, For(ace.Paillier2048), 1)
	})
	if testing.Short() {
		return
	}
	// Nine roles fill eight lanes and leave a tail.
	t.Run("2048", func(t *testing.T) { newFixture(ace.Paillier2048, 9).compare(t, For(ace.Paillier2048)[:1], 3) })
	t.Run("3072", func(t *testing.T) { newFixture(ace.Paillier3072, 4).compare(t, For(ace.Paillier3072)[:1], 1) })
}

// Decryption by the CRT is compared with the textbook's, on halves that no sanitizer made.
func TestPaillierDecrypt(t *testing.T) {
	f := newFixture(ace.Paillier2048, 1)
	slot, width := newBig(f.slots).(*paillierPeer).slots[0], f.ElementSize()
	p, q := new(big.Int).SetBytes(f.slots[0].DK[:width/2]), new(big.Int).SetBytes(f.slots[0].DK[width/2:])
	phi := new(big.Int).Mul(p.Sub(p, one), q.Sub(q, one))
	halves := f.oddParts(f.slots[0])
	for range trials(10) {
		halves = append(halves, f.src.bytes(2*width))
	}
	want := make([][]byte, len(halves)) // nil for an error
	for i, half := range halves {
		if c := new(big.Int).SetBytes(half); slot.wellFormed(c) {
			m := slot.exp(c, phi)
			m.Mul(m.Div(m, slot.n), new(big.Int).ModInverse(phi, slot.n))
			want[i] = m.Mod(m, slot.n).FillBytes(make([]byte, width))
		}
	}
	backendtest.Each(t, func(t *testing.T) {
		key := must(ace.ParseReceiverKey(f.Receiver))
		for i, half := range halves {
			if got, err := key.Decrypt(nil, half); !bytes.Equal(got, want[i]) || (err == nil) != (want[i] != nil) {
				t.Errorf("Dec(%x) = %x, %v; want %x\nkey %x", half, got, err, want[i], f.Master)
			}
		}
	})
}
