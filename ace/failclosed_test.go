package ace_test

import (
	"bytes"
	"errors"
	"math/big"
	"testing"
	"time"

	"github.com/acecore/acecore/ace"
	"github.com/acecore/acecore/internal/check/spec"
)

// A faultyRunner spoils one call of a Parallel, and keeps what it may run later.
type faultyRunner struct {
	fault     string
	at, calls int
	late      func()
}

func (r *faultyRunner) run(n int, task func(int)) {
	if r.calls++; r.calls != r.at {
		allAtOnce(n, task)
		return
	}
	for i := range n - 1 {
		task(i)
	}
	switch r.fault {
	case "repeats a task in place of another":
		task(0)
	case "runs a task that does not exist":
		task(n)
	case "runs a negative task":
		task(-1)
	case "runs every task, and one twice":
		task(n - 1)
		task(0)
	case "returns early":
		r.late = func() { task(n - 1) }
	}
}

func eachFault(t *testing.T, call int, f func(t *testing.T, r *faultyRunner)) {
	for _, fault := range []string{
		"skips a task", "repeats a task in place of another", "runs a task that does not exist",
		"runs a negative task", "runs every task, and one twice", "returns early",
	} {
		t.Run(fault, func(t *testing.T) {
			r := &faultyRunner{fault: fault, at: call}
			if f(t, r); r.calls < call {
				t.Errorf("the Parallel was called %d times", r.calls)
			}
			if r.late != nil {
				r.late() // it must do nothing, and not panic
			}
		})
	}
}

func TestAFaultyParallelFailsClosed(t *testing.T) {
	eachFault(t, 1, func(t *testing.T, r *faultyRunner) {
		if m, err := ace.SetupParallel(numberedPolicy(1, 3, allowAll), ace.Config{}, r.run); m != nil || !errors.Is(err, ace.ErrConfig) {
			t.Errorf("Setup gave %v, %v", m, err)
		}
	})
	for _, suite := range []ace.Suite{ace.Ristretto255, ace.Compact, ace.PostQuantum} {
		w, message := newWorld(suite, 64), noise(1, 140*64) // more than one task at every step
		sealed := w.seal(public, message)
		board := w.pass(sealed)
		eachFault(t, 1, func(t *testing.T, r *faultyRunner) {
			var out bytes.Buffer
			writer := sure(w.senders[public].NewWriter(&out, ace.StreamOptions{Parallel: r.run}))
			if err := errorOf(writer.Write(message)); !errors.Is(err, ace.ErrConfig) || writer.Close() == nil || out.Len() != 0 {
				t.Errorf("%v: the writer let %d bytes out (%v)", suite, out.Len(), err)
			}
		})
		eachFault(t, 1, func(t *testing.T, r *faultyRunner) {
			reader := sure(w.receivers[public].NewBoardReader(bytes.NewReader(board), ace.BoardOptions{StreamOptions: ace.StreamOptions{Parallel: r.run}}))
			if m, err := reader.Next(); m != nil || !errors.Is(err, ace.ErrConfig) {
				t.Errorf("%v: the reader gave %v", suite, err)
			}
		})
		// With a filter, the first call unseals and the second masks.
		for _, c := range []struct {
			filter ace.Filter
			call   int
		}{{nil, 1}, {filterFunc(admitAll), 1}, {filterFunc(admitAll), 2}} {
			eachFault(t, c.call, func(t *testing.T, r *faultyRunner) {
				var out bytes.Buffer
				_, _, err := w.sanitizer.WithFilter(c.filter).SanitizeStream(&out, bytes.NewReader(sealed), ace.StreamOptions{Parallel: r.run})
				if !errors.Is(err, ace.ErrConfig) || out.Len() != 0 {
					t.Errorf("%v: the sanitizer let %d bytes out (%v)", suite, out.Len(), err)
				}
			})
		}
	}
}

func admitAll([32]byte, time.Time) bool { return true }

// The filter is the caller's code. It can look at dst, and can panic and leave dst as it is.
func TestNoUnmaskedByteReachesTheCaller(t *testing.T) {
	eachSuiteOnce(t, 64, func(t *testing.T, w *world) {
		sealed := w.seal(public, fixtureLong)
		dst, asked := make([]byte, 2*w.sanitizedSize()), 0
		untouched := func() bool { return bytes.Count(dst, []byte{0}) == len(dst) }
		key := w.sanitizer.WithFilter(filterFunc(func([32]byte, time.Time) bool {
			if !untouched() {
				t.Error("dst was written before the filter had its say")
			}
			if asked++; asked == 2 {
				panic("the filter's store is down")
			}
			return true
		}))
		defer func() {
			if recover() == nil || !untouched() {
				t.Error("the panic was lost, or left bytes in dst")
			}
		}()
		key.Sanitize(dst[:0], sealed)
	})
}

// Two senders who agree on the exponent e must not be able to block each other's cells.
func TestReplayIDCoversTheGates(t *testing.T) {
	eachSuiteOnce(t, 64, func(t *testing.T, w *world) {
		var cells []byte
		for _, sender := range []int{topSecret, public} {
			s := sure(spec.Split(w.sanitizer).Unseal(w.seal(sender, fixtureShort)))
			s.Reseal(0, spec.Scalar(big.NewInt(7)), noise(1, 32))
			cells = append(cells, s.Bytes()...)
		}
		key := w.sanitizer.WithFilter(ace.NewReplayFilter(9, nil))
		for _, want := range []int{0, 2} {
			if _, rejected := key.Sanitize(nil, cells); rejected != want {
				t.Errorf("%d cells were rejected, want %d", rejected, want)
			}
		}
	})
}
