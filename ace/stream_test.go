package ace_test

import (
	"bytes"
	"crypto/sha256"
	"errors"
	"flag"
	"fmt"
	"io"
	"io/fs"
	"math/rand/v2"
	"os"
	"runtime"
	"slices"
	"testing"
	"testing/iotest"

	"github.com/acecore/acecore/ace"
	"github.com/acecore/acecore/internal/flat"
	"github.com/acecore/acecore/internal/wire"
)

func TestStreamsRoundTrip(t *testing.T) {
	eachSuite(t, func(t *testing.T, suite ace.Suite) {
		w, sizes := newWorld(suite, 64), []int{0, 1, 64, 65, 128, 64*45 + 3}
		options := []ace.StreamOptions{{Parallel: allAtOnce}, {BatchBytes: 1}, {BatchBytes: 2000}}
		if slow(suite) || testing.Short() {
			sizes, options = []int{65}, options[:1]
		}
		for _, size := range sizes {
			for i, o := range options {
				shape := []func(io.Reader) io.Reader{iotest.DataErrReader, iotest.OneByteReader, iotest.HalfReader}[(i+size)%3]
				message := noise(size, size)
				var sealed, board bytes.Buffer
				writer := sure(w.senders[secret].NewWriter(&sealed, o))
				if n := sure(writer.Write(message[:size*2/3])); sure(writer.ReadFrom(shape(bytes.NewReader(message[n:])))) != int64(size-n) {
					t.Error("the writer miscounted")
				}
				if err := errors.Join(writer.Close(), writer.Close()); err != nil || !errors.Is(errorOf(writer.Write(message)), fs.ErrClosed) {
					t.Errorf("closing: %v", err)
				}
				cells, rejected, err := w.sanitizer.SanitizeStream(&board, shape(&sealed), o)
				if int(cells) != max(flat.Count(size, 64), 1) || rejected != 0 || err != nil {
					t.Fatalf("%d bytes: %d cells, %d rejected, %v", size, cells, rejected, err)
				}
				if log := readBoard(t, w.receivers[topSecret], shape(&board), ace.BoardOptions{StreamOptions: o}); !log.gave(message) || log.reports != nil {
					t.Errorf("%d bytes, options %d: %v", size, i, log.reports)
				}
			}
		}
	})
}

func TestSanitizeStreamKeepsOrder(t *testing.T) {
	eachMode(t, ace.Ristretto255, func(t *testing.T, w *world) {
		const count = 45 // with the repeats, three tasks
		var sealed []byte
		messages := make([][]byte, count)
		for i := range messages {
			messages[i] = w.message()
			sealed = append(sealed, w.seal(public, messages[i])...)
		}
		backwards := func(n int, task func(int)) {
			for i := range n {
				task(n - 1 - i)
			}
		}
		var out bytes.Buffer
		key, input := w.sanitizer.WithFilter(ace.NewReplayFilter(count, nil)), slices.Concat(sealed, sealed, sealed[:9])
		cells, rejected, err := key.SanitizeStream(&out, bytes.NewReader(input), ace.StreamOptions{Parallel: backwards})
		if want := map[bool]int64{true: 1, false: count + 1}[w.bare()]; cells != 2*count+1 || rejected != want || err != nil {
			t.Fatalf("%d cells, %d rejected, %v", cells, rejected, err)
		}
		for i := range 2*count + 1 {
			if w.reads(public, out.Next(w.sanitizedSize()), messages[i%count]) != (i < count || w.bare() && i < 2*count) {
				t.Errorf("cell %d has the wrong outcome", i)
			}
		}
	})
}

// trickle returns a source that gives the pieces in turn, and calls before(i) once it is asked for piece i.
func trickle(before func(i int), pieces ...[]byte) io.Reader {
	i := 0
	return readerFunc(func(p []byte) (int, error) {
		if before(i); i == len(pieces) {
			return 0, io.EOF
		}
		i++
		return copy(p, pieces[i-1]), nil
	})
}

func TestNothingIsHeldBack(t *testing.T) {
	w := newWorld(ace.Ristretto255, 64)
	var sealed, board bytes.Buffer
	expect := func(b *bytes.Buffer, size int, cells ...int) func(int) {
		return func(i int) {
			if b.Len() != cells[i]*size {
				t.Errorf("%d bytes were out before read %d, want %d cells", b.Len(), i, cells[i])
			}
		}
	}
	writer := sure(w.senders[public].NewWriter(&sealed, ace.StreamOptions{}))
	sure(writer.ReadFrom(trickle(expect(&sealed, w.sealedSize(), 0, 0, 1, 3), noise(1, 64), noise(2, 1), noise(3, 128))))
	s, size := sealed.Bytes(), w.sealedSize()
	src := trickle(expect(&board, w.sanitizedSize(), 0, 1, 2, 3), s[:size], s[size:2*size+5], s[2*size+5:])
	if _, _, err := w.sanitizer.SanitizeStream(&board, src, ace.StreamOptions{}); err != nil {
		t.Error(err)
	}

	cell, cover := w.post(public, fixtureShort)[0], w.sanitizer.Cover(nil)
	for name, before := range map[string][]byte{"nothing": nil, "a stray byte": {7}, "a cut cell": cover[:50], "a cut stamp": cover[:len(cover)-5]} {
		r := sure(w.receivers[public].NewBoardReader(trickle(func(i int) {
			if i > 0 {
				t.Errorf("after %s, the reader waited with a whole cell in hand", name)
			}
		}, slices.Concat(before, cell)), ace.BoardOptions{}))
		if _, err := r.Next(); err != nil {
			t.Errorf("after %s: %v", name, err)
		}
	}
}

func TestStreamErrors(t *testing.T) {
	w := newWorld(ace.Ristretto255, 64)
	broken := fmt.Errorf("connection lost: %w", io.EOF)
	failing := func(b []byte) io.Reader { return io.MultiReader(bytes.NewReader(b), iotest.ErrReader(broken)) }
	sealed, cell := w.seal(public, nil), w.post(public, nil)[0]
	var out bytes.Buffer

	writer := sure(w.senders[public].NewWriter(&out, ace.StreamOptions{}))
	if !errors.Is(errorOf(writer.ReadFrom(failing([]byte("part")))), broken) || !errors.Is(writer.Close(), broken) || out.Len() != 0 {
		t.Error("a message was ended after its source had failed")
	}
	for want, dst := range map[error]writerFunc{
		broken:           func([]byte) (int, error) { return 0, broken },
		io.ErrShortWrite: func([]byte) (int, error) { return 1, nil },
	} {
		writer = sure(w.senders[public].NewWriter(dst, ace.StreamOptions{}))
		cells, _, err := w.sanitizer.SanitizeStream(dst, bytes.NewReader(sealed), ace.StreamOptions{})
		if !errors.Is(errorOf(writer.Write(noise(1, 65))), want) || !errors.Is(writer.Close(), want) || !errors.Is(err, want) || cells != 0 {
			t.Errorf("%v was lost", want)
		}
	}
	cells, rejected, err := w.sanitizer.SanitizeStream(&out, failing(append(sealed, 1)), ace.StreamOptions{})
	if cells != 1 || rejected != 0 || !errors.Is(err, broken) {
		t.Errorf("%d cells, %d rejected, %v", cells, rejected, err)
	}
	stuck := readerFunc(func([]byte) (int, error) { return 0, nil })
	if _, _, err := w.sanitizer.SanitizeStream(&out, stuck, ace.StreamOptions{}); !errors.Is(err, io.ErrNoProgress) {
		t.Errorf("a stuck source gave %v", err)
	}

	r := sure(w.receivers[public].NewBoardReader(failing(append(cell, 1)), ace.BoardOptions{}))
	if errorOf(r.Next()) != nil || !errors.Is(errorOf(r.Next()), broken) || r.Stats().Damaged != 0 {
		t.Errorf("a failing board gave %+v", r.Stats())
	}
}

var streamBytes = flag.Int64("stream-bytes", 48<<20, "size of the message in TestStreamMemory")

// TestStreamMemory holds all three stages at once, with a spool on disk.
func TestStreamMemory(t *testing.T) {
	if testing.Short() {
		t.Skip("slow")
	}
	w, o := newWorld(ace.Ristretto255, wire.DefaultCapacity), ace.StreamOptions{Parallel: allAtOnce}
	sealedIn, sealedOut := io.Pipe()
	boardIn, boardOut := io.Pipe()
	sent, got, before := sha256.New(), sha256.New(), liveHeap()
	go func() {
		writer := sure(w.senders[public].NewWriter(sealedOut, o))
		_, err := writer.ReadFrom(io.TeeReader(io.LimitReader(rand.NewChaCha8([32]byte{}), *streamBytes), sent))
		sealedOut.CloseWithError(errors.Join(err, writer.Close()))
	}()
	go func() {
		_, _, err := w.sanitizer.SanitizeStream(boardOut, sealedIn, o)
		boardOut.CloseWithError(err)
	}()
	var peak int64
	watched := readerFunc(func(p []byte) (int, error) {
		peak = max(peak, liveHeap()-before)
		return boardIn.Read(p)
	})
	r := sure(w.receivers[public].NewBoardReader(watched, ace.BoardOptions{
		StreamOptions: o,
		NewSpool:      func() (ace.Spool, error) { return os.CreateTemp(t.TempDir(), "spool") },
	}))
	sure(io.Copy(got, sure(r.Next())))
	if err := errorOf(r.Next()); !errors.Is(err, io.EOF) || !bytes.Equal(got.Sum(nil), sent.Sum(nil)) {
		t.Errorf("the message differs (%v)", err)
	}
	runtime.KeepAlive(w)
	// Six buffers of 4 MiB, 8 MiB of message, and scratch.
	if t.Logf("at most %d bytes were live", peak); peak > 40<<20 {
		t.Error("want at most 40 MiB")
	}
}
