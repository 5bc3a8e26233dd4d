//go:build linux

package e2e

import (
	"context"
	"fmt"
	"math/rand/v2"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/acecore/acecore/gateway/internal/rig"
)

// A node is a NATS server in a process of its own.
type node struct {
	*rig.Process
	t       *testing.T
	config  string
	address string
}

func newNode(t *testing.T, listen, more string) *node { return newNodeIn(t, t.TempDir(), listen, more) }

func newNodeIn(t *testing.T, dir, listen, more string) *node {
	n := &node{t: t, config: filepath.Join(dir, "nats.conf")}
	config := fmt.Sprintf("listen: %s\njetstream { store_dir: %q, sync_interval: always }\n%s\n", listen, dir, more)
	check(t, os.WriteFile(n.config, []byte(config), 0o600))
	n.start()
	return n
}

func (n *node) start() {
	n.Process = must(rig.Start([]string{natsConfigVar + "=" + n.config}, os.Args[0]))(n.t)
	reap(n.t, n.Process)
	n.address = must(n.Await(`client connections on (\S+)\n`))(n.t)
}

// freeAddresses returns loopback addresses that a node can keep across a restart.
// They are below the ports that the kernel gives out, so nothing takes them by chance.
func freeAddresses(t *testing.T, n int) (addresses []string) {
	for port := 20000 + rand.IntN(10000); len(addresses) < n; port++ {
		if l, err := net.Listen("tcp", fmt.Sprint("127.0.0.1:", port)); err == nil {
			addresses = append(addresses, l.Addr().String())
			check(t, l.Close())
		} else if port > 32000 {
			t.Fatal(err)
		}
	}
	return addresses
}

// newCluster starts three nodes named 0, 1 and 2.
func newCluster(t *testing.T) (nodes []*node, urls string) {
	addresses := freeAddresses(t, 6)
	for i := range 3 {
		nodes = append(nodes, newNode(t, addresses[i], fmt.Sprintf(
			"server_name: \"%d\"\ncluster { name: test, listen: %s, routes: [\"nats://%s\"] }",
			i, addresses[3+i], strings.Join(addresses[3:], `", "nats://`))))
	}
	return nodes, "nats://" + strings.Join(addresses[:3], ",nats://")
}

// leader waits until a stream has three current copies, and returns the node that leads it.
func leader(t *testing.T, urls, stream string) (i int) {
	conn := must(nats.Connect(urls, nats.Timeout(rig.Patience)))(t)
	defer conn.Close()
	js := must(jetstream.New(conn))(t)
	eventually(t, stream+" has three copies", func() bool {
		ctx, cancel := context.WithTimeout(t.Context(), 2*time.Second)
		defer cancel()
		s, err := js.Stream(ctx, stream)
		if err != nil {
			return false
		}
		c := s.CachedInfo().Cluster
		i, err = strconv.Atoi(c.Leader)
		return err == nil && len(c.Replicas) == 2 && c.Replicas[0].Current && c.Replicas[1].Current
	})
	return i
}

func TestCluster(t *testing.T) {
	t.Parallel()
	nodes, urls := newCluster(t)
	s := newSite(t, "--nats", urls, "--rate=60", "--queue=120", "--retain=1000000")
	start := time.Now()
	l := s.startLoad(s.start(), s.start())
	random := rand.New(rand.NewPCG(*seed, 1))
	pause := func() {
		l.progress()
		time.Sleep(time.Duration(random.Int64N(int64(time.Second))))
	}
	// Each gateway dies once, so the one that keeps the schedule does.
	for i, stream := range []string{"ACEGATE_QUEUE", "ACEGATE_BOARD"} {
		pause()
		l.gateways[i].Load().Kill()
		l.progress()
		l.gateways[i].Store(s.start())

		n := nodes[leader(t, urls, stream)]
		pause()
		n.Kill()
		l.progress()
		n.start()
	}
	l.progress()
	l.verify()
	if cells, most := len(l.shown)/s.cellSize(), 60*time.Since(start).Seconds(); float64(cells) > most {
		t.Errorf("two gateways posted %d cells in the time for %.0f", cells, most)
	}
}

func TestWriterStallsAndStandsBy(t *testing.T) {
	t.Parallel()
	s := newSite(t, "--nats", "nats://"+newNode(t, "127.0.0.1:-1", "").address, "--rate=20", withMetrics)
	writer := s.start()
	s.wantMessages(writer)
	other := s.start()
	writer.Signal(syscall.SIGSTOP)
	for _, m := range []string{"a", "b", "c"} {
		s.deliver(other, s.seal(m))
	}
	s.wantMessages(other, "a", "b", "c")
	time.Sleep(3 * time.Second) // for the cells that the first would take to be trimmed
	writer.Signal(syscall.SIGCONT)
	s.wantMessages(writer, "a", "b", "c")
	eventually(t, "the first is healthy again", func() bool { return s.get(writer.Operator+"/healthz").Status == http.StatusOK })
}

func TestGatewaysMustAgree(t *testing.T) {
	t.Parallel()
	n := newNode(t, "127.0.0.1:-1", "")
	s := newSite(t, "--nats", "nats://"+n.address, "--rate=20")
	g := s.start()
	s.deliver(g, s.seal("before"))
	s.wantMessages(g, "before")
	s.refuses(1, "another gateway runs this board with --rate 20 ", "--rate=30")
	newSite(t, s.options...).refuses(1, "the stored cells belong to system")

	old := g
	old.Signal(syscall.SIGSTOP)
	eventually(t, "a gateway may change the rate", func() bool {
		var err error
		g, err = rig.StartGateway(binary, s.args("--rate=30")...)
		time.Sleep(500 * time.Millisecond)
		return err == nil
	})
	reap(t, g.Process)
	s.wantMessages(g, "before")
	old.Signal(syscall.SIGCONT)
	if status := old.Wait(); status != 1 || !strings.Contains(old.Output(), "runs this board with --rate 30 ") {
		t.Errorf("the gateway with the old rate ended with status %d", status)
	}
}

func TestNATSCredentials(t *testing.T) {
	t.Parallel()
	ca := newAuthority(t)
	cert, key := ca.issue()
	n := newNode(t, "127.0.0.1:-1", fmt.Sprintf(`authorization { user: gate, password: hunter2, timeout: 30 }
		tls { cert_file: %q, key_file: %q, ca_file: %q, verify: true, timeout: 30 }`, cert, key, ca.file))
	s := newSite(t, "--nats", "tls://gate:hunter2@"+n.address, "--nats-ca", ca.file, "--nats-cert", cert, "--nats-key", key)
	output := s.refuses(1, "Authorization Violation", "--nats", "tls://gate:hunter3@"+n.address)
	output += s.refuses(1, "percent-encode", "--nats", "tls://gate:hunter%zz@"+n.address)
	output += s.refuses(1, "unknown authority", "--nats-ca", newAuthority(t).file)
	output += s.refuses(2, "without an option", "tls://gate:hunter2@"+n.address)
	output += s.refuses(1, "missing.creds", "--nats-creds", filepath.Join(t.TempDir(), "missing.creds"))

	g := s.start()
	s.deliver(g, s.seal("over TLS"))
	s.wantMessages(g, "over TLS")
	n.Kill()
	must(g.Await("lost NATS"))(t)
	if status := g.Stop(); status != 0 {
		t.Errorf("exit status %d", status)
	}
	if output += g.Output(); strings.Contains(output, "hunter") {
		t.Errorf("a password is in the output:\n%s", output)
	}
}

func TestNATSLimits(t *testing.T) {
	t.Parallel()
	url := "nats://" + newNode(t, "127.0.0.1:-1", "").address
	newSiteOf(t, 2<<20, "--nats", url).refuses(1, "max_payload")

	s := newSite(t, "--nats", url)
	g := s.start()
	s.wantMessages(g)
	g.Kill()
	conn := must(nats.Connect(url, nats.Timeout(rig.Patience)))(t)
	defer conn.Close()
	js := must(jetstream.New(conn, jetstream.WithDefaultTimeout(rig.Patience)))(t)
	config := must(js.Stream(t.Context(), "ACEGATE_SEEN"))(t).CachedInfo().Config

	config.MaxMsgs = 1000
	must(js.UpdateStream(t.Context(), config))(t)
	s.refuses(1, "has a limit")
	config.Metadata["acegate.format"] = "3"
	must(js.UpdateStream(t.Context(), config))(t)
	s.refuses(1, `data format "3"`)
	check(t, js.DeleteStream(t.Context(), config.Name))
	s.refuses(1, "ACEGATE_SEEN is missing")
}
