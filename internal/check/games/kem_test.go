package games

import (
	"bytes"
	"encoding"
	"errors"
	"slices"
	"testing"

	"github.com/acecore/acecore/ace"
	"github.com/acecore/acecore/internal/cell"
	"github.com/acecore/acecore/internal/cell/linear"
	"github.com/acecore/acecore/internal/cell/suites"
)

// kemCalls counts the work of ML-KEM.
type kemCalls struct{ publicKeys, seeds, encaps, decaps int }

type countingLayer struct {
	linear.Layer
	calls *kemCalls
}

func (l countingLayer) NewEncapsulator(public []byte) linear.Encapsulator {
	l.calls.publicKeys++
	encapsulate := l.Layer.NewEncapsulator(public)
	return func(secret, ciphertext []byte) {
		l.calls.encaps++
		encapsulate(secret, ciphertext)
	}
}

func (l countingLayer) NewDecapsulator(seed []byte) (cell.Decapsulator, []byte) {
	l.calls.seeds++
	decapsulate, public := l.Layer.NewDecapsulator(seed)
	return func(w *cell.Scratch, ciphertext []byte) []byte {
		l.calls.decaps++
		return decapsulate(w, ciphertext)
	}, public
}

// countKEMCalls makes the post-quantum keys that the test creates count their calls.
func countKEMCalls(t *testing.T) *kemCalls {
	suite, calls := &suites.All[ace.PostQuantum], new(kemCalls)
	original := suite.Format.(linear.Format)
	counting := original
	counting.Layer = countingLayer{original.Layer, calls}
	suite.Format = counting
	t.Cleanup(func() { suite.Format = original })
	return calls
}

func TestMLKEMRunsOnlyWhereItMust(t *testing.T) {
	calls := countKEMCalls(t)
	w := newWorld(mode{suite: ace.PostQuantum})
	low, high := w.seal(public, nil), w.seal(topSecret, nil)
	forAll, forTop, cover := w.pass(low), w.pass(high), w.sanitizer.Cover(nil)
	damaged := bytes.Clone(forAll)
	damaged[100] ^= 1

	decrypt := func(sanitized []byte, want error) func() {
		return func() {
			if _, err := w.receivers[public].Decrypt(nil, sanitized); !errors.Is(err, want) {
				t.Errorf("Decrypt gave %v, want %v", err, want)
			}
		}
	}
	reload := func(from encoding.BinaryMarshaler, to encoding.BinaryUnmarshaler) func() {
		return func() {
			if err := to.UnmarshalBinary(sure(from.MarshalBinary())); err != nil {
				t.Error(err)
			}
		}
	}
	for _, c := range []struct {
		name string
		run  func()
		want kemCalls
	}{
		{"encrypting with every right", func() { w.seal(public, nil) }, kemCalls{encaps: 1 + w.N}},
		{"encrypting with one right", func() { w.seal(topSecret, nil) }, kemCalls{encaps: 1 + w.N}},
		{"sanitizing two cells", func() { w.pass(slices.Concat(low, high)) }, kemCalls{decaps: 2}},
		{"rejecting a cell", func() { w.pass(make([]byte, len(low))) }, kemCalls{decaps: 1}},
		{"making a cover cell", func() { w.sanitizer.Cover(nil) }, kemCalls{decaps: 1}},
		{"reading a cell", decrypt(forAll, nil), kemCalls{decaps: 1}},
		{"reading one cell among others", decrypt(slices.Concat(forTop, forAll, cover), nil), kemCalls{decaps: 1}},
		{"passing over another's cell", decrypt(forTop, ace.ErrNotForReceiver), kemCalls{}},
		{"passing over a cover cell", decrypt(cover, ace.ErrNotForReceiver), kemCalls{}},
		{"passing over a damaged cell", decrypt(damaged, ace.ErrDamaged), kemCalls{}},
		{"parsing the parameters", reload(w.master.Params(), new(ace.Params)), kemCalls{}},
		{"parsing a sender's key", reload(w.senders[public], new(ace.SenderKey)), kemCalls{publicKeys: 1 + w.N}},
		{"parsing a receiver's key", reload(w.receivers[public], new(ace.ReceiverKey)), kemCalls{seeds: 1}},
		{"parsing the sanitizer's key", reload(w.sanitizer, new(ace.SanitizerKey)), kemCalls{seeds: 1}},
	} {
		*calls = kemCalls{}
		if c.run(); *calls != c.want {
			t.Errorf("%s took %+v, want %+v", c.name, *calls, c.want)
		}
	}
}
