package client

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"sync/atomic"
	"time"

	"github.com/acecore/acecore/internal/cell"
	"github.com/acecore/acecore/internal/flat"
)

// A request starts small. It doubles while answers are quick, and halves when they are slow or refusals.
const (
	firstRequestCells       = 16
	maxRequestBytes         = 8 << 20
	quickAnswer, slowAnswer = 2 * time.Second, 8 * time.Second
)

// An outbox holds frames until the gateway has acknowledged them.
//
// One request is under way at a time, and it starts with the oldest frame. A gateway
// stores a request's cells in order, so the first copies of the frames reach the board
// in order too, however often they are sent. That is what keeps a stream in order.
type outbox struct {
	key  cell.Sender
	link *link
	err  error // final

	frames   []frame
	data     []byte    // of the frames, each at a multiple of the capacity
	sealed   []byte    // cells for the first frames
	sealedAt time.Time // no later than the oldest of them

	limit, ceiling int // the cells in a request: now, and at most

	checked time.Time     // when the gateway in use last agreed with us; zero after a failure
	board   string        // of the first gateway that answered
	date    time.Time     // on the gateway's clock, at its last answer
	skew    time.Duration // how far the gateway's clock is ahead of ours

	files, bytes atomic.Int64 // acknowledged
}

// A frame is one cell's part of a parcel.
type frame struct {
	parcel        *parcel
	index         uint64
	last          bool
	size, payload int // with and without the parcel's header
}

func newOutbox(key cell.Sender, l *link) *outbox {
	ceiling := max(maxRequestBytes/key.Params().SealedSize, 1)
	return &outbox{key: key, link: l, limit: min(firstRequestCells, ceiling), ceiling: ceiling}
}

// add queues a frame, and sends all if they now fill a request.
func (o *outbox) add(ctx context.Context, f frame, data []byte) {
	capacity := o.key.Params().Capacity
	if len(o.data) == cap(o.data) {
		o.data = slices.Grow(o.data, max(o.limit-len(o.frames), 1)*capacity)
	}
	o.frames = append(o.frames, f)
	o.data = append(append(o.data, data...), make([]byte, capacity-len(data))...)
	if len(o.frames) >= o.limit {
		o.flush(ctx)
	}
}

// withdraw removes the frames of p, which is the newest parcel.
func (o *outbox) withdraw(p *parcel) {
	o.frames = slices.DeleteFunc(o.frames, func(f frame) bool { return f.parcel == p })
	o.data = o.data[:len(o.frames)*o.key.Params().Capacity]
}

// flush empties the outbox, or sets o.err.
func (o *outbox) flush(ctx context.Context) {
	for o.err == nil && len(o.frames) > 0 {
		if err := o.attempt(ctx); err != nil {
			o.checked = time.Time{}
			o.err = o.link.retry(ctx, err)
		}
	}
}

// attempt sends the oldest frames once.
func (o *outbox) attempt(ctx context.Context) error {
	if err := o.greet(ctx); err != nil {
		return err
	}
	start, count := time.Now(), min(o.limit, len(o.frames))
	if err := o.seal(count); err != nil {
		return err
	}
	err := o.post(ctx, count)
	s, passing := errors.AsType[setback](err)
	switch took := time.Since(start); {
	case passing && s.wait == time.Second:
		// The queue is full, and the request is no more than a second of its rate.
	case err != nil || took > slowAnswer:
		o.limit = max(count/2, 1)
	case took < quickAnswer && count == o.limit:
		o.limit = min(2*count, o.ceiling)
	}
	if err == nil {
		o.link.succeeded()
		o.remove(count)
	}
	return err
}

// seal makes sure that the first count frames have fresh cells. It keeps those that it
// can, since the gateway passes a repeated cell only once.
func (o *outbox) seal(count int) error {
	p := o.key.Params()
	// Round drops the monotonic clock, which stands still while a laptop sleeps.
	if now := time.Now().Round(0); len(o.sealed) == 0 || (now.Sub(o.sealedAt)+o.skew).Abs() > maxSkew {
		o.sealed, o.sealedAt = o.sealed[:0], now
	}
	// A task is a chunk of one parcel's frames.
	first := len(o.sealed) / p.SealedSize
	var starts []int
	for i := first; i < count; i++ {
		if i == first || o.frames[i-1].last || i-starts[len(starts)-1] == p.WriteChunk {
			starts = append(starts, i)
		}
	}
	starts = append(starts, count)
	o.sealed = append(o.sealed, make([]byte, max(count-first, 0)*p.SealedSize)...)
	errs := make([]error, len(starts)-1)
	err := cell.Parallel(o.link.Parallel).Chunks(len(errs), 1, func(task, _ int) {
		from, to := starts[task], starts[task+1]
		head, tail := o.frames[from], o.frames[to-1]
		data := o.data[from*p.Capacity : (to-1)*p.Capacity+tail.size]
		frames := cell.Frames{Key: head.parcel.key, Index: head.index, Data: data, Last: tail.last}
		errs[task] = cell.Encrypt(o.key, flat.Span(o.sealed, from, to, p.SealedSize), frames, nil)
	})
	return cmp.Or(err, errors.Join(errs...))
}

// post returns nil if the gateway has stored the first count cells, and had no reason to reject them.
func (o *outbox) post(ctx context.Context, count int) error {
	start := time.Now()
	a, err := o.link.do(ctx, http.MethodPost, "cells", "", o.sealed[:count*o.key.Params().SealedSize])
	if err != nil {
		return err
	}
	defer a.close()
	switch {
	case a.StatusCode == http.StatusRequestEntityTooLarge && count > 1:
		o.ceiling = count / 2
		return setback{error: a.refusal()}
	case a.StatusCode == http.StatusBadRequest: // the cells are whole, so the body broke off
		return setback{error: a.refusal()}
	case a.StatusCode != http.StatusAccepted:
		return a.refusal()
	}
	// A rejected cell gets 202 as well. But the answer is made after the cells were
	// judged, and neither generations nor time go back.
	if a.Header.Get("Ace-System") == "" { // only answers on /board must have it
		o.checked = time.Time{}
		err = o.greet(ctx)
	} else {
		err = o.compare(a, start)
	}
	if err == nil && o.date.Sub(o.sealedAt) >= cellLife {
		return setback{error: fmt.Errorf("%s answered so late that the cells may have been stale", a.gateway)}
	}
	return err
}

// remove forgets the first count frames, which have been acknowledged.
func (o *outbox) remove(count int) {
	for _, f := range o.frames[:count] {
		o.bytes.Add(int64(f.payload))
		if f.last {
			f.parcel.key.Wipe()
			if f.parcel.name != "" {
				o.files.Add(1)
			}
		}
	}
	p := o.key.Params()
	o.frames = slices.Delete(o.frames, 0, count)
	o.data = slices.Delete(o.data, 0, count*p.Capacity)
	o.sealed = slices.Delete(o.sealed, 0, count*p.SealedSize)
}
