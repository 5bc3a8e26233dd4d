//go:build linux

// Package e2e tests acegate from outside, as real processes on loopback.
package e2e

import (
	"flag"
	"fmt"
	"io/fs"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"

	"github.com/acecore/acecore/ace"
	"github.com/acecore/acecore/gateway/internal/rig"
)

var seed = flag.Uint64("seed", 1, "seed for the moments at which processes are killed")

// These variables give the test binary its other roles.
const (
	natsConfigVar = "ACEGATE_TEST_NATS"   // be a NATS server with this configuration file
	binaryVar     = "ACEGATE_TEST_BINARY" // use this acegate, and build none
)

var binary = os.Getenv(binaryVar)

func TestMain(m *testing.M) {
	if err := run(m); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

func run(m *testing.M) error {
	if config := os.Getenv(natsConfigVar); config != "" {
		return runNATS(config)
	}
	// The tests mostly wait for the schedule, so more can run at once than there are cores.
	if err := flag.Set("test.parallel", "4"); err != nil {
		return err
	}
	if flag.Parse(); testing.Short() {
		fmt.Println("-short leaves out the tests with real processes")
		return nil
	}
	if binary == "" {
		dir, err := os.MkdirTemp("", "acegate")
		if err != nil {
			return err
		}
		defer os.RemoveAll(dir) //nolint:errcheck // temporary
		binary = filepath.Join(dir, "acegate")
		if err := rig.Build(binary); err != nil {
			return err
		}
	}
	m.Run()
	return nil
}

// TestSourcesAreWatched keeps go test from reusing a result after acegate has
// changed. Its cache knows nothing of a child's build, but notes the files that a
// test opens in this module.
func TestSourcesAreWatched(t *testing.T) {
	var opened []string
	check(t, filepath.WalkDir("../..", func(name string, _ fs.DirEntry, err error) error {
		if err != nil || !slices.Contains([]string{".go", ".mod", ".sum"}, filepath.Ext(name)) {
			return err
		}
		opened = append(opened, name)
		_, err = os.ReadFile(name)
		return err
	}))
	if !slices.Contains(opened, "../../cmd/acegate/main.go") {
		t.Errorf("acegate is not among %q", opened)
	}
}

// need skips a test that lacks a tool, unless ACE_REQUIRE_TOOLS is set.
func need(t *testing.T, tool string) {
	t.Helper()
	if _, err := exec.LookPath(tool); err != nil && os.Getenv("ACE_REQUIRE_TOOLS") == "" {
		t.Skip(err)
	}
}

func runNATS(config string) error {
	options, err := server.ProcessConfigFile(config)
	if err != nil {
		return err
	}
	s, err := server.NewServer(options)
	if err != nil {
		return err
	}
	s.ConfigureLogger()
	s.Start()
	s.WaitForShutdown()
	return nil
}

func must[T any](v T, err error) func(*testing.T) T {
	return func(t *testing.T) T {
		t.Helper()
		check(t, err)
		return v
	}
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func eventually(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for start := time.Now(); !holds(); time.Sleep(25 * time.Millisecond) {
		if time.Since(start) > rig.Patience {
			t.Fatalf("gave up waiting until %s", what)
		}
	}
}

// A site is a system, and the options that its gateways share.
type site struct {
	*rig.System
	t       *testing.T
	data    string
	options []string
}

// newSite has small cells, and a data folder unless the options say --nats.
func newSite(t *testing.T, options ...string) *site { return newSiteOf(t, 64, options...) }

func newSiteOf(t *testing.T, capacity int, options ...string) *site {
	return newSiteWith(t, ace.Config{Capacity: capacity}, options...)
}

func newSiteWith(t *testing.T, c ace.Config, options ...string) *site {
	dir := t.TempDir()
	s := &site{System: must(rig.NewSystem(dir, 2, c))(t), t: t, options: options}
	if !slices.Contains(options, "--nats") {
		s.data = filepath.Join(dir, "data")
	}
	return s
}

func (s *site) args(more ...string) []string {
	args := []string{"-k", s.KeyFile, "--data", s.data}
	if !strings.Contains(fmt.Sprint(s.options, more), "--lane") {
		args = append(args, "--listen", "127.0.0.1:0")
	}
	return slices.Concat(args, s.options, more)
}

const withMetrics = "--metrics=127.0.0.1:0"

func (s *site) start(more ...string) *rig.Gateway {
	s.t.Helper()
	g := must(rig.StartGateway(binary, s.args(more...)...))(s.t)
	reap(s.t, g.Process)
	return g
}

// reap kills a process when the test ends, and shows its output if the test failed.
func reap(t *testing.T, p *rig.Process) {
	t.Cleanup(func() {
		p.Kill()
		if t.Failed() {
			t.Logf("process %d:\n%s", p.PID(), p.Output())
		}
	})
}

// refuses checks that a gateway exits with a status and a message, and returns its output.
func (s *site) refuses(status int, message string, more ...string) string {
	s.t.Helper()
	p := must(rig.Start(nil, binary, s.args(more...)...))(s.t)
	if got := p.Wait(); got != status || !strings.Contains(p.Output(), message) {
		s.t.Errorf("exit status %d, want %d with %q:\n%s", got, status, message, p.Output())
	}
	return p.Output()
}

// seal returns a cell for each message.
func (s *site) seal(messages ...string) (cells []byte) {
	for _, m := range messages {
		var err error
		if cells, err = s.Sender.Encrypt(cells, []byte(m)); err != nil {
			s.t.Error(err)
		}
	}
	return cells
}

func numbered(prefix string, n int) []string {
	messages := make([]string, n)
	for i := range messages {
		messages[i] = fmt.Sprint(prefix, "/", i)
	}
	return messages
}

func (s *site) cellSize() int { return s.Master.Params().SanitizedSize() }

func (s *site) post(g *rig.Gateway, body []byte) rig.Reply {
	s.t.Helper()
	return must(rig.Do(s.t.Context(), http.MethodPost, g.URL+"/cells", body))(s.t)
}

func (s *site) get(url string) rig.Reply {
	s.t.Helper()
	return must(rig.Do(s.t.Context(), http.MethodGet, url, nil))(s.t)
}

func (s *site) head(url string) rig.Reply {
	s.t.Helper()
	return must(rig.Do(s.t.Context(), http.MethodHead, url, nil))(s.t)
}

// awaitExpiry asks for the headers alone, since a body may break off as it expires.
func (s *site) awaitExpiry(g *rig.Gateway, n int) {
	s.t.Helper()
	eventually(s.t, fmt.Sprint("cell ", n, " has expired"), func() bool {
		return s.head(fmt.Sprint(g.URL, "/board?from=", n)).Status == http.StatusGone
	})
}

// deliver posts until the gateway acknowledges.
func (s *site) deliver(g *rig.Gateway, body []byte) {
	s.t.Helper()
	eventually(s.t, "cells are acknowledged", func() bool { return s.post(g, body).Status == http.StatusAccepted })
}

func (s *site) metric(g *rig.Gateway, name string) float64 {
	s.t.Helper()
	value, ok := must(g.Metrics(s.t.Context()))(s.t)[name]
	if !ok {
		s.t.Fatalf("no metric %s", name)
	}
	return value
}

func (s *site) rejected(g *rig.Gateway, lane, cause string) float64 {
	s.t.Helper()
	return s.metric(g, fmt.Sprintf("acegate_lane_cells_rejected_total{cause=%q,lane=%q}", cause, lane))
}

func wantReply(t *testing.T, r rig.Reply, status int, text string) {
	t.Helper()
	if r.Status != status || !strings.Contains(string(r.Body), text) {
		t.Errorf("got %d %.200q, want %d with %q", r.Status, r.Body, status, text)
	}
}
