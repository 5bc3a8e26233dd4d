//go:build linux

package e2e

import (
	"bytes"
	"fmt"
	"io"
	"maps"
	"net/http"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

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

// TestSchedule counts, and takes no timings: a slow machine only skips more ticks.
func TestSchedule(t *testing.T) {
	t.Parallel()
	const rate, lead = 50, 400 * time.Millisecond
	s := newSite(t, fmt.Sprint("--rate=", rate), fmt.Sprint("--lead=", lead), withMetrics)
	launched := time.Now()
	g := s.start()
	next := func() float64 { return float64(s.get(g.URL + "/board").Number("Ace-Next")) }
	eventually(t, "a cell is shown", func() bool { return next() > 1 })
	running := time.Now()
	s.deliver(g, s.seal(numbered("flood", 100)...))
	time.Sleep(time.Second)

	const stall = 3 * time.Second
	g.Signal(syscall.SIGSTOP)
	time.Sleep(stall)
	g.Signal(syscall.SIGCONT)
	time.Sleep(2 * time.Second)

	least := rate * time.Since(running).Seconds()
	eventually(t, "every tick is used or skipped", func() bool {
		m := must(g.Metrics(t.Context()))(t)
		ticks := m["acegate_board_cells_total"] + m["acegate_ticks_skipped_total"]
		if most := rate * (time.Since(launched) + 2*lead).Seconds(); ticks > most {
			t.Fatalf("%v ticks in the time for %.0f", ticks, most)
		}
		return ticks >= least
	})
	// The cells that were written ahead come out after the stall. The other ticks are lost.
	if cells, most := next()-1, rate*(time.Since(launched)-stall+2*lead).Seconds(); cells > most {
		t.Errorf("%v cells, want at most %.0f", cells, most)
	}
	if skipped, ticks := s.metric(g, "acegate_ticks_skipped_total"), rate*(stall-2*lead).Seconds(); skipped < ticks {
		t.Errorf("%v ticks skipped, want at least %.0f", skipped, ticks)
	}
	must(g.Await("keeping the rate fails"))(t)
}
