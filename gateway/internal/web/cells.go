package web

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"time"

	"github.com/acecore/acecore/gateway/internal/clock"
	"github.com/acecore/acecore/gateway/internal/queue"
)

const (
	// pause delays a refusal, so that refused requests cannot keep the gateway busy.
	pause = 100 * time.Millisecond
	// drainBytes of a refused body are read, since many clients look for no answer until they have sent all.
	drainBytes = 16 << 20
	// storeTimeout bounds a batch's wait for its turn and for room.
	storeTimeout = 30 * time.Second
)

// A refusal is a fault of the request, which it will have again.
type refusal struct {
	status  int
	message string
}

func (r refusal) Error() string { return r.message }

func (l *Lane) postCells(w *exchange, r *http.Request) {
	g := l.gateway
	err := l.checkLength(r.ContentLength)
	announced, room := 1, &promise{all: &l.promised}
	if err == nil {
		announced = max(1, int(r.ContentLength/int64(g.Params.SealedSize())))
		free := l.queue.Room()
		if err = g.Journal.Err(); err == nil && (announced > free || announced > l.queue.Batch() && !room.make(announced, free)) {
			err = queue.ErrFull
		}
	}
	sending := r.Header.Get("Expect") == "" // or the client waits for our first read
	if err == nil {
		sending, err = true, l.receive(w, announced, room)
	}
	room.release(announced)
	g.identify(w) // only now, so that a sender learns of a reload that came between its cells
	if err == nil {
		w.WriteHeader(http.StatusAccepted)
		return
	}

	w.hold()
	time.Sleep(pause)
	fault, clients := errors.AsType[refusal](err)
	if sending && fault.status != http.StatusRequestTimeout {
		w.credit = 0
		_, _ = io.CopyN(io.Discard, w, drainBytes) // a courtesy
	}
	if clients {
		http.Error(w, fault.message, fault.status)
		return
	}
	l.refused.Add(1)
	if errors.Is(err, queue.ErrFull) {
		// The time for the request's own cells to pass: it does not tell how full the queue is.
		unavailable(w, "the queue is full: send the same cells again later", 1+uint64(float64(announced-1)/l.rate))
		return
	}
	unavailable(w, "the gateway cannot store cells now: send the same cells again later", 2)
}

// checkLength judges the length of a whole body; −1 stands for one that is not known yet.
func (l *Lane) checkLength(length int64) error {
	size, limit := int64(l.gateway.Params.SealedSize()), int64(l.maxCells())
	switch {
	case l.queue == nil:
		return refusal{http.StatusForbidden, "this lane only reads: send cells to a lane that has a share"}
	case length > limit*size:
		return refusal{http.StatusRequestEntityTooLarge,
			fmt.Sprintf("the body is larger than the queue: send at most %d cells of %d bytes at a time", limit, size)}
	case length == 0 || length > 0 && length%size != 0:
		return refusal{http.StatusBadRequest,
			fmt.Sprintf("the body has %d bytes, and must be one or more whole sealed cells of %d bytes: check the key, and give curl --data-binary", length, size)}
	}
	return nil
}

// receive stores a body batch by batch, so its length does not decide the memory.
func (l *Lane) receive(w *exchange, announced int, room *promise) error {
	size := l.gateway.Params.SealedSize()
	var batch bytes.Buffer
	batch.Grow(min(min(announced, l.queue.Batch())*size+bytes.MinRead, 1<<20))
	var waited time.Duration
	for length := int64(0); ; {
		batch.Reset()
		w.credit = 0 // the time that storing took is not the client's
		n, err := io.CopyN(&batch, w, int64(l.queue.Batch()*size))
		if errors.Is(err, os.ErrDeadlineExceeded) {
			return refusal{http.StatusRequestTimeout, "the body came too slowly"}
		} else if err != nil && !errors.Is(err, io.EOF) {
			return refusal{http.StatusBadRequest, "the body broke off"}
		}
		// The server watches the connection once the body has ended, and would take a deadline for a hang-up.
		_ = w.control.SetReadDeadline(time.Time{})
		first := length == 0
		length += n
		if err := l.checkLength(length); err != nil || n == 0 {
			return err
		}
		start := time.Now()
		switch {
		case first:
			err = l.submit(w, batch.Bytes(), max(0, announced-int(n)/size), false)
		case waited < l.gateway.MaxWait:
			err = l.submit(w, batch.Bytes(), 0, true)
		default: // not 503: these cells would be stale when they came again
			err = refusal{http.StatusRequestEntityTooLarge,
				"the body cannot be stored before its cells go stale: encrypt again, and send less at a time"}
		}
		if err != nil {
			return err
		}
		waited += time.Since(start)
		room.release(int(n) / size)
	}
}

// submit stores a batch. A request that has begun waits for room: if it were
// refused halfway, its first cells would take up the queue again as replays.
func (l *Lane) submit(w *exchange, sealed []byte, toFollow int, begun bool) error {
	ctx, cancel := context.WithTimeout(w.ctx, storeTimeout)
	defer cancel()
	if l.shield != nil && !begun {
		w.blur(ctx) // the client chose when its body ended
	}
	for {
		if err := l.gateway.Board.KeyErr(); err != nil {
			return err
		}
		arrived := time.Now()
		if l.shield != nil && begun {
			// Its turn follows on the last batch's, even if storing that one ran over a little.
			arrived = arrived.Add(-l.shield.hold / 2)
		} else if l.shield != nil {
			arrived = w.at
		}
		due, err := l.queue.Submit(ctx, sealed, toFollow, arrived)
		w.deadline = clock.Later(w.deadline, due)
		if !begun || !errors.Is(err, queue.ErrFull) {
			return err
		}
		select {
		case <-time.After(pause / 4):
		case <-ctx.Done():
			return err
		}
	}
}
