//go:build linux

package e2e

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/acecore/acecore/ace"
	"github.com/acecore/acecore/gateway/internal/rig"
)

// A rawClient can stop anywhere in an exchange.
type rawClient struct {
	net.Conn
	t      *testing.T
	reader *bufio.Reader
}

func dial(t *testing.T, g *rig.Gateway, format string, args ...any) *rawClient {
	c := must(net.Dial("tcp", strings.TrimPrefix(g.URL, "http://")))(t)
	t.Cleanup(func() { _ = c.Close() })
	check(t, c.SetDeadline(time.Now().Add(rig.Patience)))
	must(fmt.Fprintf(c, format, args...))(t)
	return &rawClient{c, t, bufio.NewReader(c)}
}

func (c *rawClient) wantStatus(status int) *http.Response {
	c.t.Helper()
	r := must(http.ReadResponse(c.reader, nil))(c.t)
	if r.StatusCode != status {
		c.t.Fatalf("got %s, want %d", r.Status, status)
	}
	return r
}

const followRequest = "GET /board?follow=1 HTTP/1.1\r\nHost: a\r\n\r\n"

func TestSlowClients(t *testing.T) {
	t.Parallel()
	s := newSiteOf(t, 256<<10, "--rate=10", "--timeout=2s", withMetrics)
	g := s.start()
	silent := dial(t, g, "POST /cel")
	stalled := dial(t, g, "POST /cells HTTP/1.1\r\nHost: a\r\nContent-Length: %d\r\n\r\nxx", len(s.seal("")))
	dial(t, g, followRequest).wantStatus(http.StatusOK)

	// A follower that reads outlives the timeout.
	cells := 0
	check(t, rig.Follow(t.Context(), g.URL, 1, s.cellSize(), func([]byte) bool { cells++; return cells < 30 }))

	stalled.wantStatus(http.StatusRequestTimeout)
	if _, err := io.ReadAll(silent); errors.Is(err, os.ErrDeadlineExceeded) {
		t.Error("a silent client was kept")
	}
	eventually(t, "the follower that does not read is dropped", func() bool { return s.metric(g, "acegate_followers") == 0 })
}

func TestFollowerFallsBehind(t *testing.T) {
	t.Parallel()
	s := newSiteOf(t, 1<<20, "--rate=5", "--retain=1", "--timeout=5m")
	g := s.start()
	c := dial(t, g, followRequest)
	check(t, c.Conn.(*net.TCPConn).SetReadBuffer(256<<10))
	r := c.wantStatus(http.StatusOK)
	s.awaitExpiry(g, must(strconv.Atoi(r.Header.Get("Ace-First")))(t)+16) // more than the sockets between them hold
	n, err := io.Copy(io.Discard, r.Body)
	if !errors.Is(err, io.ErrUnexpectedEOF) {
		t.Errorf("got %v after %d bytes, want a broken response", err, n)
	}
	wantReply(t, s.get(fmt.Sprint(g.URL, "/board?from=", 1+int(n)/s.cellSize())), http.StatusGone, "expired")
}

func TestConnectionLimits(t *testing.T) {
	t.Parallel()
	s := newSite(t, "--max-conns=4", "--timeout=5m")
	g := s.start()
	for range 3 {
		dial(t, g, followRequest).wantStatus(http.StatusOK)
	}
	fourth := dial(t, g, followRequest)
	fourth.wantStatus(http.StatusServiceUnavailable)

	fifth := dial(t, g, "GET /board HTTP/1.1\r\nHost: a\r\n\r\n")
	check(t, fifth.SetReadDeadline(time.Now().Add(time.Second)))
	if _, err := fifth.Read(make([]byte, 1)); !errors.Is(err, os.ErrDeadlineExceeded) {
		t.Fatalf("a fifth connection was served: %v", err)
	}
	check(t, fifth.SetReadDeadline(time.Now().Add(rig.Patience)))
	check(t, fourth.Close())
	fifth.wantStatus(http.StatusOK)
}

func TestOnlyOnePortIsOpen(t *testing.T) {
	t.Parallel()
	g := newSite(t).start()
	dir := fmt.Sprint("/proc/", g.PID(), "/fd/")
	sockets := 0
	for _, fd := range must(os.ReadDir(dir))(t) {
		if target, _ := os.Readlink(dir + fd.Name()); strings.HasPrefix(target, "socket:") {
			sockets++
		}
	}
	if sockets != 1 {
		t.Errorf("the gateway has %d sockets, want the one that it listens on", sockets)
	}
}

func TestOtherFilesAreLeftAlone(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.data = t.TempDir()
	names := []string{s.data + "/lock", s.data + "/probe"}
	for _, name := range names {
		check(t, os.WriteFile(name, []byte("mine"), 0o600))
	}
	s.start().Stop()
	for _, name := range names {
		if data, err := os.ReadFile(name); string(data) != "mine" {
			t.Errorf("%s holds %q, %v", name, data, err)
		}
	}
}

func TestWrongKeyOrFolder(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	g := s.start()
	s.deliver(g, s.seal("kept"))
	s.refuses(1, "another acegate is using it")
	s.refuses(1, "address already in use", "--listen", strings.TrimPrefix(g.URL, "http://"))
	g.Stop()

	s.refuses(1, "the stored cells belong to system", "-k", newSite(t).KeyFile)
	s.refuses(1, "bare system", "-k", must(rig.NewSystem(t.TempDir(), 2, ace.Config{Bare: true}))(t).KeyFile)
	s.refuses(1, "no such file", "-k", s.KeyFile+".missing")
	s.refuses(1, "not a directory", "--data", s.KeyFile)
	master := s.KeyFile + ".master"
	check(t, os.WriteFile(master, must(s.Master.MarshalText())(t), 0o600))
	s.refuses(1, "master key", "-k", master)
	s.wantMessages(s.start(), "kept")
}
