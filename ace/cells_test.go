package ace_test

import (
	"bytes"
	"errors"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/acecore/acecore/ace"
	"github.com/acecore/acecore/internal/check/spec"
	"github.com/acecore/acecore/internal/flat"
)

func TestExactlyTheAllowedReceiversRead(t *testing.T) {
	eachSuite(t, func(t *testing.T, suite ace.Suite) {
		eachMode(t, suite, func(t *testing.T, w *world) {
			rng := rand.New(rand.NewPCG(1, uint64(w.capacity)))
			lengths := []int{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 50}
			if slow(suite) {
				lengths = map[ace.Suite][]int{ace.Paillier2048: {0, 1, 6}, ace.Paillier3072: {2}}[suite]
			} else if testing.Short() {
				lengths = []int{0, 1, 5}
			}
			for _, length := range lengths {
				if !slow(suite) {
					rights := rng.Uint64()
					p := numberedPolicy(1+rng.IntN(5), 1+rng.IntN(9), func(i, j int) bool { return rights>>(9*i+j)&1 == 1 })
					w = worldOf(sure(ace.Setup(p, ace.Config{Suite: suite, Bare: w.bare(), Capacity: w.capacity})))
					checkBatch(t, w, rng, length, p.Allows)
				} else {
					checkBatch(t, w, rng, length, func(i, j int) bool { return i <= j })
				}
			}
		})
	})
}

func checkBatch(t *testing.T, w *world, rng *rand.Rand, length int, allows func(i, j int) bool) {
	t.Helper()
	var sealed []byte
	senders, messages := make([]int, length), make([][]byte, length)
	for c := range length {
		senders[c], messages[c] = rng.IntN(len(w.senders)), w.message()
		sealed = sure(w.senders[senders[c]].Encrypt(sealed, messages[c]))
	}
	out, rejected := w.sanitizer.Sanitize(nil, sealed)
	if len(sealed) != length*w.sealedSize() || len(out) != length*w.sanitizedSize() || rejected != 0 {
		t.Fatalf("a batch of %d: %d bytes in, %d out, %d rejected", length, len(sealed), len(out), rejected)
	}
	for c := range length {
		for j, k := range w.receivers {
			got, err := k.Decrypt(nil, flat.At(out, c, w.sanitizedSize()))
			allowed, want := allows(senders[c], j), error(nil)
			if !allowed && !w.bare() {
				want = ace.ErrNotForReceiver
			}
			if bytes.Equal(got, messages[c]) != allowed || !errors.Is(err, want) {
				t.Fatalf("a batch of %d, number %d, receiver %d of %d: allowed is %v, error %v", length, c, j, w.n, allowed, err)
			}
		}
	}
}

func TestNewPaillierSystem(t *testing.T) {
	if testing.Short() {
		t.Skip("searches for primes")
	}
	m := sure(ace.SetupParallel(numberedPolicy(1, 2, func(_, j int) bool { return j == 1 }), ace.Config{Suite: ace.Paillier2048}, allAtOnce))
	checkBatch(t, worldOf(sure(ace.ParseMasterKey(sure(m.MarshalText())))), rand.New(rand.NewPCG(1, 2)), 1, m.Allows)
}

func TestMessageSizes(t *testing.T) {
	w := newWorld(ace.Ristretto255, 64)
	for size, want := range map[int]int{0: 1, 1: 1, 63: 1, 64: 1, 65: 2, 128: 2, 129: 3, 130 * 64: 130} {
		message := noise(size, size)
		if cells := w.post(public, message); len(cells) != want || !w.reads(secret, slices.Concat(cells...), message) {
			t.Errorf("%d bytes took %d cells, or were not read", size, len(cells))
		}
	}
}

func TestDecryptTakesOneMessage(t *testing.T) {
	w := newWorld(ace.Ristretto255, 64)
	message := noise(1, 150)
	c, other, cover := w.post(public, message), w.post(public, message[:9]), w.sanitizer.Cover(nil)
	if !w.reads(public, slices.Concat(c[2], cover, c[0], c[2], c[1], c[1], w.post(secret, nil)[0]), message) {
		t.Error("order, repeats or others' cells hid the message")
	}
	if !w.reads(public, slices.Concat(other[0], bytes.Repeat(cover, 130)), message[:9]) {
		t.Error("later chunks overwrote a message of one cell")
	}
	for want, cells := range map[error][][]byte{
		ace.ErrIncomplete:     {c[0], c[2]},
		ace.ErrManyMessages:   {c[0], c[1], c[2], other[0]},
		ace.ErrNotForReceiver: {cover, cover},
		ace.ErrDamaged:        {c[0], c[1], c[2], {0}},
		ace.ErrInvalid:        {other[0], invalidCell(w)},
	} {
		if got, err := w.receivers[public].Decrypt([]byte("kept"), slices.Concat(cells...)); !errors.Is(err, want) || string(got) != "kept" {
			t.Errorf("got %q and %v, want %v", got, err, want)
		}
	}
}

// invalidCell returns a sanitized cell whose body its sender has spoilt.
func invalidCell(w *world) []byte {
	inside, reseal := w.unsealed(w.seal(public, nil))
	inside[len(inside)-1] ^= 1
	return w.pass(reseal())
}

func TestFrameRules(t *testing.T) {
	const lengthAt, lastAt, dataAt = 40, 44, 48
	w, seed := newWorld(ace.Ristretto255, 64), noise(1, 32)
	sanitizer, reader := spec.Split(w.sanitizer), spec.Split(w.receivers[public])
	for name, change := range map[string]func(b []byte){
		"":                    func([]byte) {},
		"length past the end": func(b []byte) { b[lengthAt+3] = 65 },
		"huge length":         func(b []byte) { b[lengthAt] = 0x80 },
		"last is 2":           func(b []byte) { b[lastAt] = 2 },
		"short and not last":  func(b []byte) { b[lastAt] = 0 },
		"spare byte":          func(b []byte) { b[dataAt-1] = 1 },
		"padding":             func(b []byte) { b[dataAt+63] = 1 },
		"empty and not first": func(b []byte) { b[lengthAt+3], b[dataAt] = 0, 0 },
		"another id":          func(b []byte) { copy(b, sanitizer.Content(noise(2, 32), spec.Frame{})[:32]) },
	} {
		content := sanitizer.Content(seed, spec.Frame{Index: 7, Last: true, Data: []byte{1}})
		change(content)

		// Put the frame in the place of a sound cell's, and wrap B for the new body.
		s := sure(sanitizer.Unseal(w.seal(public, nil)))
		b, k := s.BodyKeyOfSlot(public, reader.DK, nil), reader.Scheme(public).Dec(reader.DK, s.Entries[public].Load)
		s.Body = spec.Box(b, nil, sanitizer.Sign(seed, content))
		s.Entries[public].Wrap = spec.XOR(b, s.WrapPad(public, k))

		want := ace.ErrInvalid
		if name == "" {
			want = ace.ErrIncomplete
		}
		if _, err := w.receivers[public].Decrypt(nil, w.pass(s.Bytes())); !errors.Is(err, want) {
			t.Errorf("%q: got %v, want %v", name, err, want)
		}
	}
}

// positions returns the offsets to try in a cell: all of them, unless that is slow.
func positions(w *world, size int) (list []int) {
	step := stride() + 2*(size/1500) // odd, so that it meets every place in a word
	if slow(w.suite) {
		step = size / 3
	}
	for i := 0; i < size-1; i += step {
		list = append(list, i)
	}
	return append(list, size-1)
}

func TestAnyChangeToASealedCellGivesCover(t *testing.T) {
	eachSuiteOnce(t, 64, func(t *testing.T, w *world) {
		cell := w.seal(public, w.message())
		for _, i := range positions(w, len(cell)) {
			out, rejected := w.sanitizer.Sanitize(nil, slices.Concat(withBitFlipped(cell, i), cell[:max(i, 1)]))
			_, err := w.receivers[i%3].Decrypt(nil, out)
			if len(out) != 2*w.sanitizedSize() || rejected != 2 || !errors.Is(err, ace.ErrNotForReceiver) {
				t.Fatalf("byte %d: %d bytes out, %d rejected, %v", i, len(out), rejected, err)
			}
		}
	})
}

func TestAnyChangeToASanitizedCellIsDamage(t *testing.T) {
	eachSuiteOnce(t, 64, func(t *testing.T, w *world) {
		message := w.message()
		cell := w.post(public, message)[0]
		for i := 0; i < len(cell); i += stride() {
			for j, changed := range [][]byte{withBitFlipped(cell, i), cell[:i]} {
				if stamp := i - (len(cell) - 3*stampSize); w.suite != ace.Compact && j == 0 && stamp >= 0 && stamp/stampSize != secret {
					if stamp%stampSize == 0 && !w.reads(secret, changed, message) {
						t.Fatalf("byte %d, in another's stamp, hid the message", i)
					}
				} else if _, err := w.receivers[secret].Decrypt(nil, changed); !errors.Is(err, ace.ErrDamaged) {
					t.Fatalf("byte %d: %v", i, err)
				}
			}
		}
	})
}

func TestAnyChangeToABareCiphertextCostsItsSlot(t *testing.T) {
	eachSuiteOnce(t, 0, func(t *testing.T, w *world) {
		message := w.message()
		sealed := w.seal(public, message)
		for _, i := range positions(w, len(sealed)) {
			out, rejected := w.sanitizer.Sanitize(nil, slices.Concat(withBitFlipped(sealed, i), sealed[:max(i, 1)]))
			if len(out) != 2*w.sanitizedSize() || rejected != 1 {
				t.Fatalf("byte %d: %d bytes out, %d rejected", i, len(out), rejected)
			}
			for j, k := range w.receivers {
				flipped, cut := sure(k.Decrypt(nil, out[:len(out)/2])), sure(k.Decrypt(nil, out[len(out)/2:]))
				if bytes.Equal(flipped, message) != (i/(4*w.width) != j) || bytes.Equal(cut, message) {
					t.Fatalf("byte %d: receiver %d got the wrong result", i, j)
				}
			}
		}
		if _, err := w.receivers[public].Decrypt(nil, sealed); !errors.Is(err, ace.ErrDamaged) {
			t.Errorf("an unsanitized ciphertext gave %v", err)
		}
	})
}

func TestDamageNamesItsCause(t *testing.T) {
	w := newWorld(ace.Ristretto255, 4096)
	cell := string(w.post(public, nil)[0])
	causes := []error{ace.ErrUnsanitized, ace.ErrOtherSystem, ace.ErrMangled}
	for _, c := range []struct {
		data, text string
		is         error
	}{
		{string(w.seal(public, nil)), "sealed", ace.ErrUnsanitized},
		{string(newWorld(ace.Ristretto255, 64).sanitizer.Cover(nil)), "another system", ace.ErrOtherSystem},
		{asUTF16("\uFEFFë"+cell[1:], true), "UTF-16", ace.ErrMangled},
		{string([]rune(cell)), "replaced", ace.ErrMangled},
		{"\uFEFF" + string([]rune(cell)), "replaced", ace.ErrMangled},
		{"?" + cell[1:], "replaced", ace.ErrMangled},
		{asCRLF(cell[:20] + "\n" + cell[21:]), "CRLF", ace.ErrMangled},
		{cell[:16] + "\r\n", "cut short", nil},
		{string(w.sealedPrefix) + strings.Repeat("\r\n", 4096), "sealed", ace.ErrUnsanitized},
		{cell[:20] + "x\nxx" + cell[24:], "changed", nil},
		{"\x89ACE\x02" + cell[5:], "version 2", nil},
		{string(sure(w.master.Params().MarshalBinary())), "public parameters", nil},
		{"hello", "does not begin", nil},
	} {
		_, err := w.receivers[public].Decrypt(nil, []byte(c.data))
		log := readBoard(t, w.receivers[public], strings.NewReader(c.data), ace.BoardOptions{})
		for _, err := range []error{err, log.reports[0]} {
			wrong := func(cause error) bool { return errors.Is(err, cause) != errors.Is(c.is, cause) }
			if !errors.Is(err, ace.ErrDamaged) || !strings.Contains(err.Error(), c.text) || slices.ContainsFunc(causes, wrong) {
				t.Errorf("want %q, got %v", c.text, err)
			}
		}
	}
}

func TestOutputMayOverlapInput(t *testing.T) {
	eachMode(t, ace.Ristretto255, func(t *testing.T, w *world) {
		message := w.message()
		if !w.bare() {
			message = noise(1, 200)
		}
		steps := []func(dst, in []byte) []byte{
			func(dst, in []byte) []byte { return sure(w.senders[public].Encrypt(dst, in)) },
			func(dst, in []byte) []byte { out, _ := w.sanitizer.Sanitize(dst, in); return out },
			func(dst, in []byte) []byte { return sure(w.receivers[public].Decrypt(dst, in)) },
		}
		// The input starts at byte 100 of a dirty buffer, and dst ends at each of these.
		for _, end := range []int{0, 69, 99, 100, 101, 131, 500, 4000} {
			data := message
			for _, step := range steps {
				buf := noise(end, 10000)
				in := append(buf[:100], data...)[100:]
				kept := slices.Clone(buf[:end])
				out := step(buf[:end], in)
				if data = out[end:]; !bytes.Equal(out[:end], kept) {
					t.Fatalf("dst of %d bytes was changed", end)
				}
			}
			if !bytes.Equal(data, message) {
				t.Errorf("with dst of %d bytes the message was lost", end)
			}
		}
	})
}

func TestKeysFromManyGoroutines(t *testing.T) {
	eachSuite(t, func(t *testing.T, suite ace.Suite) {
		eachMode(t, suite, func(t *testing.T, w *world) {
			sanitizer := w.sanitizer.WithFilter(ace.NewReplayFilter(100, nil))
			allAtOnce(map[ace.Suite]int{ace.Ristretto255: 12, ace.Compact: 12, ace.PostQuantum: 12, ace.Paillier2048: 3, ace.Paillier3072: 2}[suite], func(i int) {
				message := w.message()
				sender := []*ace.SenderKey{w.senders[public], sure(w.master.SenderKey("secret"))}[i%3/2]
				out, _ := sanitizer.Sanitize(nil, sure(sender.Encrypt(nil, message)))
				if !w.reads(secret, out, message) || len(sure(sanitizer.MarshalText())) == 0 {
					t.Error("a message was lost")
				}
			})
		})
	})
}
