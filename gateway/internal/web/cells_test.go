package web

import (
	"bytes"
	"context"
	"io"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"testing"
	"time"

	"github.com/acecore/acecore/ace"
	"github.com/acecore/acecore/ace/policy"
	"github.com/acecore/acecore/gateway/internal/board"
	"github.com/acecore/acecore/gateway/internal/journal"
	"github.com/acecore/acecore/gateway/internal/queue"
)

// newGateway has room for ten cells, one to a batch. Its board does not run, so the queue never drains.
func newGateway(t *testing.T, maxWait time.Duration) *Lane {
	check := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	p, err := policy.Biba("all")
	check(err)
	master, err := ace.Setup(p, ace.Config{Capacity: 300 << 10})
	check(err)
	g, key, log := &Gateway{Params: master.Params(), MaxWait: maxWait}, master.SanitizerKey, slog.New(slog.DiscardHandler)
	g.Journal, err = journal.Embed(t.Context(), t.TempDir(), journal.SystemOf(g.Params, journal.Space{}), log)
	check(err)
	t.Cleanup(g.Journal.Close)
	g.Queue, err = queue.Open(t.Context(), g.Journal, queue.Config{
		Key: key, Lanes: []queue.LaneConfig{{Limit: 10, Remember: 100, Intake: 1000}}, Now: time.Now, Log: log,
	})
	check(err)
	g.Board, err = board.Open(t.Context(), g.Journal, g.Queue, board.Config{Key: key, Terms: board.Terms{Rate: 1}, Shares: board.Shares{"": 1}, Log: log})
	check(err)
	ctx, stop := context.WithCancel(t.Context())
	stopped := make(chan struct{})
	go func() { g.Queue.Run(ctx); close(stopped) }()
	t.Cleanup(func() { stop(); <-stopped })
	return g.AddLane(LaneConfig{Rate: 1})
}

// post sends a request that announces n cells, and has them unless body is given.
func post(g *Lane, n int, body io.Reader) int {
	length := n * g.gateway.Params.SealedSize()
	if body == nil {
		body = bytes.NewReader(make([]byte, length))
	}
	r, w := httptest.NewRequest(http.MethodPost, "/cells", body), httptest.NewRecorder()
	r.ContentLength = int64(length)
	g.ServeHTTP(w, r)
	return w.Code
}

func TestLongRequestsTakeTurns(t *testing.T) {
	g := newGateway(t, time.Hour)
	body, sender := io.Pipe()
	first := make(chan int)
	go func() { first <- post(g, 6, body); _ = body.Close() }()
	_, _ = sender.Write([]byte{0}) // returns once the request has begun
	for _, c := range []struct{ cells, want int }{{5, http.StatusServiceUnavailable}, {4, http.StatusAccepted}, {1, http.StatusAccepted}} {
		if got := post(g, c.cells, nil); got != c.want {
			t.Errorf("beside a request of 6 cells, one of %d got %d, want %d", c.cells, got, c.want)
		}
	}
	_ = sender.CloseWithError(io.ErrUnexpectedEOF)
	if got := <-first; got != http.StatusBadRequest {
		t.Errorf("a body that broke off got %d", got)
	}
	if got := post(g, 5, nil); got != http.StatusAccepted {
		t.Errorf("a request for the room that was given up got %d", got)
	}
}

func TestRequestEndsBeforeItsCellsAreStale(t *testing.T) {
	g := newGateway(t, 0)
	if got := post(g, 1, nil); got != http.StatusAccepted {
		t.Errorf("one batch got %d", got)
	}
	if got, waiting := post(g, 3, nil), g.queue.Waiting(); got != http.StatusRequestEntityTooLarge || waiting != 2 {
		t.Errorf("a request that waited too long got %d, and %d cells are queued", got, waiting)
	}
}
