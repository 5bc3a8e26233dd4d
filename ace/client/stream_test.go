package client_test

import (
	"bytes"
	"io"
	"math/rand/v2"
	"net/http"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"testing/iotest"
	"testing/synctest"
	"time"
)

// pieceRoom is the data that fits a parcel of one cell.
const pieceRoom = capacity - 32

// pieces returns the data of each parcel on the board.
func (m *mock) pieces() (pieces []string) {
	d := m.newDesk()
	d.Stream = writerFunc(func(p []byte) (int, error) {
		pieces = append(pieces, string(p))
		return len(p), nil
	})
	check(m.t, d.receive())
	return pieces
}

type writerFunc func([]byte) (int, error)

func (f writerFunc) Write(p []byte) (int, error) { return f(p) }

func TestWhenAPieceGoes(t *testing.T) {
	type step struct {
		write string
		wait  time.Duration
		cells int64 // on the board by then
	}
	full := strings.Repeat("x", pieceRoom)
	for name, c := range map[string]struct {
		lines  bool
		steps  []step
		pieces []string
	}{
		"stream": {false, []step{
			{"a", 60 * time.Millisecond, 0}, {"b", 39 * time.Millisecond, 0}, {"", time.Millisecond, 1},
			{"", time.Hour, 1}, {full + "c", 0, 2}, {"", 99 * time.Millisecond, 2}, {"", time.Millisecond, 3},
		}, []string{"ab", full, "c"}},
		"lines": {true, []step{
			{"a\nb", 99 * time.Millisecond, 0}, {"", time.Millisecond, 1}, {"", time.Hour, 1},
			{"c\r\n", 0, 2}, {full + full, time.Hour, 3}, {"\nd", 0, 4},
		}, []string{"a\n", "bc\r\n", full + full + "\n", "d\n"}},
	} {
		t.Run(name, func(t *testing.T) {
			inBubble(t, func(t *testing.T, m *mock) {
				var cells atomic.Int64
				m.intercept = func(_ *http.Request, serve func() *http.Response) (*http.Response, error) {
					defer func() { cells.Store(int64(len(m.cells))) }()
					return serve(), nil
				}
				s := m.newSender()
				send := s.SendStream
				if c.lines {
					send = s.SendLines
				}
				src, feed := io.Pipe()
				done := make(chan error)
				go func() { done <- send(t.Context(), src) }()
				for i, step := range c.steps {
					if step.write != "" {
						must(io.WriteString(feed, step.write))
					}
					time.Sleep(step.wait)
					if synctest.Wait(); cells.Load() != step.cells {
						t.Errorf("step %d: %d cells have gone, want %d", i, cells.Load(), step.cells)
					}
				}
				check(t, feed.Close())
				if check(t, <-done); !slices.Equal(m.pieces(), c.pieces) {
					t.Errorf("the pieces are %q, want %q", m.pieces(), c.pieces)
				}
			})
		})
	}
}

// jitter gives its text in random bits, with random pauses.
type jitter struct {
	*bytes.Reader
	*rand.Rand
}

func (j jitter) Read(p []byte) (int, error) {
	time.Sleep(time.Duration(j.IntN(80)) * time.Millisecond)
	return j.Reader.Read(p[:j.IntN(3*capacity)])
}

func TestPiecesEndAtLineEnds(t *testing.T) {
	inBubble(t, func(t *testing.T, m *mock) {
		random := rand.New(rand.NewPCG(1, 2))
		var text []byte
		for range 150 {
			length := []int{0, 1, 40, pieceRoom - 2, pieceRoom - 1, pieceRoom, 3 * capacity}[random.IntN(7)]
			text = append(append(text, bytes.Repeat([]byte{'a' + byte(random.IntN(26))}, length)...), '\n')
		}
		check(t, m.newSender().SendLines(t.Context(), jitter{bytes.NewReader(text), random}))
		pieces := m.pieces()
		if strings.Join(pieces, "") != string(text) {
			t.Error("the text has changed")
		}
		for _, piece := range pieces {
			if !strings.HasSuffix(piece, "\n") || len(piece) > pieceRoom && strings.Count(piece, "\n") > 1 {
				t.Fatalf("a piece is %q", piece)
			}
		}
		m.wantWarnings()
	})
}

func TestASourceThatFailsLosesOnlyItsLastLine(t *testing.T) {
	for _, cut := range []string{"half", strings.Repeat("long", capacity)} {
		m := newMock(t)
		src := io.MultiReader(strings.NewReader("whole\n"+cut), iotest.ErrReader(errCut))
		wantError(t, m.newSender().SendLines(t.Context(), src), errCut, "")
		if got := m.pieces(); !slices.Equal(got, []string{"whole\n"}) {
			t.Errorf("got %q", got)
		}
	}
}

func TestAnEmptyStreamSendsNothing(t *testing.T) {
	m := newMock(t)
	check(t, m.newSender().SendLines(t.Context(), strings.NewReader("")))
	check(t, m.newSender().SendStream(t.Context(), strings.NewReader("")))
	if len(m.posts) > 0 {
		t.Errorf("%v cells were sent", m.posts)
	}
}
