//go:build linux

package e2e

import (
	"bytes"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/acecore/acecore/ace"
	"github.com/acecore/acecore/gateway/internal/rig"
)

// drain waits until all that was queued is on the board. It returns the board up
// to there, and its messages in order.
func (s *site) drain(g *rig.Gateway) (board []byte, messages []string) {
	s.t.Helper()
	marker := "marker/" + rand.Text()
	s.deliver(g, s.seal(marker))
	ctx, cancel := context.WithTimeout(s.t.Context(), rig.Patience)
	defer cancel()
	for found := false; !found; time.Sleep(50 * time.Millisecond) {
		err := rig.Follow(ctx, g.URL, uint64(len(board)/s.cellSize()+1), s.cellSize(), func(cell []byte) bool {
			board = append(board, cell...)
			m, err := s.Reader.Decrypt(nil, cell)
			if found = string(m) == marker; err == nil && !bytes.HasPrefix(m, []byte("marker/")) {
				messages = append(messages, string(m))
			} else if err != nil && !errors.Is(err, ace.ErrNotForReceiver) {
				s.t.Errorf("cell %d: %v", len(board)/s.cellSize(), err)
			}
			return !found
		})
		if !found && ctx.Err() != nil {
			s.t.Fatalf("the queue did not drain: %v", err)
		}
	}
	return board, messages
}

// wantMessages drains the queue, and compares the board's messages.
func (s *site) wantMessages(g *rig.Gateway, want ...string) {
	s.t.Helper()
	if _, got := s.drain(g); !slices.Equal(got, want) {
		s.t.Errorf("the board has %q, want %q", got, want)
	}
}

// A load is senders and a follower that keep going while gateways come and go.
type load struct {
	*site
	gateways []atomic.Pointer[rig.Gateway]
	stop     context.CancelFunc
	running  sync.WaitGroup

	mu       sync.Mutex
	acked    []string // messages
	requests [][]byte // that were acknowledged
	statuses map[int]int
	shown    []byte // the board, as the follower saw it
}

func (s *site) startLoad(gateways ...*rig.Gateway) *load {
	l := &load{site: s, gateways: make([]atomic.Pointer[rig.Gateway], len(gateways)), statuses: map[int]int{}}
	for i, g := range gateways {
		l.gateways[i].Store(g)
	}
	ctx, stop := context.WithCancel(s.t.Context())
	l.stop = stop
	s.t.Cleanup(l.running.Wait)
	for sender := range 4 {
		l.running.Go(func() { l.send(ctx, sender) })
	}
	l.running.Go(func() { l.follow(ctx) })
	return l
}

func (l *load) url(i int) string { return l.gateways[i%len(l.gateways)].Load().URL }

// send repeats a request, at each gateway in turn, until it is acknowledged.
func (l *load) send(ctx context.Context, sender int) {
	for n := 0; ctx.Err() == nil; n++ {
		messages := numbered(fmt.Sprint(sender, "/", n), 1+n%3)
		body := l.seal(messages...)
		for try, done := sender+n, false; !done && ctx.Err() == nil; try++ {
			r, _ := rig.Do(ctx, http.MethodPost, l.url(try)+"/cells", body) // status 0 if the gateway is down
			l.mu.Lock()
			l.statuses[r.Status]++
			if done = r.Status == http.StatusAccepted; done {
				l.acked, l.requests = append(l.acked, messages...), append(l.requests, body)
			}
			l.mu.Unlock()
			if !done {
				time.Sleep(20 * time.Millisecond)
			}
		}
	}
}

// follow resumes at each gateway in turn.
func (l *load) follow(ctx context.Context) {
	for try := 0; ctx.Err() == nil; try++ {
		_ = rig.Follow(ctx, l.url(try), uint64(len(l.shown)/l.cellSize()+1), l.cellSize(), func(cell []byte) bool {
			l.mu.Lock()
			defer l.mu.Unlock()
			l.shown = append(l.shown, cell...)
			return true
		})
		time.Sleep(20 * time.Millisecond)
	}
}

// count returns how many answers had a status, and how many cells the follower has seen.
func (l *load) count(status int) (answers, shown int) {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.statuses[status], len(l.shown) / l.cellSize()
}

// progress waits until more is acknowledged and more is shown.
func (l *load) progress() {
	l.t.Helper()
	acks, shown := l.count(http.StatusAccepted)
	eventually(l.t, "cells flow", func() bool {
		a, s := l.count(http.StatusAccepted)
		return a > acks+8 && s > shown
	})
}

// verify ends the load, and replays requests from all through it. Then each
// acknowledged message must be on every gateway's board once, no other message
// twice, and every number must still have the cell that it showed.
func (l *load) verify() {
	l.t.Helper()
	l.stop()
	l.running.Wait()
	l.t.Logf("%d cells acknowledged; answers by status: %v", len(l.acked), l.statuses)
	for status := range l.statuses {
		if status != 0 && status != http.StatusAccepted && status != http.StatusServiceUnavailable {
			l.t.Errorf("a sender got status %d", status)
		}
	}
	for i := len(l.requests) - 1; i >= 0; i -= 1 + len(l.requests)/40 {
		l.deliver(l.gateways[i%len(l.gateways)].Load(), l.requests[i])
	}
	for i := range l.gateways {
		board, messages := l.drain(l.gateways[i].Load())
		if !bytes.HasPrefix(board, l.shown) {
			l.t.Errorf("gateway %d: a cell that was shown has changed", i)
		}
		l.shown = board
		times := map[string]int{}
		for _, m := range messages {
			if times[m]++; times[m] == 2 {
				l.t.Errorf("gateway %d: %s is on the board twice", i, m)
			}
		}
		for _, m := range l.acked {
			if times[m] == 0 {
				l.t.Errorf("gateway %d: %s was acknowledged and is lost", i, m)
			}
		}
	}
}
