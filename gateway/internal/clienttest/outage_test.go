//go:build linux

package clienttest

import (
	"bytes"
	"errors"
	"io"
	"net/http"
	"os"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/acecore/acecore/ace"
	"github.com/acecore/acecore/ace/client"
	"github.com/acecore/acecore/gateway/internal/rig"
)

// An outage is the way from a sender on a fake clock to a real gateway. The sender starts in
// the past. The outage begins with its first cells, and ends when its clock reaches the present.
type outage struct {
	present time.Time
	first   []byte // the cells that met it

	// Real connections cannot be used on a fake clock, so a goroutine outside it makes the calls.
	calls chan func()
	done  chan struct{}
	do    func(method, url string, body []byte) (rig.Reply, error)
}

func (o *outage) RoundTrip(r *http.Request) (*http.Response, error) {
	var body []byte
	if r.Body != nil {
		body = must(io.ReadAll(r.Body))
	}
	if o.first == nil {
		o.first = body
	}
	past := time.Now().Before(o.present)
	if past && o.first != nil {
		return nil, errors.New("the network is down")
	}
	var (
		reply rig.Reply
		err   error
	)
	o.calls <- func() { reply, err = o.do(r.Method, r.URL.String(), body) }
	if <-o.done; err != nil {
		return nil, err
	}
	if past {
		reply.Header.Set("Date", time.Now().UTC().Format(http.TimeFormat))
	}
	return &http.Response{StatusCode: reply.Status, Header: reply.Header, Body: io.NopCloser(bytes.NewReader(reply.Body))}, nil
}

func TestAnOutageLongerThanACellsLifeLosesNothing(t *testing.T) {
	t.Parallel()
	s := newSite(t, ace.Config{Capacity: 1024})
	s.fill("folder/file", 40_000)
	g := s.startGateway(quick...)
	o := &outage{present: time.Now().Round(0), calls: make(chan func()), done: make(chan struct{})}
	o.do = func(method, url string, body []byte) (rig.Reply, error) {
		return rig.Do(t.Context(), method, url, body)
	}
	defer close(o.calls)
	go func() {
		for call := range o.calls {
			call()
			o.done <- struct{}{}
		}
	}()
	synctest.Test(t, func(t *testing.T) {
		time.Sleep(time.Until(o.present.Add(-20 * time.Minute)))
		sender := must(client.NewSender(t.Context(), s.Sender, client.Config{URLs: []string{g.URL}, HTTPClient: &http.Client{Transport: o}}))
		err := errors.Join(
			sender.SendFile(t.Context(), "folder/file", bytes.NewReader(must(os.ReadFile(s.path("folder/file"))))),
			sender.SendLines(t.Context(), strings.NewReader("one\ntwo\n")),
		)
		if err != nil {
			t.Fatal(err)
		}
	})
	judge := s.Master.SanitizerKey().WithFilter(ace.NewReplayFilter(100, time.Now))
	if _, stale := judge.Sanitize(nil, o.first); stale == 0 {
		t.Error("the outage was too short to make cells stale")
	}
	if got := s.receive(g.URL, "--follow").awaitOutput("two\n").stop().output(); got != "one\ntwo\n" {
		t.Errorf("the stream is %q", got)
	}
	s.wantSame("folder", "in/folder")
}
