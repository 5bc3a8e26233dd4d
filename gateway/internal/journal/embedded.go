package journal

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"

	"github.com/acecore/acecore/gateway/internal/alarm"
)

// embedded is a NATS server inside this process, with no port open.
type embedded struct {
	dir     string
	log     *slog.Logger
	sys     System
	cramped bool // see [Journal.Cramped]
	fault   *alarm.Alarm
	server  atomic.Pointer[server.Server]
}

// start runs a server on a folder, and connects to it. The caller has probed the disk.
func start(ctx context.Context, dir string, sys System, log *slog.Logger) (*Journal, error) {
	e := &embedded{dir: dir, sys: sys, log: log, fault: alarm.New(log, "storage")}
	j := newJournal(sys, log)
	j.embedded = e
	j.dial = func() (*nats.Conn, error) {
		return nats.Connect("", clientOptions(nats.InProcessServer(e), nats.Timeout(30*time.Second),
			nats.ErrorHandler(func(_ *nats.Conn, _ *nats.Subscription, err error) { e.Errorf("%v", err) }))...)
	}
	err := e.restart()
	if err == nil {
		err = j.connect()
	}
	if err == nil {
		err = j.openPatiently(ctx, 1)
	}
	if err != nil {
		j.Close()
		return nil, err
	}
	return j, nil
}

// InProcessConn lets the client reconnect to whichever server is current.
func (e *embedded) InProcessConn() (net.Conn, error) { return e.server.Load().InProcessConn() }

// revive restarts the server after a failed write, since NATS then refuses all
// writes to that stream. Until the disk has room the old server still serves reads.
func (e *embedded) revive() {
	err := e.health()
	if err == nil {
		return
	}
	e.fault.Report(err)
	if err = probe(e.dir); err == nil {
		err = e.restart()
	}
	e.fault.Report(err)
}

// health also fails for a stream that is on disk and could not be recovered,
// which must not be taken for one that is yet to be created.
func (e *embedded) health() error {
	s := e.server.Load()
	if !s.JetStreamEnabled() {
		return errors.New("JetStream is not running")
	}
	for try := 1; ; try++ {
		faults := s.Healthz(&server.HealthzOptions{Details: true}).Errors
		if len(faults) == 0 {
			return nil
		}
		// NATS first gives itself a millisecond to be ready, which a busy machine can miss.
		if faults[0].Type != server.HealthzErrorConn || try == 100 {
			return errors.New(faults[0].Error)
		}
	}
}

func (e *embedded) restart() error {
	e.shutdown()
	s, err := server.NewServer(&server.Options{
		ServerName: "acegate",
		DontListen: true,
		NoSigs:     true,
		JetStream:  true,
		StoreDir:   e.dir,
		SyncAlways: true, // acknowledge only after fsync
		MaxPayload: int32(e.sys.maxMessage()),
		MaxPending: 256 << 20, // several of the largest cells, which are under 23 MiB
		// The default is a share of the space that happens to be free at the start.
		JetStreamMaxStore:  1 << 60,
		JetStreamMaxMemory: 1 << 20,
	})
	if err != nil {
		return err
	}
	s.SetLogger(e, false, false)
	s.Start()
	e.server.Store(s)
	return e.health()
}

func (e *embedded) shutdown() {
	if s := e.server.Load(); s != nil {
		s.Shutdown()
		s.WaitForShutdown()
	}
}

// The server's logger: faults pass, and the rest, which may count traffic, does not.

func (e *embedded) Errorf(f string, v ...any) { e.log.Error("NATS: " + fmt.Sprintf(f, v...)) }
func (e *embedded) Fatalf(f string, v ...any) { e.Errorf(f, v...) }
func (e *embedded) Warnf(f string, v ...any)  { e.log.Warn("NATS: " + fmt.Sprintf(f, v...)) }
func (*embedded) Noticef(string, ...any)      {}
func (*embedded) Debugf(string, ...any)       {}
func (*embedded) Tracef(string, ...any)       {}
