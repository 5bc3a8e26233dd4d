package client

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"slices"
	"sync/atomic"
	"time"

	"github.com/acecore/acecore/internal/cell"
)

// A request starts small. It grows while answers are quick, but not so much that they would
// be slow, and halves when they are slow or refusals.
const (
	firstRequestCells       = 16
	maxRequestBytes         = 16 << 20 // which a gateway still reads to its end when it refuses them
	quickAnswer, slowAnswer = 2 * time.Second, 10 * time.Second
	growth                  = 4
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

	frames []frame
	data   []byte // of the frames, each at a multiple of the capacity
	window []byte // memory for a [sealer]

	limit, ceiling int // the cells in a request: now, and at most

	checked time.Time // when the gateway in use last agreed with us; zero after a failure
	nearby  bool      // its last greeting took less than a piece lingers
	board   string    // of the first gateway that answered
	date    time.Time // on the gateway's clock, at its last answer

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
	p := key.Params()
	return &outbox{key: key, link: l, limit: min(firstRequestCells, windowCells(p)), ceiling: max(maxRequestBytes/p.SealedSize, 1)}
}

// add queues a frame, and sends all if they now fill a request.
func (o *outbox) add(ctx context.Context, f frame, data []byte) {
	capacity := o.key.Params().Capacity
	if len(o.data) == cap(o.data) {
		// Growing in just two steps keeps a short message cheap, and leaves a long one little garbage.
		room := max(o.ceiling, len(o.frames)+1)
		if len(o.frames) == 0 {
			room = o.limit
		}
		o.data = append(make([]byte, 0, room*capacity), o.data...)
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
	err := o.post(ctx, count)
	s, passing := errors.AsType[setback](err)
	switch took := time.Since(start); {
	case passing && s.wait == time.Second:
		// The queue is full, and the request is no more than a second of its rate.
	case err != nil || took > slowAnswer:
		o.limit = max(count/2, 1)
	case took < quickAnswer && count == o.limit:
		o.limit = min(growth*count, o.ceiling)
	}
	if err == nil {
		o.link.succeeded()
		o.remove(count)
	}
	return err
}

// post returns nil if the gateway has stored the first count cells, and had no reason to reject them.
func (o *outbox) post(ctx context.Context, count int) error {
	cells := newSealer(o, count)
	start := time.Now()
	a, err := o.link.do(ctx, http.MethodPost, "cells", "", &io.LimitedReader{R: cells, N: int64(count * o.key.Params().SealedSize)})
	if err != nil {
		return cmp.Or(cells.failed, err)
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
	if err == nil && o.date.Sub(cells.start) >= cellLife {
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
	o.frames = slices.Delete(o.frames, 0, count)
	o.data = slices.Delete(o.data, 0, count*o.key.Params().Capacity)
}
