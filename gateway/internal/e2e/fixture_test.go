//go:build linux

package e2e

import (
	"archive/zip"
	"bytes"
	"context"
	"errors"
	"flag"
	"log/slog"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/acecore/acecore/ace"
	"github.com/acecore/acecore/gateway/internal/journal"
	"github.com/acecore/acecore/gateway/internal/queue"
	"github.com/acecore/acecore/gateway/internal/rig"
)

var newFixture = flag.String("write-fixture", "", "add a data folder of this release to testdata, under this name")

// A fixture is a zip file that is never changed once it is released. It holds:
//
//	data/          a gateway's folder, with some of the messages on the board and the rest in the queue
//	master.key     its system
//	board          the cells that it had shown
//	sealed, time   the first cell as it was sent, and when
//	id             from format 2 on: the board's id. The folder then has two lanes, and generation 1.
var fixtureMessages = numbered("fixture", 20)

func TestFixtures(t *testing.T) {
	t.Parallel()
	if *newFixture != "" {
		writeFixture(t, filepath.Join("testdata", *newFixture+".zip"))
	}
	names := must(filepath.Glob("testdata/*.zip"))(t)
	if len(names) == 0 {
		t.Fatal("no fixtures")
	}
	for _, name := range names {
		t.Run(filepath.Base(name), func(t *testing.T) { openFixture(t, name, false) })
		t.Run(filepath.Base(name)+" on a server, with new lanes", func(t *testing.T) { openFixture(t, name, true) })
	}
}

func openFixture(t *testing.T, name string, external bool) {
	dir := t.TempDir()
	archive := must(zip.OpenReader(name))(t)
	check(t, errors.Join(os.CopyFS(dir, archive), archive.Close()))
	read := func(name string) []byte { return must(os.ReadFile(filepath.Join(dir, name)))(t) }
	master := must(ace.ParseMasterKey(read("master.key")))(t)
	s := &site{t: t, data: filepath.Join(dir, "data"), System: &rig.System{
		Master:  master,
		KeyFile: filepath.Join(dir, "sanitizer.key"),
		Sender:  must(master.SenderKey("level1"))(t),
		Reader:  must(master.ReceiverKey("level1"))(t),
	}}

	var then time.Time
	check(t, then.UnmarshalText(read("time")))
	if got := s.replayAt(then, read("sealed")); got.Rejected != 1 || got.Remembered != len(fixtureMessages)+1 {
		t.Errorf("after a replay: %+v", got)
	}

	if external {
		// A gateway makes the same streams on a server as in its own folder.
		s.options = append(lanes("new", "b"), "--nats", "nats://"+newNodeIn(t, s.data, "127.0.0.1:-1", "").address)
		s.data = ""
	}
	g := s.start(withMetrics)
	r := s.get(g.URL + "/board?from=1")
	if !bytes.HasPrefix(r.Body, read("board")) {
		t.Error("the board has changed")
	}
	eventually(t, "the queue is empty", func() bool { return s.metric(g, "acegate_queue_cells") == 0 })
	_, got := s.drain(g)
	want := slices.Clone(fixtureMessages)
	if id, err := os.ReadFile(filepath.Join(dir, "id")); err == nil {
		if r.Header.Get("Ace-Board") != string(id) || r.Number("Ace-Generation") != 1 {
			t.Errorf("the headers are %v, and the id was %s", r.Header, id)
		}
		slices.Sort(got) // lanes overtake each other
		slices.Sort(want)
	}
	if !slices.Equal(got, want) {
		t.Errorf("the board has %q, want %q", got, want)
	}
}

// replayAt submits a cell to the folder's queue, under a clock at which its minute passes.
func (s *site) replayAt(now time.Time, cell []byte) queue.Stats {
	log, t := slog.New(slog.DiscardHandler), s.t
	j := must(journal.Embed(t.Context(), s.data, journal.SystemOf(s.Master.Params(), journal.Space{}), log))(t)
	defer j.Close()
	q := must(queue.Open(t.Context(), j, queue.Config{
		Key: s.Master.SanitizerKey, Lanes: []queue.LaneConfig{{Limit: 100, Remember: 100, Intake: 100}},
		Now: func() time.Time { return now }, Log: log,
	}))(t)
	ctx, cancel := context.WithCancel(t.Context())
	var running sync.WaitGroup
	defer running.Wait()
	defer cancel()
	running.Go(func() { q.Run(ctx) })
	must(q.Lane("").Submit(ctx, cell, 0, time.Now()))(t)
	if q.Lane("").Count(queue.Replayed) != 1 {
		t.Error("the cell was not taken for a replay")
	}
	return q.Stats()
}

func writeFixture(t *testing.T, name string) {
	s := newSite(t, append(lanes("a", "b"), "--rate=1")...)
	s.update()
	dir := filepath.Dir(s.KeyFile)
	write := func(name string, data []byte) { check(t, os.WriteFile(filepath.Join(dir, name), data, 0o600)) }
	g := s.start()
	for i, m := range fixtureMessages {
		cell := s.seal(m)
		if s.deliver(g.Lane([]string{"a", "b", "b"}[i%3]), cell); i == 0 {
			write("sealed", cell)
			write("time", must(time.Now().UTC().MarshalText())(t))
		}
	}
	// By then the queue has been trimmed, so the first receipts are in the seen log alone.
	var board rig.Reply
	eventually(t, "five cells are shown", func() bool {
		board = s.get(g.URL + "/board?from=1")
		return board.Status == http.StatusOK && len(board.Body) >= 5*s.cellSize()
	})
	g.Stop()
	write("board", board.Body)
	write("id", []byte(board.Header.Get("Ace-Board")))
	check(t, os.Remove(filepath.Join(s.data, "acegate-reserve"))) // 8 MiB of noise
	write("master.key", must(s.Master.MarshalText())(t))
	f := must(os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o644))(t)
	w := zip.NewWriter(f)
	check(t, errors.Join(w.AddFS(os.DirFS(dir)), w.Close(), f.Close()))
}
