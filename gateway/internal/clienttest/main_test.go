//go:build linux

// Package clienttest tests "ace send" and "ace receive" against a real acegate on loopback.
package clienttest

import (
	"crypto/sha256"
	"encoding"
	"flag"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"math/rand/v2"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/acecore/acecore/ace"
	"github.com/acecore/acecore/gateway/internal/rig"
)

var seed = flag.Uint64("seed", 1, "seed for kills and cuts")

var acePath, gatewayPath string

func TestMain(m *testing.M) {
	if err := run(m); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

func run(m *testing.M) error {
	if flag.Parse(); testing.Short() {
		fmt.Println("-short leaves out the tests with real processes")
		return nil
	}
	dir, err := os.MkdirTemp("", "clienttest")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir) //nolint:errcheck // temporary
	acePath, gatewayPath = filepath.Join(dir, "ace"), filepath.Join(dir, "acegate")
	if out, err := exec.Command("go", "build", "-C", "../../..", "-o", acePath, "./cmd/ace").CombinedOutput(); err != nil {
		return fmt.Errorf("building ace: %w\n%s", err, out)
	}
	if err := rig.Build(gatewayPath); err != nil {
		return err
	}
	m.Run()
	return nil
}

// must is for steps that fail only if the test itself is broken.
func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// A site is a system, and a working folder with its keys in sender.key and receiver.key.
type site struct {
	testing.TB
	*rig.System
	dir string
}

func newSite(t testing.TB, c ace.Config) *site {
	const roles = 3
	s := &site{TB: t, dir: t.TempDir()}
	s.System = must(rig.NewSystem(s.dir, roles, c))
	s.writeKey("sender.key", s.Sender)
	s.writeKey("receiver.key", s.Reader)
	return s
}

func (s *site) check(err error) {
	s.Helper()
	if err != nil {
		s.Fatal(err)
	}
}

func (s *site) path(name string) string { return filepath.Join(s.dir, name) }

func (s *site) create(name string) *os.File {
	s.check(os.MkdirAll(filepath.Dir(s.path(name)), 0o700))
	return must(os.Create(s.path(name)))
}

func (s *site) writeKey(name string, key encoding.TextMarshaler) {
	s.check(os.WriteFile(s.path(name), must(key.MarshalText()), 0o600))
}

// fill writes a file of noise, which depends on its name.
func (s *site) fill(name string, size int) {
	f := s.create(name)
	must(io.CopyN(f, rand.NewChaCha8(sha256.Sum256([]byte(name))), int64(size)))
	s.check(f.Close())
}

// hashes describes each file below a folder, hidden ones too.
func (s *site) hashes(folder string) map[string]string {
	files, tree := map[string]string{}, os.DirFS(s.path(folder))
	s.check(fs.WalkDir(tree, ".", func(name string, e fs.DirEntry, err error) error {
		if err != nil || !e.Type().IsRegular() {
			return err
		}
		f, hash := must(tree.Open(name)), sha256.New()
		must(io.Copy(hash, f))
		files[name] = string(hash.Sum(nil))
		return f.Close()
	}))
	return files
}

func (s *site) wantSame(sent, received string) {
	s.Helper()
	if want, got := s.hashes(sent), s.hashes(received); len(want) == 0 || !maps.Equal(got, want) {
		s.Errorf("%s differs from %s: it has %d files of %d: %.500v", received, sent, len(got), len(want), fmt.Sprint(slices.Sorted(maps.Keys(got))))
	}
}

// quick are a gateway's options for a test that is not about them.
var quick = []string{"--rate", "200", "--lead", "200ms"}

func (s *site) startGateway(options ...string) *rig.Gateway {
	s.Helper()
	g, err := rig.StartGateway(gatewayPath, append([]string{"-k", s.KeyFile, "--data", s.path("data")}, options...)...)
	s.check(err)
	s.Cleanup(g.Kill)
	return g
}

func (s *site) board(url string) rig.Reply {
	s.Helper()
	r, err := rig.Do(s.Context(), http.MethodHead, url+"/board", nil)
	s.check(err)
	return r
}

func (s *site) await(what string, holds func() bool) {
	s.Helper()
	s.awaitFor(rig.Patience, what, holds)
}

func (s *site) awaitFor(patience time.Duration, what string, holds func() bool) {
	s.Helper()
	for start := time.Now(); !holds(); time.Sleep(20 * time.Millisecond) {
		if time.Since(start) > patience {
			s.Fatalf("gave up waiting for %s", what)
		}
	}
}

func (s *site) exists(name string) func() bool {
	return func() bool {
		_, err := os.Stat(s.path(name))
		return err == nil
	}
}

func (s *site) statusOf(url string) int {
	s.Helper()
	r, err := rig.Do(s.Context(), http.MethodHead, url, nil)
	s.check(err)
	return r.Status
}
