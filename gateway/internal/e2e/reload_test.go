//go:build linux

package e2e

import (
	"bytes"
	"net/http"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/acecore/acecore/ace"
	"github.com/acecore/acecore/gateway/internal/rig"
)

// update revokes the sender's key, and writes the new sanitizer key over the old, which it returns.
func (s *site) update() (old []byte) {
	old = must(os.ReadFile(s.KeyFile))(s.t)
	s.Master = must(s.Master.Update(nil, ace.Revoked{Senders: []string{"level1"}}))(s.t)
	s.Sender = must(s.Master.SenderKey("level1"))(s.t)
	s.writeKey(must(s.Master.SanitizerKey().MarshalText())(s.t))
	return old
}

func (s *site) writeKey(data []byte) { check(s.t, os.WriteFile(s.KeyFile, data, 0o600)) }

// reload sends SIGHUP, and waits for new output that matches a pattern.
func (s *site) reload(g *rig.Gateway, pattern string) {
	s.t.Helper()
	before := len(g.Output())
	g.Signal(syscall.SIGHUP)
	eventually(s.t, "the log has "+pattern, func() bool { return regexp.MustCompile(pattern).MatchString(g.Output()[before:]) })
}

func TestReload(t *testing.T) {
	t.Parallel()
	// The lead is long enough that a busy machine skips no tick by itself.
	s := newSite(t, "--rate=20", "--lead=6s", withMetrics)
	g := s.start()
	queued := numbered("queued", 20)
	s.deliver(g, s.seal(queued...))
	revoked := s.seal("revoked")
	old := s.update()
	current := must(os.ReadFile(s.KeyFile))(t)
	s.deliver(g, s.seal("too early"))
	s.reload(g, `reloaded the key" generation=1`)

	for complaint, key := range map[string][]byte{
		"is of generation 0": old,
		"belongs to system":  must(os.ReadFile(newSite(t).KeyFile))(t),
		"sanitizer.key: ":    current[:len(current)/2],
	} {
		s.writeKey(key)
		s.reload(g, `the key in use stays" generation=1 .*`+complaint)
	}
	if r := s.post(g, slices.Concat(revoked, s.seal("new"))); r.Status != http.StatusAccepted || r.Number("Ace-Generation") != 1 {
		t.Errorf("got %d, %v", r.Status, r.Header)
	}
	s.wantMessages(g, append(queued, "new")...)
	if s.rejected(g, "", "old_generation") != 1 || s.rejected(g, "", "newer_generation") != 1 || s.metric(g, "acegate_ticks_skipped_total") != 0 {
		t.Errorf("the metrics are %v", must(g.Metrics(t.Context()))(t))
	}

	g.Kill()
	s.writeKey(old)
	s.refuses(1, "the board has reached generation 1")
	// A start with a newer key stores its generation before it serves.
	s.update()
	s.start().Kill()
	s.writeKey(current)
	s.refuses(1, "the board has reached generation 2")
}

func TestClusterNeverGoesBackAGeneration(t *testing.T) {
	t.Parallel()
	s := newSite(t, "--nats", "nats://"+newNode(t, "127.0.0.1:-1", "").address, "--rate=20", withMetrics)
	writer, other := s.start(), s.start()
	revoked := s.seal("revoked")
	s.update()
	s.reload(other, `reloaded the key" generation=1`)
	other.Kill()
	must(writer.Await("load the newest sanitizer key"))(t)
	wantReply(t, s.post(writer, revoked), http.StatusServiceUnavailable, "cannot store")
	wantReply(t, s.get(writer.Operator+"/healthz"), http.StatusServiceUnavailable, "generation 1")
	r := s.head(writer.URL + "/board")
	if r.Number("Ace-Generation") != 1 {
		t.Errorf("the headers are %v", r.Header)
	}
	eventually(t, "the outdated gateway keeps the schedule", func() bool {
		return s.head(writer.URL+"/board").Number("Ace-Next") > r.Number("Ace-Next")+40
	})
	s.reload(writer, `reloaded the key" generation=1`)
	s.deliver(writer, slices.Concat(revoked, s.seal("new")))
	s.wantMessages(writer, "new")
}

func TestKeyOnStandardInput(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	cmd := exec.Command(binary, s.args("-k", "-")...)
	cmd.Stdin = bytes.NewReader(must(os.ReadFile(s.KeyFile))(t))
	p := must(rig.StartCommand(cmd))(t)
	reap(t, p)
	g := &rig.Gateway{Process: p, URL: must(p.Await(`url=(\S+) `))(t)}
	s.reload(g, "only a restart can change it")
	s.deliver(g, s.seal("piped"))
	s.wantMessages(g, "piped")
	if output := s.refuses(1, "standard input", "-k", "-"); strings.Contains(output, "no such file") {
		t.Error(output)
	}
}
