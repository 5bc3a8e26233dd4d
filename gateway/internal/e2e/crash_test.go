//go:build linux

package e2e

import (
	"errors"
	"io"
	"math/rand/v2"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"github.com/acecore/acecore/gateway/internal/rig"
)

func TestKillUnderLoad(t *testing.T) {
	t.Parallel()
	// The cells are large enough that NATS starts, rewrites and drops files meanwhile.
	s := newSiteOf(t, 32<<10, "--rate=100", "--queue=300", "--retain=1000000", "--lead=400ms")
	g := s.start()
	l := s.startLoad(g)
	random := rand.New(rand.NewPCG(*seed, 0))
	for range 10 {
		l.progress()
		// Long enough to fall, at times, in the tidying that starts after two seconds.
		time.Sleep(time.Duration(random.Int64N(int64(2200 * time.Millisecond))))
		g.Kill()

		early := must(rig.Start(nil, binary, s.args()...))(t)
		time.Sleep(time.Duration(random.Int64N(int64(100 * time.Millisecond))))
		early.Kill() // while it recovers

		g = s.start()
		l.gateways[0].Store(g)
	}
	l.progress()
	l.verify()
}

func TestKillWhileExpiring(t *testing.T) {
	t.Parallel()
	s := newSiteOf(t, 128<<10, "--rate=40", "--retain=400", "--lead=400ms")
	g := s.start("--retain=20")
	random := rand.New(rand.NewPCG(*seed, 3))
	for range 4 {
		s.awaitExpiry(g, int(s.head(g.URL+"/board").Number("Ace-Oldest")))
		shown := s.head(g.URL + "/board").Number("Ace-Next")
		time.Sleep(time.Duration(random.Int64N(int64(5 * time.Millisecond))))
		g.Kill()

		// With a longer retention, all that is left can be read at leisure.
		g = s.start()
		r := s.get(g.URL + "/board")
		if first := r.Number("Ace-First"); r.Status != http.StatusOK || first+20 > shown || r.Number("Ace-Next") < shown {
			t.Fatalf("the board had reached %d; now: status %d, %v", shown, r.Status, r.Header)
		}
		g.Kill()
		g = s.start("--retain=20")
	}
}

func TestKillWhileCreating(t *testing.T) {
	t.Parallel()
	random := rand.New(rand.NewPCG(*seed, 2))
	for range 8 {
		s := newSite(t)
		p := must(rig.Start(nil, binary, s.args()...))(t)
		reap(t, p)
		for start := time.Now(); time.Since(start) < rig.Patience; time.Sleep(time.Millisecond) {
			// Either aside or in place.
			if len(must(filepath.Glob(s.data+"/*/jetstream/*/streams/*"))(t))+len(must(filepath.Glob(s.data+"/jetstream"))(t)) > 0 {
				break
			}
		}
		time.Sleep(time.Duration(random.Int64N(int64(10 * time.Millisecond))))
		p.Kill()
		g := s.start()
		s.deliver(g, s.seal("first"))
		g.Kill()
	}
}

func TestReplayOutlivesTheCell(t *testing.T) {
	t.Parallel()
	s := newSite(t, "--rate=50", "--retain=10", "--lead=400ms", withMetrics)
	g := s.start()
	cell := s.seal("once")
	s.deliver(g, cell)
	s.deliver(g, s.seal("the newest record is never trimmed"))
	eventually(t, "the queue is empty", func() bool { return s.metric(g, "acegate_queue_cells") == 0 })
	s.awaitExpiry(g, int(s.metric(g, "acegate_board_cells_total")))
	g.Kill()

	g = s.start()
	wantReply(t, s.post(g, cell), http.StatusAccepted, "")
	if rejected := s.metric(g, "acegate_cells_rejected_total"); rejected != 1 {
		t.Errorf("%v cells rejected, want the replay", rejected)
	}
}

func TestSIGTERM(t *testing.T) {
	t.Parallel()
	s := newSite(t, "--timeout=1m")
	g := s.start()
	following, followed := make(chan struct{}, 1), make(chan error, 1)
	go func() {
		followed <- rig.Follow(t.Context(), g.URL, 1, s.cellSize(), func([]byte) bool {
			select {
			case following <- struct{}{}:
			default:
			}
			return true
		})
	}()
	select {
	case <-following:
	case err := <-followed:
		t.Fatal("the follower ended early:", err)
	}

	// The gateway asks for the body once it is handling the request.
	cell := s.seal("under way")
	c := dial(t, g, "POST /cells HTTP/1.1\r\nHost: a\r\nExpect: 100-continue\r\nContent-Length: %d\r\n\r\n", len(cell))
	c.wantStatus(http.StatusContinue)
	g.Signal(syscall.SIGTERM)
	if err := <-followed; !errors.Is(err, io.EOF) {
		t.Errorf("the follower got %v, want a clean end", err)
	}
	must(c.Write(cell))(t)
	c.wantStatus(http.StatusAccepted)
	if status := g.Wait(); status != 0 || !strings.HasSuffix(g.Output(), "msg=stopped\n") {
		t.Errorf("exit status %d", status)
	}
	s.wantMessages(s.start(), "under way")
}

// fullDisk runs a load through a time in which writes fail. With restart the
// gateway is also killed during that time.
func fullDisk(s *site, restart bool, fill, free func(*rig.Gateway)) {
	t := s.t
	g := s.start()
	l := s.startLoad(g)
	l.progress()
	fill(g)
	must(g.Await(`storage fails`))(t)
	r := s.post(g, s.seal("refused"))
	if wantReply(t, r, http.StatusServiceUnavailable, "cannot store"); r.Number("Retry-After") == 0 {
		t.Error("no Retry-After")
	}
	wantReply(t, s.get(g.Operator+"/healthz"), http.StatusServiceUnavailable, "storage")
	wantReply(t, s.get(g.URL+"/board?from=1"), http.StatusOK, "")
	if restart {
		g.Kill()
		s.refuses(1, "no space left on device")
		free(g)
		g = s.start()
		l.gateways[0].Store(g)
	} else {
		free(g)
	}
	l.progress()
	eventually(t, "the gateway is healthy", func() bool { return s.get(g.Operator+"/healthz").Status == http.StatusOK })
	l.verify()
}

func diskSite(t *testing.T) *site {
	return newSiteOf(t, 2048, "--rate=100", "--queue=200", "--lead=400ms", withMetrics)
}

// TestFileSizeLimit makes writes fail in a way that needs no privilege.
func TestFileSizeLimit(t *testing.T) {
	t.Parallel()
	var usual unix.Rlimit
	check(t, unix.Getrlimit(unix.RLIMIT_FSIZE, &usual))
	limit := func(bytes uint64) func(*rig.Gateway) {
		return func(g *rig.Gateway) {
			check(t, unix.Prlimit(g.PID(), unix.RLIMIT_FSIZE, &unix.Rlimit{Cur: bytes, Max: usual.Max}, nil))
		}
	}
	fullDisk(diskSite(t), false, limit(1<<20), limit(usual.Cur))
}

// TestFullDisk fills a small tmpfs. It runs itself again in a mount namespace,
// so that nothing stays mounted.
func TestFullDisk(t *testing.T) {
	t.Parallel()
	const insideVar = "ACEGATE_TEST_NAMESPACE"
	if os.Getenv(insideVar) == "" {
		cmd := exec.CommandContext(t.Context(), os.Args[0], "-test.run=^TestFullDisk$", "-test.v")
		cmd.Env = append(os.Environ(), insideVar+"=1", binaryVar+"="+binary)
		cmd.SysProcAttr = &syscall.SysProcAttr{
			Cloneflags:  syscall.CLONE_NEWUSER | syscall.CLONE_NEWNS,
			UidMappings: []syscall.SysProcIDMap{{HostID: os.Getuid(), Size: 1}},
			GidMappings: []syscall.SysProcIDMap{{HostID: os.Getgid(), Size: 1}},
		}
		out, err := cmd.CombinedOutput()
		if cmd.Process == nil || strings.Contains(string(out), noMount) {
			t.Skipf("%s here, so TestFileSizeLimit alone covers failing writes: %v\n%s", noMount, err, out)
		} else if err != nil {
			t.Fatalf("%v\n%s", err, out)
		}
		return
	}
	t.Run("by the gateway", filledByTheGateway)
	for name, restart := range map[string]bool{"running": false, "restarted": true} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			s, disk := diskSite(t), smallDisk(t)
			s.data = filepath.Join(disk, "data")
			ballast := filepath.Join(disk, "ballast")
			fullDisk(s, restart, func(*rig.Gateway) {
				if err := os.WriteFile(ballast, make([]byte, 64<<20), 0o600); !errors.Is(err, syscall.ENOSPC) {
					t.Fatalf("filling the disk: %v", err)
				}
			}, func(*rig.Gateway) { check(t, os.Remove(ballast)) })
		})
	}
}

const noMount = "cannot mount a tmpfs"

func smallDisk(t *testing.T) string {
	disk := t.TempDir()
	if err := unix.Mount("tmpfs", disk, "tmpfs", 0, "size=64m"); err != nil {
		t.Skip(noMount, err)
	}
	t.Cleanup(func() { check(t, unix.Unmount(disk, unix.MNT_DETACH)) })
	return disk
}

func filledByTheGateway(t *testing.T) {
	t.Parallel()
	s := newSiteOf(t, 256<<10, "--rate=100")
	s.data = filepath.Join(smallDisk(t), "data")
	g := s.start()
	must(g.Await(`(?s)the disk cannot hold --retain.*storage fails`))(t)
	g.Stop()
	s.refuses(1, "lower --retain") // which must not use up the chance of the next start

	g = s.start("--retain=20", "--rate=5")
	end := s.head(g.URL + "/board").Number("Ace-Next")
	s.deliver(g, s.seal("after"))
	found := false
	check(t, rig.Follow(t.Context(), g.URL, end, s.cellSize(), func(cell []byte) bool {
		m, _ := s.Reader.Decrypt(nil, cell)
		found = string(m) == "after"
		return !found
	}))
}
