//go:build linux

package e2e

import (
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/nats-io/jwt/v2"
	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
	"github.com/nats-io/nkeys"

	"github.com/acecore/acecore/gateway/internal/rig"
)

// admin connects as the operator of a node would.
func (n *node) admin() jetstream.JetStream {
	conn := must(nats.Connect(n.address, nats.Timeout(rig.Patience)))(n.t)
	n.t.Cleanup(conn.Close)
	return must(jetstream.New(conn, jetstream.WithDefaultTimeout(rig.Patience)))(n.t)
}

// wantSick waits for the gateway to name a fault, and checks that it takes no cells.
func (s *site) wantSick(g *rig.Gateway, cause string) {
	s.t.Helper()
	eventually(s.t, "the health check says "+cause, func() bool { return strings.Contains(string(s.get(g.Operator+"/healthz").Body), cause) })
	wantReply(s.t, s.post(g, s.seal("refused")), http.StatusServiceUnavailable, "cannot store")
}

func TestUnsafeStreamSettings(t *testing.T) {
	t.Parallel()
	n := newNode(t, "127.0.0.1:-1", "")
	s := newSite(t, "--nats", "nats://"+n.address, "--rate=20", withMetrics)
	g, js := s.start(), n.admin()
	good := must(js.Stream(t.Context(), "ACEGATE_QUEUE"))(t).CachedInfo().Config

	// Not even the first cell after the change is acknowledged.
	changed := good
	changed.Retention = jetstream.InterestPolicy
	must(js.UpdateStream(t.Context(), changed))(t)
	wantReply(t, s.post(g, s.seal("dropped")), http.StatusServiceUnavailable, "cannot store")
	s.wantSick(g, "retention: limits")
	g.Kill()
	s.refuses(1, "retention: limits")
	must(js.UpdateStream(t.Context(), good))(t)
	g = s.start()
	s.deliver(g, s.seal("kept"))
	if _, got := s.drain(g); !slices.Contains(got, "kept") {
		t.Errorf("the board has %q", got)
	}
	g.Kill()

	for want, change := range map[string]func(*jetstream.StreamConfig){
		"storage: file":             func(c *jetstream.StreamConfig) { c.Storage = jetstream.MemoryStorage },
		"persist_mode: default":     func(c *jetstream.StreamConfig) { c.PersistMode = jetstream.AsyncPersistMode },
		"retention: limits":         func(c *jetstream.StreamConfig) { c.Retention = jetstream.WorkQueuePolicy },
		"has a limit":               func(c *jetstream.StreamConfig) { c.MaxBytes = 1 << 30 },
		"max_msg_size":              func(c *jetstream.StreamConfig) { c.MaxMsgSize = 1000 },
		"no_ack":                    func(c *jetstream.StreamConfig) { c.NoAck = true },
		"NATS before 2.10":          func(c *jetstream.StreamConfig) { c.Metadata = nil },
		"restore all three streams": func(*jetstream.StreamConfig) {},
	} {
		changed = good
		change(&changed)
		check(t, js.DeleteStream(t.Context(), good.Name))
		must(js.CreateStream(t.Context(), changed))(t)
		s.refuses(1, want)
	}
}

func TestNATSComesBackShorter(t *testing.T) {
	t.Parallel()
	for _, stream := range []string{"ACEGATE_BOARD", "ACEGATE_QUEUE"} {
		n := newNode(t, freeAddresses(t, 1)[0], "")
		s := newSite(t, "--nats", "nats://"+n.address, "--rate=20", "--lead=400ms", withMetrics)
		g := s.start()
		s.deliver(g, s.seal("early"))
		live, aside := filepath.Join(filepath.Dir(n.config), "jetstream/$G/streams", stream), t.TempDir()
		n.Stop()
		check(t, os.CopyFS(aside+"/short", os.DirFS(live)))
		n.start()
		s.deliver(g, s.seal("late"))
		s.wantMessages(g, "early", "late")

		swap := func(out, in string) {
			n.Stop()
			check(t, os.Rename(live, aside+out))
			check(t, os.Rename(aside+in, live))
			n.start()
		}
		swap("/whole", "/short")
		s.wantSick(g, "NATS has lost acknowledged records: "+stream)
		must(g.Await("NATS has lost acknowledged records"))(t)
		swap("/short", "/whole")
		s.deliver(g, s.seal("mended"))
		s.wantMessages(g, "early", "late", "mended")
	}
}

func TestPurgedCellsAreReported(t *testing.T) {
	t.Parallel()
	n := newNode(t, "127.0.0.1:-1", "")
	s := newSite(t, "--nats", "nats://"+n.address, "--rate=1", "--queue=1000", withMetrics)
	g := s.start()
	s.deliver(g, s.seal(numbered("first", 6)...)) // keeps the schedule busy
	s.deliver(g, s.seal("purged", "too"))
	check(t, must(n.admin().Stream(t.Context(), "ACEGATE_QUEUE"))(t).Purge(t.Context()))
	_, posted := s.drain(g) // so the lane is not stuck
	must(g.Await("in neither the queue nor the board"))(t)
	if lost := s.metric(g, "acegate_cells_lost_total"); int(lost)+len(posted) != 8 {
		t.Errorf("%v cells count as lost, and the board has %q", lost, posted)
	}
}

func TestPayloadLimitIsLowered(t *testing.T) {
	t.Parallel()
	n := newNode(t, freeAddresses(t, 1)[0], "max_payload: 1MB")
	s := newSiteOf(t, 16<<10, "--nats", "nats://"+n.address, "--rate=20", withMetrics)
	g := s.start()
	config := string(must(os.ReadFile(n.config))(t))
	set := func(limit string) {
		check(t, os.WriteFile(n.config, []byte(strings.Replace(config, "1MB", limit, 1)), 0o600))
		n.Signal(syscall.SIGHUP)
	}
	set("8KB")
	s.wantSick(g, "set max_payload")
	set("1MB")
	s.deliver(g, s.seal("again"))
	s.wantMessages(g, "again")
}

func TestLoneLeafNode(t *testing.T) {
	t.Parallel()
	hub := freeAddresses(t, 1)[0]
	newNode(t, "127.0.0.1:-1", "leafnodes { listen: "+hub+" }")
	leaf := newNode(t, "127.0.0.1:-1", fmt.Sprintf("server_name: leaf\nleafnodes { remotes: [{url: \"nats://%s\"}] }", hub))
	s := newSite(t, "--nats", "nats://"+leaf.address)
	s.wantMessages(s.start())
}

// An account lives on a server in operator mode.
type account struct {
	*node
	key nkeys.KeyPair
}

func newAccount(t *testing.T, limit func(*jwt.OperatorLimits)) *account {
	operator, system, key := must(nkeys.CreateOperator())(t), must(nkeys.CreateAccount())(t), must(nkeys.CreateAccount())(t)
	public := func(k nkeys.KeyPair) string { return must(k.PublicKey())(t) }
	claims := jwt.NewAccountClaims(public(key))
	claims.Limits.DiskStorage, claims.Limits.Streams, claims.Limits.Consumer = jwt.NoLimit, 3, jwt.NoLimit
	limit(&claims.Limits)
	return &account{newNode(t, "127.0.0.1:-1", fmt.Sprintf("operator: %q\nsystem_account: %s\nresolver: MEMORY\nresolver_preload { %[2]s: %q, %s: %q }\nauthorization { timeout: 30 }",
		must(jwt.NewOperatorClaims(public(operator)).Encode(operator))(t),
		public(system), must(jwt.NewAccountClaims(public(system)).Encode(operator))(t),
		public(key), must(claims.Encode(operator))(t))), key}
}

// writeCreds gives a user the permissions that the manual lists, and no others.
func (a *account) writeCreds(name string, change func(*jwt.UserClaims)) {
	t := a.t
	user := must(nkeys.CreateUser())(t)
	claims := jwt.NewUserClaims(must(user.PublicKey())(t))
	manual := string(must(os.ReadFile(filepath.Join(checkout, "docs/gateway.md")))(t))
	for verb, allow := range map[string]*jwt.StringList{"publish": &claims.Pub.Allow, "subscribe": &claims.Sub.Allow} {
		for _, m := range regexp.MustCompile(`(?m)^ +`+verb+` +(\S+)$`).FindAllStringSubmatch(manual, -1) {
			allow.Add(expandBraces(m[1])...)
		}
		if len(*allow) == 0 {
			t.Fatal("the manual has no permission to", verb)
		}
	}
	change(claims)
	check(t, os.WriteFile(name, must(jwt.FormatUserConfig(must(claims.Encode(a.key))(t), must(user.Seed())(t)))(t), 0o600))
}

func expandBraces(pattern string) (all []string) {
	before, rest, found := strings.Cut(pattern, "{")
	if !found {
		return []string{pattern}
	}
	choices, after, _ := strings.Cut(rest, "}")
	for choice := range strings.SplitSeq(choices, ",") {
		all = append(all, expandBraces(before+choice+after)...)
	}
	return all
}

func TestOperatorMode(t *testing.T) {
	t.Parallel()
	a := newAccount(t, func(l *jwt.OperatorLimits) { l.MaxBytesRequired = true })
	creds := filepath.Join(t.TempDir(), "gateway.creds")
	s := newSite(t, "--nats", "nats://"+a.address, "--nats-creds", creds, "--rate=20", "--retain=40", withMetrics)
	a.writeCreds(creds, func(c *jwt.UserClaims) { c.Pub.Deny.Add("$JS.API.STREAM.CREATE.>") })
	s.refuses(1, "Permissions Violation")

	a.writeCreds(creds, func(*jwt.UserClaims) {})
	g := s.start()
	s.deliver(g, s.seal("least"))
	s.wantMessages(g, "least")
	s.awaitExpiry(g, 1)
	if g.Stop(); strings.Contains(g.Output(), "Violation") {
		t.Error("the manual's permissions are too few")
	}
	s.refuses(1, "max_bytes of at least", "--retain=1000000")

	// Credentials that expire are told of once, and read again from their file.
	eventually(t, "a gateway starts before its credentials expire", func() bool {
		a.writeCreds(creds, func(c *jwt.UserClaims) { c.Expires = time.Now().Add(3 * time.Second).Unix() })
		var err error
		g, err = rig.StartGateway(binary, s.args()...)
		return err == nil
	})
	reap(t, g.Process)
	s.wantSick(g, "not connected")
	warningsAfter := func(tries int) int {
		eventually(t, "the gateway tries again", func() bool { return strings.Count(a.Output(), "authentication error") >= tries })
		return strings.Count(g.Output(), "level=WARN")
	}
	if first, later := warningsAfter(3), warningsAfter(10); first == 0 || later > first+2 {
		t.Errorf("%d warnings, and %d after more tries", first, later)
	}
	a.writeCreds(creds, func(*jwt.UserClaims) {})
	s.deliver(g, s.seal("renewed"))
}

func TestAccountPayloadLimit(t *testing.T) {
	t.Parallel()
	a := newAccount(t, func(l *jwt.OperatorLimits) { l.Payload = 64 << 10 })
	creds := filepath.Join(t.TempDir(), "gateway.creds")
	a.writeCreds(creds, func(*jwt.UserClaims) {})
	s := newSite(t, "--nats", "nats://"+a.address, "--nats-creds", creds)
	for range 10 {
		s.refuses(1, "up to 65536 bytes")
	}
}
