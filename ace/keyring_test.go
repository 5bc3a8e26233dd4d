package ace_test

import (
	"bytes"
	"errors"
	"io"
	"slices"
	"testing"
	"testing/iotest"

	"github.com/acecore/acecore/ace"
)

func readWithKeys(src io.Reader, batchBytes int, keys ...*ace.ReceiverKey) (log boardLog) {
	r := sure(ace.NewBoardReader(src, keys, ace.BoardOptions{StreamOptions: ace.StreamOptions{BatchBytes: batchBytes}}))
	for {
		m, err := r.Next()
		if errors.Is(err, io.EOF) {
			log.stats = r.Stats()
			return log
		}
		log.messages = append(log.messages, sure(io.ReadAll(sure(m, err))))
	}
}

func TestKeysOfOneSystemDeliverEachMessageOnce(t *testing.T) {
	eachSuiteOnce(t, 64, func(t *testing.T, w *world) {
		messages := [][]byte{noise(0, 100), noise(1, 100), noise(2, 10)}
		board := slices.Concat(slices.Concat(w.post(secret, messages[0]), w.post(topSecret, nil), w.post(public, messages[1]), w.post(secret, messages[2]))...)
		log := readWithKeys(bytes.NewReader(board), 0, w.receivers[public], w.receivers[secret], w.receivers[public])
		if !log.gave(messages...) || log.stats != (ace.BoardStats{Read: 5, NotForReceiver: 1, Delivered: 3}) {
			t.Errorf("%+v", log.stats)
		}
	})
}

// Several small cells fit in the span of a large one, and must outlive a cut in it.
func TestDamageCostsNoCellOfAnotherSystem(t *testing.T) {
	small, large := newWorld(ace.Compact, 64), newWorld(ace.Ristretto255, 3000)
	long, short, last := noise(0, 200), noise(1, 10), noise(2, 3001)
	a, b := small.post(public, long), large.post(public, last)
	rest := slices.Concat(a[1], a[2], a[3], small.post(public, short)[0], b[1])
	cut := large.post(public, nil)[0]
	for n := 1; n < len(cut)-3*stampSize; n += 3 * stride() {
		var src io.Reader = bytes.NewReader(slices.Concat(a[0], b[0], cut[:n], rest))
		if n%2 == 1 {
			src = iotest.OneByteReader(src)
		}
		log := readWithKeys(src, n%5*len(cut), small.receivers[public], large.receivers[public])
		if !log.gave(long, short, last) || log.stats != (ace.BoardStats{Read: 7, Damaged: 1, Delivered: 3}) {
			t.Fatalf("cut at %d: %+v", n, log.stats)
		}
	}
}

func TestBoardReaderNeedsEveryKey(t *testing.T) {
	key := newWorld(ace.Ristretto255, 64).receivers[public]
	for i, keys := range [][]*ace.ReceiverKey{nil, {key, nil}, {key, new(ace.ReceiverKey)}, {key, newWorld(ace.Ristretto255, 0).receivers[public]}} {
		if _, err := ace.NewBoardReader(new(bytes.Buffer), keys, ace.BoardOptions{}); err == nil {
			t.Errorf("list %d was accepted", i)
		}
	}
}
