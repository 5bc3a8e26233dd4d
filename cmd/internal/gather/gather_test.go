package gather_test

import (
	"bytes"
	"errors"
	"math/rand/v2"
	"testing"

	"github.com/acecore/acecore/ace"
	"github.com/acecore/acecore/cmd/internal/gather"
)

const fileSize, frame = 2 << 20, 16 << 10

type file struct {
	data   [fileSize]byte
	writes int
	err    error
}

func (f *file) ReadAt(p []byte, offset int64) (int, error) { return copy(p, f.data[offset:]), nil }
func (f *file) Close() error                               { return nil }

func (f *file) WriteAt(p []byte, offset int64) (int, error) {
	if f.writes++; f.err != nil {
		return 0, f.err
	}
	return copy(f.data[offset:], p), nil
}

func TestSpoolsReadWhatWasWritten(t *testing.T) {
	var buffer gather.Buffer
	source := rand.NewChaCha8([32]byte{})
	r, want, ends := rand.New(source), new([2][fileSize]byte), [2]int{}
	spools := []ace.Spool{buffer.Wrap(new(file)), buffer.Wrap(new(file))}
	got := make([]byte, fileSize)
	for step, i := 0, 0; step < 400; step++ {
		p := make([]byte, []int{0, 1, frame, frame, 6 * frame, 16 * frame, 20 * frame}[r.IntN(7)])
		if _, _ = source.Read(p); r.IntN(5) == 0 {
			i = 1 - i
		}
		if r.IntN(5) == 0 || ends[i]+len(p) > fileSize {
			ends[i] = r.IntN(fileSize - len(p))
		}
		if n, err := spools[i].WriteAt(p, int64(ends[i])); n != len(p) || err != nil {
			t.Fatalf("step %d wrote %d of %d bytes: %v", step, n, len(p), err)
		}
		ends[i] += copy(want[i][ends[i]:], p)
		if j := r.IntN(12); j < len(spools) {
			if _, err := spools[j].ReadAt(got, 0); err != nil || !bytes.Equal(got, want[j][:]) {
				t.Fatalf("step %d: spool %d has other bytes: %v", step, j, err)
			}
		}
	}
}

func TestWritesAreJoinedUntilClose(t *testing.T) {
	var buffer gather.Buffer
	f := new(file)
	s := buffer.Wrap(f)
	for offset := int64(0); offset < 33*frame; offset += frame {
		_, _ = s.WriteAt(make([]byte, frame), offset)
	}
	_ = s.Close()
	if _, _ = buffer.Wrap(new(file)).WriteAt([]byte{1}, 0); f.writes != 2 {
		t.Errorf("33 frames took %d writes, want 2 and the last frame dropped", f.writes)
	}
}

func TestLateErrorReachesItsOwnSpool(t *testing.T) {
	var buffer gather.Buffer
	full := errors.New("no space")
	bad, good, p := buffer.Wrap(&file{err: full}), buffer.Wrap(new(file)), make([]byte, frame)
	_, _ = bad.WriteAt(p, 0)
	if _, err := good.WriteAt(p, 0); err != nil {
		t.Errorf("another spool's write failed: %v", err)
	}
	_, readErr := bad.ReadAt(p, 0)
	if _, writeErr := bad.WriteAt(p, frame); !errors.Is(readErr, full) || !errors.Is(writeErr, full) {
		t.Errorf("after a lost write, a read gives %v and a write %v", readErr, writeErr)
	}
}
