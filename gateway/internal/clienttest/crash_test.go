//go:build linux

package clienttest

import (
	"fmt"
	"io"
	"math/rand/v2"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/acecore/acecore/ace"
)

// A saboteur cuts connections.
type saboteur struct {
	mu     sync.Mutex
	random *rand.Rand

	uploads, stored, downloads atomic.Int64 // cuts of each kind
}

func (s *saboteur) below(n int64) int64 {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.random.Int64N(n)
}

func (s *saboteur) handle(w http.ResponseWriter, r *http.Request, forward http.Handler) {
	const longestDownload = 400_000
	switch luck := s.below(5); {
	case r.Method == http.MethodGet:
		w = &cutWriter{w, s.below(longestDownload), &s.downloads}
	case r.Method == http.MethodPost && luck == 0:
		r.Body = io.NopCloser(io.LimitReader(r.Body, s.below(r.ContentLength)))
		s.uploads.Add(1)
	case r.Method == http.MethodPost && luck == 1:
		answer := httptest.NewRecorder()
		if forward.ServeHTTP(answer, r); answer.Code == http.StatusAccepted {
			s.stored.Add(1)
		}
		panic(http.ErrAbortHandler)
	}
	forward.ServeHTTP(w, r)
}

// A cutWriter fails after some bytes, most likely within a cell.
type cutWriter struct {
	http.ResponseWriter
	left int64
	cuts *atomic.Int64
}

func (w *cutWriter) Unwrap() http.ResponseWriter { return w.ResponseWriter }

func (w *cutWriter) Write(p []byte) (int, error) {
	n, err := w.ResponseWriter.Write(p[:min(int64(len(p)), w.left)])
	if w.left -= int64(n); err == nil && n < len(p) {
		w.cuts.Add(1)
		err = io.ErrShortWrite
	}
	return n, err
}

// The seed fixes the choices, though not what the processes are doing at each moment.
func TestKillsAndCutsLoseAndRepeatNothing(t *testing.T) {
	t.Parallel()
	const rounds, filesInRound, linesInRound = 24, 6, 200
	s, random := newSite(t, ace.Config{Capacity: 1024}), rand.New(rand.NewPCG(*seed, 0))
	g, cuts := s.startGateway(quick...), &saboteur{random: rand.New(rand.NewPCG(*seed, 1))}
	p := s.startProxy(g.URL, cuts.handle)
	follow := func() *command { return s.receive(p.URL, "--follow", "--state", "state") }
	receivers, logger := []*command{follow()}, s.send(p.URL, "--lines", "--retry-for", "1h")
	var senders []*command
	lines := 0
	for round := 0; round < rounds || min(cuts.uploads.Load(), cuts.stored.Load(), cuts.downloads.Load()) == 0; round++ {
		folder := fmt.Sprint("out/", round)
		for i := range filesInRound {
			s.fill(fmt.Sprint(folder, "/", i), random.IntN(40<<(2*i)))
		}
		senders = append(senders, s.send(p.URL, "--retry-for", "1h", folder))
		for range linesInRound {
			logger.write(fmt.Sprintln(lines))
			lines++
		}
		time.Sleep(time.Duration(random.IntN(600)) * time.Millisecond)
		if round%6 == 3 {
			g.Kill()
			g = s.startGateway(quick...)
			p.pointAt(g.URL)
			continue
		}
		receivers[len(receivers)-1].signal(syscall.SIGKILL).want(bySignal)
		s.moveAway()
		receivers = append(receivers, follow())
	}
	for _, sender := range senders {
		sender.want(0)
	}
	logger.feed(fmt.Sprintln(lines)).want(0)
	receivers[len(receivers)-1].awaitOutput(fmt.Sprintln(lines)).stop()
	s.moveAway()
	if s.wantSame("out", "moved"); len(s.hashes("in")) > 0 {
		t.Error("temporary files are left")
	}
	s.wantEachLine(receivers)
	t.Logf("cut %d uploads, %d answers to stored cells, and %d downloads", cuts.uploads.Load(), cuts.stored.Load(), cuts.downloads.Load())
}

// moveAway does what a user might with each delivered file, so that its name is free again.
func (s *site) moveAway() {
	for _, from := range must(filepath.Glob(s.path("in/[^.]*/*"))) {
		name := filepath.Join("moved", must(filepath.Rel(s.path("in"), from)))
		if s.exists(name)() {
			s.Errorf("%s was delivered twice", from)
		}
		s.check(os.MkdirAll(filepath.Dir(s.path(name)), 0o700))
		s.check(os.Rename(from, s.path(name)))
	}
}

// wantEachLine checks that the lines count up from 0. A run may start before the place
// where the last one was killed, but within a run each line is the next.
func (s *site) wantEachLine(runs []*command) {
	reached := 0
	for i, run := range runs {
		next := -1
		for line := range strings.Lines(run.output()) {
			text, whole := strings.CutSuffix(line, "\n")
			if !whole { // the kill came in the middle of a write
				break
			}
			n := must(strconv.Atoi(text))
			if n > reached || next >= 0 && n != next {
				s.Fatalf("run %d: line %d came when %d was next, and %d the first new one", i, n, next, reached)
			}
			next, reached = n+1, max(reached, n+1)
		}
		for message := range strings.Lines(run.messages()) {
			if !strings.HasSuffix(message, "; retrying\n") {
				s.Errorf("run %d said: %s", i, message)
			}
		}
	}
}
