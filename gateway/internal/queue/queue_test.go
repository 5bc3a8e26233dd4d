package queue

import (
	"bytes"
	"context"
	"errors"
	"log/slog"
	"slices"
	"testing"
	"time"

	"github.com/acecore/acecore/ace"
	"github.com/acecore/acecore/ace/policy"
	"github.com/acecore/acecore/gateway/internal/journal"
)

// A world is one journal and one clock. Its queues stand for gateways, and the
// tests take the place of Run, so that they decide what happens when.
type world struct {
	*testing.T
	master  *ace.MasterKey
	journal *journal.Journal
	now     time.Time
}

var discard = slog.New(slog.DiscardHandler)

func newWorld(t *testing.T) *world {
	w := &world{T: t, now: time.Now()}
	p, err := policy.BellLaPadula("all")
	w.check(err)
	w.master, err = ace.Setup(p, ace.Config{Capacity: 64})
	w.check(err)
	w.journal, err = journal.Embed(t.Context(), t.TempDir(), journal.SystemOf(w.master.Params(), journal.Space{}), discard)
	w.check(err)
	t.Cleanup(w.journal.Close)
	return w
}

func (w *world) check(err error) {
	w.Helper()
	if err != nil {
		w.Fatal(err)
	}
}

// open returns a gateway with the lane of --listen, and with some named lanes.
func (w *world) open(limit, remember int, named ...string) *Queue {
	c := Config{Key: w.master.SanitizerKey, Now: func() time.Time { return w.now }, Log: discard}
	for _, name := range append(named, "") {
		c.Lanes = append(c.Lanes, LaneConfig{Name: name, Limit: limit, Remember: remember, Intake: 1000})
	}
	q, err := Open(w.Context(), w.journal, c)
	w.check(err)
	return q
}

func (w *world) seal(message string) []byte {
	key, err := w.master.SenderKey("all")
	w.check(err)
	cell, err := key.Encrypt(nil, []byte(message))
	w.check(err)
	return cell
}

// sanitize makes a batch that has not entered a lane, as if the lane had had room then.
func (w *world) sanitize(q *Queue, cells ...[]byte) *batch {
	b := &batch{count: len(cells), room: len(cells), done: make(chan error, 1)}
	q.Lane("").reserved += b.count
	q.Lane("").sanitize(w.Context(), b, slices.Concat(cells...))
	return b
}

func (w *world) submit(q *Queue, cells ...[]byte) error { return w.submitTo(q.Lane(""), cells...) }

func (w *world) submitTo(l *Lane, cells ...[]byte) error {
	b, err := l.enter(len(cells), 0, time.Now())
	if err != nil {
		return err
	}
	l.sanitize(w.Context(), b, slices.Concat(cells...))
	l.commit(w.Context(), l.gather())
	return <-b.done
}

// page gives ticks to lanes as the board would, and returns what they took. A cover
// cell from the queue reads "-", and a tick that took nothing ".".
func (w *world) page(q *Queue, by time.Time, lanes ...string) (got []string) {
	w.Helper()
	key, err := w.master.ReceiverKey("all")
	w.check(err)
	page := make([]byte, len(lanes)*q.size)
	taken, err := q.Take(w.Context(), *q.cursor.Load(), page, lanes, by)
	w.check(err)
	q.Advance(taken.Cursor, 0)
	for cell := range slices.Chunk(page, q.size) {
		m, err := key.Decrypt(nil, cell)
		if cell[0] == 0 {
			m, err = []byte("."), nil
		} else if errors.Is(err, ace.ErrNotForReceiver) {
			m, err = []byte("-"), nil
		}
		w.check(err)
		got = append(got, string(m))
	}
	return got
}

// drain empties the lane of --listen, and checks what it held.
func (w *world) drain(q *Queue, want ...string) {
	w.Helper()
	w.check(q.ledger.readQueue(w.Context()))
	if got := w.page(q, time.Now(), make([]string, len(want)+1)...); !slices.Equal(got, append(want, ".")) {
		w.Errorf("the queue held %q, want %q", got, want)
	}
}

func TestReplaysUnderWay(t *testing.T) {
	w := newWorld(t)
	q, other := w.open(10, 100), w.open(10, 100)
	a, b := w.seal("a"), w.seal("b")
	// All are sanitized before any is stored, so only the commit can tell.
	group, elsewhere := []*batch{w.sanitize(q, a), w.sanitize(q, a)}, w.sanitize(other, b, a)
	q.Lane("").commit(t.Context(), group)
	other.Lane("").commit(t.Context(), []*batch{elsewhere})
	w.check(errors.Join(<-group[0].done, <-group[1].done, <-elsewhere.done))
	w.drain(q, "a", "-", "b", "-")
	if got, want := other.Stats(), (Stats{Accepted: 1, Rejected: 1, Waiting: 4, Remembered: 4}); got != want {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

func TestRefusedCellsAreNotRemembered(t *testing.T) {
	w := newWorld(t)
	q, other := w.open(3, 100), w.open(3, 100)
	a, b, c := w.seal("a"), w.seal("b"), w.seal("c")
	w.check(w.submit(other, w.seal("x"), w.seal("y")))

	// At first both fit, and the second a is a replay. Once q has heard of x and y only that one fits.
	large, small := w.sanitize(q, a, b), w.sanitize(q, a)
	q.Lane("").commit(t.Context(), []*batch{large, small})
	if err := <-large.done; !errors.Is(err, ErrFull) {
		t.Errorf("got %v, want a full queue", err)
	}
	w.check(<-small.done)
	w.drain(q, "x", "y", "a")

	lost := w.sanitize(q, c)
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	if q.Lane("").commit(ended, []*batch{lost}); <-lost.done == nil {
		t.Fatal("a write that was canceled succeeded")
	}
	w.check(w.submit(q, a, b, c))
	w.drain(q, "-", "b", "c")
}

func TestFilterOutlivesTheQueue(t *testing.T) {
	w := newWorld(t)
	q, behind := w.open(10, 100), w.open(10, 100)
	a := w.seal("a")
	w.now = w.now.Add(-4 * time.Minute)
	w.check(w.submit(q, a))
	w.check(w.submit(q, w.seal("b")))
	w.drain(q, "a", "b")
	w.now = w.now.Add(8 * time.Minute)
	w.check(q.tidy(t.Context()))
	if r, err := w.journal.Queue.From(t.Context(), 1); err != nil || r.Seq != 2 {
		t.Fatalf("the oldest record is %d, %v; want the first to be trimmed", r.Seq, err)
	}
	restarted := w.open(10, 100)
	w.check(w.submit(restarted, a))
	w.check(w.submit(behind, a, w.seal("c")))
	w.drain(q, "-", "-", "c")
}

func TestFilterIsBounded(t *testing.T) {
	w := newWorld(t)
	q := w.open(10, 3)
	start, a := w.now, w.seal("a")
	for _, cell := range [][]byte{a, a, w.seal("b")} {
		w.check(w.submit(q, cell))
		w.check(q.tidy(t.Context()))
	}
	w.drain(q, "a", "-", "b")

	w.now = start.Add(11 * time.Minute)
	w.check(q.tidy(t.Context()))
	if err := w.submit(q, a); !errors.Is(err, ErrFull) {
		t.Errorf("got %v, want a full filter", err)
	}
	w.now = start.Add(Memory + time.Second)
	w.check(q.tidy(t.Context()))
	if r, err := w.journal.Seen.From(t.Context(), 1); err != nil || r.Seq != 3 || q.Stats().Remembered != 0 {
		t.Errorf("the seen log starts at %d, %v, with %+v", r.Seq, err, q.Stats())
	}
	restarted := w.open(10, 3)
	w.check(w.submit(restarted, a)) // forgotten, and refused for its minute
	w.check(restarted.tidy(t.Context()))
	w.drain(q, "-")
}

func TestLowerRateAfterARestart(t *testing.T) {
	w := newWorld(t)
	w.check(w.submit(w.open(10, 100), w.seal("a"), w.seal("b"), w.seal("c")))
	q := w.open(10, 2)
	w.check(w.submit(q, w.seal("d"), w.seal("e")))
	if err := w.submit(q, w.seal("f")); !errors.Is(err, ErrFull) {
		t.Errorf("got %v, want a full filter", err)
	}
	w.now = w.now.Add(Memory + time.Minute)
	if w.check(q.tidy(t.Context())); q.Lane("").Room() != 2 {
		t.Errorf("with the old ids gone there is room for %d, want 2", q.Lane("").Room())
	}
}

func TestFailedWriteShowsForAWhile(t *testing.T) {
	w := newWorld(t)
	q := w.open(10, 100)
	late, cancel := context.WithTimeout(t.Context(), 0)
	defer cancel()
	if q.Lane("").commit(late, []*batch{w.sanitize(q, w.seal("a"))}); q.Err() == nil {
		t.Error("a failed write left the queue healthy")
	}
	w.now = w.now.Add(time.Minute)
	w.check(q.Err())
}

func TestNothingSentIsStored(t *testing.T) {
	w := newWorld(t)
	q := w.open(10, 100)
	good, junk := w.seal("a"), bytes.Repeat([]byte("junk"), 1000)[:w.master.Params().SealedSize()]
	w.check(w.submit(q, good, junk))
	r, err := w.journal.Queue.From(t.Context(), 1)
	w.check(err)
	// The prefix is the system's, and no choice of the sender.
	for piece := range slices.Chunk(slices.Concat(good[16:], junk), 8) {
		if len(piece) == 8 && bytes.Contains(r.Data, piece) {
			t.Fatalf("the record holds %x, which was sent", piece)
		}
	}
}

func TestDamagedReceipts(t *testing.T) {
	whole := receipt{seq: 1, total: 2, time: 3, lane: "a", parts: []part{{1, 6}, {1, 7}}, ids: []id{{4}, {5}}}.appendTo(nil)
	if r, rest, err := parseReceipt(whole); err != nil || len(rest) > 0 || !bytes.Equal(r.appendTo(nil), whole) {
		t.Errorf("got %v, %x, %v", r, rest, err)
	}
	for n := range whole {
		if _, _, err := parseReceipt(whole[:n]); err == nil {
			t.Errorf("%d bytes passed for a receipt", n)
		}
	}
}
