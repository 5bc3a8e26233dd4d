package ace_test

import (
	"bytes"
	"errors"
	"io"
	"os"
	"slices"
	"testing"
	"testing/iotest"

	"github.com/acecore/acecore/ace"
	"github.com/acecore/acecore/internal/cell/suites"
	"github.com/acecore/acecore/internal/check/spec"
	"github.com/acecore/acecore/internal/flat"
	"github.com/acecore/acecore/internal/wire"
)

// FuzzKeys gives every parser the input as it is, and with a sound checksum. Whatever loads must be canonical.
func FuzzKeys(f *testing.F) {
	for suite := range ace.Suite(len(suites.All)) {
		if slow(suite) && testing.Short() {
			continue
		}
		w := newWorld(suite, 64)
		if suite == ace.Paillier2048 {
			w = newWorld(suite, 0)
		}
		updated := worldOf(sure(w.master.Update(nil, ace.Revoked{Senders: levels[:1]})))
		for _, key := range append(w.fileKeys(), updated.master, updated.sanitizer, updated.senders[secret]) {
			binary := sure(key.MarshalBinary())
			f.Add(binary[:len(binary)-16])
			if suite == ace.Ristretto255 {
				f.Add(sure(key.MarshalText()))
				f.Add([]byte(asUTF16("> "+asCRLF(string(sure(key.MarshalText()))), true)))
			}
		}
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		for _, file := range [][]byte{data, spec.WithChecksum(data)} {
			for _, key := range zeroKeys() {
				if err := key.UnmarshalBinary(file); err != nil {
					if !errors.Is(err, ace.ErrBadKey) && !errors.Is(err, ace.ErrWrongKind) {
						t.Fatal(err)
					}
					continue
				}
				binary := sure(key.MarshalBinary())
				if !slices.ContainsFunc(sure(wire.Keys(file)), func(k wire.Key) bool { return bytes.Equal(k.Binary, binary) }) {
					t.Fatalf("%v is not written as it was read", key)
				}
			}
		}
	})
}

// FuzzCells plays a corrupt top-secret sender. The input is the sealed cell itself,
// and then a change to what is inside the seal, which raw bytes would never reach.
func FuzzCells(f *testing.F) {
	var worlds []*world
	var cells [][]byte
	for i, suite := range []ace.Suite{ace.Ristretto255, ace.Compact, ace.PostQuantum} {
		w := newWorld(suite, 64)
		sealed := w.seal(topSecret, fixtureShort)
		worlds, cells = append(worlds, w), append(cells, sealed)
		f.Add([]byte{}, uint16(0), uint8(i))
		f.Add(sealed, uint16(0), uint8(i))
		f.Add(w.pass(sealed), uint16(0), uint8(i))
		for _, offset := range []uint16{0, 8, 136, 200, 392, 456, 488} {
			f.Add([]byte{1, 2, 3}, offset, uint8(i))
		}
	}
	f.Fuzz(func(t *testing.T, data []byte, offset uint16, which uint8) {
		w, sealed := worlds[int(which)%len(worlds)], cells[int(which)%len(worlds)]
		inside, reseal := w.unsealed(sealed)
		for i, b := range data {
			inside[(int(offset)+i)%len(inside)] ^= b
		}
		for _, input := range [][]byte{data[:min(len(data), 3*len(sealed))], reseal()} {
			out := w.pass(input)
			if len(out) != flat.Count(len(input), len(sealed))*w.sanitizedSize() {
				t.Fatalf("%d bytes in, %d out", len(input), len(out))
			}
			for cell := range slices.Chunk(out, w.sanitizedSize()) {
				if _, err := w.receivers[secret].Decrypt(nil, cell); !errors.Is(err, ace.ErrNotForReceiver) {
					t.Fatalf("a forbidden receiver got %v", err)
				}
				got, err := w.receivers[topSecret].Decrypt(nil, cell)
				if errors.Is(err, ace.ErrDamaged) || err == nil && !bytes.Equal(got, fixtureShort) {
					t.Fatalf("the allowed receiver got %q, %v", got, err)
				}
			}
		}
		if got, err := w.receivers[topSecret].Decrypt(nil, data); err == nil && !bytes.Equal(got, fixtureShort) {
			t.Fatalf("a forged cell gave %q", got)
		}
	})
}

// FuzzBare checks that whatever goes in, every slot that comes out is well formed.
func FuzzBare(f *testing.F) {
	worlds := []*world{newWorld(ace.Ristretto255, 0)}
	if !testing.Short() {
		worlds = append(worlds, newWorld(ace.Paillier2048, 0))
	}
	for _, w := range worlds {
		f.Add(w.seal(public, w.message()))
		f.Add(make([]byte, w.sealedSize()))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		w := worlds[min(len(data)/3072, len(worlds)-1)] // Paillier only once there is a whole ciphertext
		data = data[:min(len(data), 3072)]
		for out := range slices.Chunk(w.pass(data), w.sanitizedSize()) {
			for _, k := range w.receivers {
				sure(k.Decrypt(nil, out))
			}
		}
		if _, err := w.receivers[public].Decrypt(nil, data[:min(len(data), w.sanitizedSize())]); err != nil && !errors.Is(err, ace.ErrDamaged) {
			t.Fatal(err)
		}
	})
}

// FuzzBoards puts any bytes before and amid sound cells, whose message must still come out.
func FuzzBoards(f *testing.F) {
	w := newWorld(ace.Ristretto255, 64)
	message := noise(1, 100)
	cells := w.post(public, message)
	f.Add([]byte{}, uint16(0), false)
	f.Add(sure(os.ReadFile(fixturePath(ace.Ristretto255, "board.cells"))), uint16(900), false)
	f.Add(bytes.Repeat(w.sanitizedPrefix, 50), uint16(7), true)
	f.Add(w.sanitizer.Cover(nil)[:w.sanitizedSize()-3], uint16(0), true)
	f.Fuzz(func(t *testing.T, junk []byte, cut uint16, slow bool) {
		at := min(int(cut), len(junk))
		var src io.Reader = bytes.NewReader(slices.Concat(junk[:at], cells[1], junk[at:], cells[0], junk[:at]))
		if slow {
			src = iotest.OneByteReader(src)
		}
		log := readBoard(t, w.receivers[secret], src, ace.BoardOptions{StreamOptions: ace.StreamOptions{BatchBytes: 1 + int(cut)}})
		found := 0
		for _, got := range log.messages {
			if bytes.Equal(got, message) {
				found++
			} else if !bytes.Equal(got, fixtureShort) && !bytes.Equal(got, fixtureLong) {
				t.Errorf("a message that nobody sent: %q", got)
			}
		}
		if found != 1 {
			t.Errorf("the message came out %d times; %v", found, log.reports)
		}
	})
}
