// Package web is the gateway's HTTP side. Call [Gateway.AddLane] for senders and
// receivers, and [Gateway.ServeOperator] for metrics and health.
package web

import (
	"context"
	"fmt"
	"net/http"
	"strconv"
	"sync/atomic"
	"time"

	"github.com/acecore/acecore/ace"
	"github.com/acecore/acecore/gateway/internal/board"
	"github.com/acecore/acecore/gateway/internal/clock"
	"github.com/acecore/acecore/gateway/internal/journal"
	"github.com/acecore/acecore/gateway/internal/queue"
)

// A Gateway is what the handlers serve.
type Gateway struct {
	Params  *ace.Params
	Journal *journal.Journal
	Queue   *queue.Queue
	Board   *board.Board

	MaxConns int             // of each lane
	Timeout  time.Duration   // for a client to send or take the next piece
	MaxWait  time.Duration   // how long storing may hold up one request in all
	Stopping context.Context // ends when followers are to be sent away

	lanes []*Lane
}

// LaneConfig describes a lane's port.
type LaneConfig struct {
	Name string
	Rate float64 // the cells a second that its share comes to
	// With a Hold, the lane is shielded from the others: see [shield].
	Hold      time.Duration // as in [queue.LaneConfig]
	Bandwidth uint64        // bytes a second in each direction, behind a shield
}

// A Lane serves the senders and receivers of one port.
type Lane struct {
	gateway *Gateway
	name    string
	rate    float64
	queue   *queue.Lane // nil if it only reads
	reader  *board.Reader
	shield  *shield // nil for --listen
	routes  *http.ServeMux

	followers     atomic.Int64
	promised      atomic.Int64 // see [promise]
	refused, late atomic.Uint64
}

// AddLane returns a new lane. All lanes must be added before any serves.
func (g *Gateway) AddLane(c LaneConfig) *Lane {
	l := &Lane{gateway: g, name: c.Name, rate: c.Rate, queue: g.Queue.Lane(c.Name), reader: g.Board.NewReader(), routes: http.NewServeMux()}
	if c.Hold > 0 {
		l.shield = newShield(c, g.Board.Rate()*uint64(g.Params.SanitizedSize()))
	}
	for pattern, handle := range map[string]func(*exchange, *http.Request){"POST /cells": l.postCells, "GET /board": l.getBoard} {
		l.routes.HandleFunc(pattern, func(w http.ResponseWriter, r *http.Request) {
			x := l.newExchange(w, r)
			defer x.end()
			handle(x, r)
		})
	}
	g.lanes = append(g.lanes, l)
	return l
}

// turnKey finds the time at which a request was to be handled.
type turnKey struct{}

func (l *Lane) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	if l.shield != nil {
		at, _ := l.shield.requests.Reserve(time.Now(), requestGap, clock.Forever)
		at = at.Add(clock.Dither(narrow))
		clock.Until(context.WithoutCancel(r.Context()), at)
		r = r.WithContext(context.WithValue(r.Context(), turnKey{}, at))
	}
	l.routes.ServeHTTP(w, r)
}

func (l *Lane) maxCells() int {
	if l.queue == nil {
		return 0
	}
	return l.queue.Limit()
}

// identify tells a client whether its keys and its place on the board are still good.
func (g *Gateway) identify(w http.ResponseWriter) {
	w.Header().Set("Ace-System", fmt.Sprintf("%x", g.Params.Fingerprint()))
	w.Header().Set("Ace-Board", g.Board.ID())
	setNumber(w, "Ace-Generation", uint64(g.Board.Admits()))
}

func setNumber(w http.ResponseWriter, header string, n uint64) {
	w.Header().Set(header, strconv.FormatUint(n, 10))
}

// unavailable tells the client to try again. It names no cause inside the gateway.
func unavailable(w http.ResponseWriter, message string, seconds uint64) {
	setNumber(w, "Retry-After", seconds)
	http.Error(w, message, http.StatusServiceUnavailable)
}
