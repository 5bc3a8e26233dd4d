//go:build linux

package clienttest

import (
	"crypto/ed25519"
	"crypto/rand"
	"crypto/x509"
	"encoding/pem"
	"fmt"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/acecore/acecore/ace"
)

func TestAFolderArrivesInEverySuite(t *testing.T) {
	t.Parallel()
	for suite, files := range map[ace.Suite]int{ace.Ristretto255: 1000, ace.Compact: 20, ace.PostQuantum: 20} {
		t.Run(suite.String(), func(t *testing.T) {
			t.Parallel()
			s := newSite(t, ace.Config{Suite: suite, Capacity: 1024})
			for i := range files {
				s.fill(fmt.Sprintf("folder/%d/.file %d", i%7, i), i%1100)
			}
			s.fill("folder/large", 50_000)
			s.check(os.Symlink(s.path("sender.key"), s.path("folder/link")))
			s.check(syscall.Mkfifo(s.path("folder/pipe"), 0o600))
			g := s.startGateway(quick...)
			follower := s.receive(g.URL, "--follow", "--state", "state")
			s.send(g.URL, "folder/1/..").want(0, "skipped folder/1/../link", "skipped folder/1/../pipe")
			s.send(g.URL).feed("\x00no line end").want(0)
			if said := follower.awaitOutput("\x00no line end").stop().messages(); said != "" {
				t.Errorf("the receiver said:\n%s", said)
			}
			s.wantSame("folder", "in/folder")

			s.check(os.RemoveAll(s.path("in")))
			if s.receive(g.URL, "--state", "state").want(0).output() != "" || len(s.hashes("in")) > 0 {
				t.Error("something was delivered twice")
			}
		})
	}
}

func TestAFileLargerThanTheQueueAndTheMemoryArrives(t *testing.T) {
	t.Parallel()
	s := newSite(t, ace.Config{Capacity: 128 << 10})
	s.fill("folder/large", 100<<20)
	g := s.startGateway("--rate", "200", "--lead", "200ms", "--queue", "500")
	follower := s.receive(g.URL, "--follow", "--state", "state")
	sender := s.send(g.URL, "folder").want(0)
	s.await("the file", s.exists("in/folder/large"))
	for _, c := range []*command{sender, follower.stop()} {
		t.Logf("ace %s took %.0f MiB", c.cmd.Args[1], c.peakMiB())
		if c.peakMiB() == 0 || c.peakMiB() >= 64 {
			t.Error("want less than 64 MiB")
		}
	}
	s.wantSame("folder", "in/folder")
}

func TestLinesOfManySendersNeverMix(t *testing.T) {
	t.Parallel()
	s := newSite(t, ace.Config{Capacity: 256})
	g := s.startGateway(quick...)
	follower := s.receive(g.URL, "--follow")
	long := strings.Repeat("a", 1000)
	a, b := s.send(g.URL, "--lines"), s.send(g.URL, "--lines")
	a.write("a1\n" + long)
	follower.awaitOutput("a1\n")
	b.write("b1\nb")
	follower.awaitOutput("b1\n")
	a.feed("2\n").want(0)
	follower.awaitOutput("a2\n")
	b.signal(syscall.SIGTERM).want(bySignal, "only the first 3 bytes")
	if got := follower.stop().output(); got != "a1\nb1\n"+long+"2\n" {
		t.Errorf("got %q", got)
	}
}

func TestSendSaysWhatWasNotSent(t *testing.T) {
	t.Parallel()
	s := newSite(t, ace.Config{})
	s.fill("folder/a", 10)
	s.fill("folder/\x1b\xff", 10)
	s.fill("folder/z", 10)
	g := s.startGateway(quick...)
	if said := s.send(g.URL, "folder").want(1, `not sent: folder/\x1b`, "2 files sent, and 1 not").messages(); strings.Contains(said, "\x1b") {
		t.Errorf("a name is printed raw: %q", said)
	}
	s.send(g.URL, "folder/a", "missing").want(1, "missing", "nothing was sent")
	s.send(g.URL, "/dev/null").want(1, "no regular file")
	s.send(g.URL+"/cells", "folder").want(1, "without /cells")

	failing := s.startProxy(g.URL, func(w http.ResponseWriter, r *http.Request, forward http.Handler) {
		if r.Method == http.MethodPost {
			panic(http.ErrAbortHandler)
		}
		forward.ServeHTTP(w, r)
	})
	s.send(failing.URL, "--retry-for", "1ms", "folder/a", "folder/z").want(1, "not sent: folder/a\n", "not sent: folder/z\n", "0 files sent, and 2 not")
}

func TestNoCellOfAnOldGenerationIsSent(t *testing.T) {
	t.Parallel()
	s := newSite(t, ace.Config{})
	updated := must(s.Master.Update(nil, ace.Revoked{Senders: []string{s.Sender.Role()}}))
	s.writeKey("sanitizer.key", updated.SanitizerKey())
	g := s.startGateway(quick...)
	watched := s.startProxy(g.URL, func(w http.ResponseWriter, r *http.Request, forward http.Handler) {
		if r.Method == http.MethodPost {
			t.Error("cells were sent")
		}
		forward.ServeHTTP(w, r)
	})
	s.send(watched.URL, "sender.key").want(1, "of generation 0", "takes generation 1", "nothing was sent", "ace update")

	s.writeKey("sender.key", must(updated.SenderKey(s.Sender.Role())))
	s.send(g.URL, "--lines").feed("new key").want(0)
	s.receive(g.URL, "--follow").awaitOutput("new key\n").stop()

	other := newSite(t, ace.Config{})
	other.send(watched.URL, "sender.key").want(1, "another system", "ace inspect")
	other.receive(g.URL).want(1, "another system")
	other.receive(g.URL, "-k", s.path("receiver.key")).want(0).awaitOutput("new key\n")
}

func TestARunningSenderStopsWhenTheGatewayGetsANewKey(t *testing.T) {
	t.Parallel()
	s := newSite(t, ace.Config{})
	g := s.startGateway("--lane", "to=127.0.0.1:0", "--lane", "from=127.0.0.1:0,share=0")
	s.send(g.Lanes["from"], "sender.key").want(1, "only reads", "nothing was sent")
	sender := s.send(g.Lanes["to"], "--lines").write("before\n")
	s.receive(g.Lanes["from"], "--follow").awaitOutput("before\n").stop()

	s.writeKey("sanitizer.key", must(s.Master.Update(nil, ace.Revoked{Senders: []string{s.Sender.Role()}})).SanitizerKey())
	g.Signal(syscall.SIGHUP)
	s.await("the new key", func() bool { return s.board(g.URL).Number("Ace-Generation") == 1 })
	sender.feed("after\n").want(1, "takes generation 1", "only the first")
}

func TestReceiveTellsOfMissedCellsAndGoesOn(t *testing.T) {
	t.Parallel()
	s := newSite(t, ace.Config{Capacity: 256})
	g := s.startGateway("--rate", "200", "--lead", "200ms", "--retain", "200")
	s.await("a first cell", func() bool { return s.board(g.URL).Number("Ace-Next") > 1 })
	s.receive(g.URL, "--state", "state").want(0)
	place := s.board(g.URL).Number("Ace-Next")
	s.await("the place to expire", func() bool {
		return s.statusOf(fmt.Sprintf("%s/board?from=%d", g.URL, place)) == http.StatusGone
	})
	s.receive(g.URL, "--state", "state").want(1, "expired before they were read")

	g.Kill()
	s.check(os.RemoveAll(s.path("data")))
	g = s.startGateway(quick...)
	s.send(g.URL).feed("on the new board").want(0)
	s.receive(g.URL, "--state", "state", "--follow").awaitOutput("on the new board").signal(syscall.SIGTERM).want(1, "another board")
	s.receive(g.URL, "--state", "state").want(0)
}

func TestTLSAndSeveralURLs(t *testing.T) {
	t.Parallel()
	s := newSite(t, ace.Config{})
	// One certificate is the authority, the gateway's and the client's.
	public, private, err := ed25519.GenerateKey(nil)
	s.check(err)
	c := &x509.Certificate{IsCA: true, BasicConstraintsValid: true, IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)}, NotAfter: time.Now().Add(time.Hour)}
	for name, block := range map[string]*pem.Block{
		"cert": {Type: "CERTIFICATE", Bytes: must(x509.CreateCertificate(rand.Reader, c, c, public, private))},
		"key":  {Type: "PRIVATE KEY", Bytes: must(x509.MarshalPKCS8PrivateKey(private))},
	} {
		s.check(os.WriteFile(s.path(name), pem.EncodeToMemory(block), 0o600))
	}
	pair := []string{"--tls-cert", s.path("cert"), "--tls-key", s.path("key")}
	g := s.startGateway(slices.Concat(quick, pair, []string{"--tls-client-ca", s.path("cert")})...)
	s.send(g.URL, pair...).want(1, "unknown authority", "--tls-ca")
	s.send(strings.Replace(g.URL, "https", "http", 1)).want(1, "nothing was sent")
	s.send(g.URL, "--tls-ca", "cert").want(1, "nothing was sent")

	broken := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) { panic(http.ErrAbortHandler) }))
	defer broken.Close()
	secure := append([]string{"--tls-ca", "cert"}, pair...)
	s.send(broken.URL, append(secure, "--to", g.URL)...).feed("secure").want(0)
	s.receive(broken.URL+","+g.URL, append(secure, "--follow")...).awaitOutput("secure").stop()
}
