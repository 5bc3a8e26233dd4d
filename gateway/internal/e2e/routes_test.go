//go:build linux

package e2e

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"maps"
	"net"
	"net/http"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/acecore/acecore/ace"
	"github.com/acecore/acecore/gateway/internal/rig"
)

func TestRejectionsLookAccepted(t *testing.T) {
	t.Parallel()
	s := newSite(t, withMetrics)
	g := s.start()
	good, twice, damaged := s.seal("good"), s.seal("twice"), s.seal("damaged")
	damaged[len(damaged)-1] ^= 1
	want := s.post(g, good)
	wantReply(t, want, http.StatusAccepted, "")
	want.Header.Del("Date")
	for _, body := range [][]byte{good, damaged, newSite(t).seal("foreign"), make([]byte, len(good)), slices.Concat(twice, twice)} {
		got := s.post(g, body)
		got.Header.Del("Date")
		if got.Status != want.Status || !bytes.Equal(got.Body, want.Body) || !maps.EqualFunc(got.Header, want.Header, slices.Equal) {
			t.Errorf("got %v, want %v", got, want)
		}
	}
	s.wantMessages(g, "good", "twice")
	// The board's marker is the third accepted cell. Each rejected one took a place in the queue.
	for name, want := range map[string]float64{"cells_accepted": 3, "cells_rejected": 5, "board_queued_cells": 8} {
		eventually(t, fmt.Sprint(name, " is ", want), func() bool { return s.metric(g, "acegate_"+name+"_total") == want })
	}
	for cause, want := range map[string]float64{"replayed": 2, "damaged": 2, "other_system": 1, "stale": 0} {
		if got := s.rejected(g, "", cause); got != want {
			t.Errorf("%v cells count as %s, want %v", got, cause, want)
		}
	}
	// A loaded machine may skip ticks, or time out a read, whatever the cells are.
	if log := g.Output(); strings.Count(log, "\n")-strings.Count(log, "keeping the rate")-strings.Count(log, "reading the queue") != 2 {
		t.Errorf("the log has more than its two addresses:\n%s", log)
	}
}

func TestBadRequests(t *testing.T) {
	t.Parallel()
	s := newSite(t, "--queue=5")
	g := s.start()
	cells := s.seal("a", "b")
	tooMany := s.seal(numbered("many", 6)...)
	wantReply(t, s.post(g, nil), http.StatusBadRequest, "whole sealed cells")
	wantReply(t, s.post(g, cells[:len(cells)-1]), http.StatusBadRequest, "whole sealed cells")
	wantReply(t, s.post(g, tooMany), http.StatusRequestEntityTooLarge, "at most 5 cells")
	wantReply(t, s.chunked(g, cells[:len(cells)-1]), http.StatusBadRequest, "whole sealed cells")
	wantReply(t, s.chunked(g, nil), http.StatusBadRequest, "whole sealed cells")
	wantReply(t, s.chunked(g, make([]byte, len(tooMany))), http.StatusRequestEntityTooLarge, "at most 5 cells")
	for path, status := range map[string]int{
		"/board?from=0": 400, "/board?from=-1": 400, "/board?from=": 400, "/board?from=18446744073709551616": 400,
		"/board?from=1&from=2": 400, "/board?follow=maybe": 400, "/board?form=1": 400, "/board?%zz": 400,
		"/board?from=1000000": 416, "/board?from=18446744073709551615&follow=1": 416,
		"/cells": 405, "/metrics": 404, "/healthz": 404,
	} {
		if got := s.get(g.URL + path).Status; got != status {
			t.Errorf("%s: status %d, want %d", path, got, status)
		}
	}
	s.wantMessages(g)
	wantReply(t, s.chunked(g, cells), http.StatusAccepted, "")
	s.wantMessages(g, "a", "b")
}

func (s *site) chunked(g *rig.Gateway, body []byte) rig.Reply {
	return must(rig.Stream(s.t.Context(), http.MethodPost, g.URL+"/cells", io.MultiReader(bytes.NewReader(body))))(s.t)
}

func TestFullQueue(t *testing.T) {
	t.Parallel()
	s := newSite(t, "--rate=1", "--queue=100")
	g := s.start()
	first, second := numbered("first", 100), numbered("second", 100)
	body := s.seal(second...)
	s.deliver(g, s.seal(first...))
	r := s.post(g, body)
	if wantReply(t, r, http.StatusServiceUnavailable, "full"); r.Number("Retry-After") == 0 {
		t.Error("no Retry-After")
	}
	// Another rate drains the queue, and gives the board pages of two sizes.
	eventually(t, "a cell is shown", func() bool { return len(s.get(g.URL+"/board").Body) > 0 })
	g.Stop()
	g = s.start("--rate=100")
	s.deliver(g, body)
	s.wantMessages(g, slices.Concat(first, second)...)
	s.wantMessages(g, slices.Concat(first, second)...) // now from disk
}

// TestLargeCells has a record for each cell, and requests of several records.
func TestLargeCells(t *testing.T) {
	t.Parallel()
	s := newSiteOf(t, 2<<20, "--rate=4", "--lead=2s")
	g := s.start()
	cells := s.seal("a", "b")
	s.deliver(g, slices.Concat(cells, cells))
	s.wantMessages(g, "a", "b")
}

func TestResumeAndExpiry(t *testing.T) {
	t.Parallel()
	s := newSite(t, "--rate=100", "--lead=400ms")
	g := s.start()
	var board []byte
	eventually(t, "there are 150 cells", func() bool {
		from := uint64(len(board)/s.cellSize() + 1)
		r := s.get(fmt.Sprint(g.URL, "/board?from=", from))
		board = append(board, r.Body...)
		if r.Status != http.StatusOK || r.Number("Ace-First") != from || r.Number("Ace-Oldest") != 1 ||
			r.Number("Ace-Cell-Size") != uint64(s.cellSize()) || int(r.Number("Ace-Next")-1)*s.cellSize() != len(board) {
			t.Fatalf("from %d: status %d, %d bytes, %v", from, r.Status, len(r.Body), r.Header)
		}
		return len(board) >= 150*s.cellSize()
	})
	for _, from := range []int{1, 2, 10, 11, 12, 77} {
		if r := s.get(fmt.Sprint(g.URL, "/board?from=", from)); !bytes.HasPrefix(r.Body, board[(from-1)*s.cellSize():]) {
			t.Errorf("from %d: other cells than before", from)
		}
	}
	g.Stop()

	g = s.start("--retain=50")
	s.awaitExpiry(g, 1)
	r := s.get(g.URL + "/board?from=1")
	wantReply(t, r, http.StatusGone, fmt.Sprint("the oldest on the board is ", r.Number("Ace-Oldest")))
	wantReply(t, s.get(g.URL+"/board?from=1&follow=1"), http.StatusGone, "expired")
	if r = s.get(g.URL + "/board"); r.Number("Ace-First") != r.Number("Ace-Oldest") || len(r.Body) != 50*s.cellSize() {
		t.Errorf("without from: %d bytes, %v", len(r.Body), r.Header)
	}
}

// TestStallSkipsTicks needs no more of the clock than that the stop outlasts the lead.
func TestStallSkipsTicks(t *testing.T) {
	t.Parallel()
	s := newSite(t, "--rate=50", "--lead=400ms", withMetrics)
	g := s.start()
	s.deliver(g, s.seal("before"))
	g.Signal(syscall.SIGSTOP)
	time.Sleep(time.Second)
	g.Signal(syscall.SIGCONT)
	must(g.Await("keeping the rate fails"))(t)
	eventually(t, "skipped ticks are counted", func() bool { return s.metric(g, "acegate_ticks_skipped_total") > 0 })
	s.wantMessages(g, "before")
}

// TestClientClosesItsSendingSide does as nc -N does, with bodies of several records.
func TestClientClosesItsSendingSide(t *testing.T) {
	t.Parallel()
	for _, options := range [][]string{nil, lanes("a")} {
		s := newSiteOf(t, 200<<10, append(options, "--rate=20")...)
		g := s.start()
		send := func(status int, format string, args ...any) io.Reader {
			c := dial(t, g, format, args...)
			check(t, c.Conn.(*net.TCPConn).CloseWrite())
			return c.wantStatus(status).Body
		}
		messages := numbered("half", 7)
		cells := s.seal(messages...)
		send(http.StatusAccepted, "POST /cells HTTP/1.1\r\nHost: a\r\nContent-Length: %d\r\n\r\n%s", len(cells), cells)
		board, got := s.drain(g)
		if !slices.Equal(got, messages) {
			t.Errorf("the board has %q", got)
		}
		if body := must(io.ReadAll(send(http.StatusOK, "GET /board HTTP/1.1\r\nHost: a\r\n\r\n")))(t); !bytes.HasPrefix(body, board) {
			t.Errorf("got %d bytes, and the board has %d", len(body), len(board))
		}
		must(io.CopyN(io.Discard, send(http.StatusOK, followRequest), int64(len(board)+20*s.cellSize())))(t)
	}
}

func TestSuites(t *testing.T) {
	t.Parallel()
	for _, suite := range []ace.Suite{ace.Compact, ace.PostQuantum} {
		s := newSiteWith(t, ace.Config{Suite: suite, Capacity: 64}, append(lanes("a"), "--rate=20", withMetrics)...)
		g := s.start()
		good, damaged := s.seal("good"), s.seal("damaged")
		damaged[len(damaged)-1] ^= 1
		s.deliver(g, slices.Concat(good, damaged))
		s.deliver(g, good)
		old := s.seal("revoked")
		s.update()
		s.reload(g, `reloaded the key" generation=1`)
		s.deliver(g, slices.Concat(old, s.seal("new")))
		s.wantMessages(g, "good", "new")
		for _, cause := range []string{"damaged", "replayed", "old_generation"} {
			if got := s.rejected(g, "a", cause); got != 1 {
				t.Errorf("%v: %v cells count as %s", suite, got, cause)
			}
		}
		low := must(s.Master.ReceiverKey("level0"))(t)
		for cell := range slices.Chunk(s.get(g.URL+"/board").Body, s.cellSize()) {
			if _, err := low.Decrypt(nil, cell); !errors.Is(err, ace.ErrNotForReceiver) {
				t.Errorf("%v: the lower level got %v", suite, err)
			}
		}
	}
}
