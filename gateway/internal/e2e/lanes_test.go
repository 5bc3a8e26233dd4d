//go:build linux

package e2e

import (
	"bytes"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/acecore/acecore/gateway/internal/rig"
)

// lanes turns "a" and "b,share=2" into options.
func lanes(specs ...string) (options []string) {
	for _, spec := range specs {
		name, more, _ := strings.Cut(spec, ",")
		options = append(options, strings.TrimSuffix("--lane="+name+"=127.0.0.1:0,"+more, ","))
	}
	return options
}

func (s *site) laneMetric(g *rig.Gateway, name, lane string) float64 {
	s.t.Helper()
	return s.metric(g, fmt.Sprintf("acegate_lane_%s{lane=%q}", name, lane))
}

func TestLanesShareOneBoardAndOneFilter(t *testing.T) {
	t.Parallel()
	s := newSite(t, append(lanes("plant,share=3", "office", "lobby,share=0"), "--queue=4s", withMetrics)...)
	g := s.start()
	plant, office, lobby := g.Lane("plant"), g.Lane("office"), g.Lane("lobby")
	cell := s.seal("once")
	s.deliver(plant, cell)
	s.deliver(office, slices.Concat(cell, s.seal("second")))
	wantReply(t, s.post(lobby, s.seal("never")), http.StatusForbidden, "only reads")
	s.drain(plant)
	board, messages := s.drain(office)
	if slices.Sort(messages); !slices.Equal(messages, []string{"once", "second"}) {
		t.Errorf("the board has %q", messages)
	}
	if got := s.rejected(g, "office", "replayed"); got != 1 {
		t.Errorf("%v replays are counted", got)
	}

	id := s.head(g.URL + "/board").Header.Get("Ace-Board")
	for lane, room := range map[*rig.Gateway]uint64{plant: 300, office: 100, lobby: 0} {
		r := s.get(lane.URL + "/board")
		if !bytes.HasPrefix(r.Body, board) || r.Number("Ace-Max-Cells") != room || r.Header.Get("Ace-Board") != id ||
			r.Header.Get("Ace-System") != fmt.Sprintf("%x", s.Master.Params().Fingerprint()) ||
			r.Header.Get("Ace-Generation") != "0" || r.Header.Get("X-Accel-Buffering") != "no" {
			t.Errorf("%s: %d bytes, %v", lane.URL, len(r.Body), r.Header)
		}
	}
	g.Kill()
	again, other := s.head(s.start().URL+"/board").Header.Get("Ace-Board"), s.start("--data", t.TempDir())
	if len(id) != 32 || again != id || s.head(other.URL+"/board").Header.Get("Ace-Board") == id {
		t.Errorf("the board's id is %q, and after a restart %q; another board must have another", id, again)
	}
}

// numbers returns where the messages with a prefix lie on a board.
func (s *site) numbers(board []byte, prefix string) (numbers []int) {
	for i, cell := range slices.Collect(slices.Chunk(board, s.cellSize())) {
		if m, _ := s.Reader.Decrypt(nil, cell); strings.HasPrefix(string(m), prefix) {
			numbers = append(numbers, i)
		}
	}
	return numbers
}

// TestTicksAreNeitherTakenNorLent counts in cells, so a slow machine changes nothing.
func TestTicksAreNeitherTakenNorLent(t *testing.T) {
	t.Parallel()
	s := newSite(t, append(lanes("loud,share=3", "quiet"), "--rate=60", "--queue=400")...)
	g := s.start()
	loud, quiet := g.Lane("loud"), g.Lane("quiet")
	// Each message is one batch, so all its cells become due together.
	s.deliver(quiet, s.seal(numbered("alone", 20)...))
	s.drain(quiet)
	flood := make([]byte, 100*len(s.seal("")))
	eventually(t, "the loud lane is full", func() bool { return s.post(loud, flood).Status == http.StatusServiceUnavailable })
	wantReply(t, s.post(quiet, s.seal(numbered("beside", 20)...)), http.StatusAccepted, "")
	board, _ := s.drain(quiet)
	for _, prefix := range []string{"alone", "beside"} {
		numbers := s.numbers(board, prefix)
		if len(numbers) != 20 {
			t.Fatalf("%s: %d cells", prefix, len(numbers))
		}
		for i, n := range numbers {
			if n/4 != numbers[0]/4+i {
				t.Fatalf("%s: want one cell in each round of four, got them at %v", prefix, numbers)
			}
		}
	}
}

func TestEachLaneHasItsOwnConnections(t *testing.T) {
	t.Parallel()
	g := newSite(t, append(lanes("a", "b"), "--max-conns=4", "--timeout=5m")...).start()
	for _, lane := range []string{"a", "b"} {
		for range 3 {
			dial(t, g.Lane(lane), followRequest).wantStatus(http.StatusOK)
		}
		dial(t, g.Lane(lane), followRequest).wantStatus(http.StatusServiceUnavailable)
	}
}

func TestChangingLanesLosesNoCell(t *testing.T) {
	t.Parallel()
	s := newSite(t, withMetrics)
	var want []string
	// At one cell a second, nearly all wait through every change. The queue shrinks below what waits.
	for i, options := range [][]string{nil, lanes("a", "b,share=2"), lanes("a,share=0", "c"), lanes("b,share=9", "d")} {
		g := s.start(append(options, "--rate=1", "--queue=100")...)
		for _, lane := range [][]string{{""}, {"a", "b"}, {"c"}, {"b", "d"}}[i] {
			messages, to := numbered(fmt.Sprint(lane, i), 9), g
			if lane != "" {
				to = g.Lane(lane)
			}
			s.deliver(to, s.seal(messages...))
			want = append(want, messages...)
		}
		g.Kill()
	}
	g := s.start(append(lanes("b"), "--queue=5")...)
	eventually(t, "the queue is empty", func() bool { return s.metric(g, "acegate_queue_cells") == 0 })
	_, got := s.drain(g)
	if slices.Sort(want); !slices.Equal(slices.Sorted(slices.Values(got)), want) {
		t.Errorf("the board has %q, want %q", got, want)
	}
	if !strings.Contains(g.Output(), "still has cells") {
		t.Error("the log does not tell of the removed lanes")
	}
}

func TestClusterMatchesLanesByName(t *testing.T) {
	t.Parallel()
	s := newSite(t, "--nats", "nats://"+newNode(t, "127.0.0.1:-1", "").address, "--queue=300", withMetrics)
	first, second := s.start(lanes("a,share=2", "b")...), s.start(lanes("b", "lobby,share=0", "a,share=2")...)
	s.refuses(1, "the shares a=2 b=1", lanes("a", "b")...)
	if s.head(first.URL+"/board").Header.Get("Ace-Board") != s.head(second.URL+"/board").Header.Get("Ace-Board") {
		t.Error("the gateways give the board two ids")
	}
	l := s.startLoad(first.Lane("a"), second.Lane("b"), second.Lane("a"), first.Lane("b"))
	l.progress()
	first.Kill()
	l.progress()
	first = s.start(lanes("a,share=2", "b")...)
	l.gateways[0].Store(first.Lane("a"))
	l.gateways[3].Store(first.Lane("b"))
	l.progress()
	l.stop()
	l.running.Wait()
	s.drain(first.Lane("b"))
	l.gateways = l.gateways[:2]
	l.verify()
	if s.laneMetric(second, "cells_accepted_total", "b") == 0 {
		t.Error("no cell is counted for lane b")
	}
}
