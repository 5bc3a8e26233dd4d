// Package journal keeps a gateway's state in three append-only logs on NATS
// JetStream. Call [Embed] or [Connect].
//
// Every append names the sequence number that it expects to get. That one check
// orders all gateways, so none of them holds a lock or a lease.
package journal

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"sync"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/acecore/acecore/ace"
	"github.com/acecore/acecore/gateway/internal/clock"
)

const (
	// batchBytes is what the cells of a record may fill: half of the 1 MiB that
	// NATS takes by default, which leaves room for what stands beside them.
	batchBytes = 512 << 10
	// overhead bounds the headers, ours and those of NATS, beside a single cell.
	overhead = 4 << 10
)

// Batch returns how many cells of a size go into one record at most.
func Batch(cellSize int) int { return max(1, batchBytes/cellSize) }

// A System is the ACE system whose cells a journal holds.
type System struct {
	Fingerprint string
	CellSize    int // of a sanitized cell
	Space       Space
}

// Space is how many bytes each log may come to hold.
type Space struct{ Queue, Seen, Board int64 }

// SystemOf describes the system that has these parameters.
func SystemOf(p *ace.Params, s Space) System {
	return System{fmt.Sprintf("%x", p.Fingerprint()), p.SanitizedSize(), s}
}

func (s System) maxMessage() int { return max(s.CellSize+overhead, 2*batchBytes) }

// A Journal is an open store.
type Journal struct {
	Queue *Log // batches of sanitized cells, each with its receipt
	Seen  *Log // copies of the receipts, which outlive the cells
	Board *Log // pages of the board

	sys  System
	log  *slog.Logger
	dial func() (*nats.Conn, error)
	link atomic.Pointer[link]

	embedded *embedded // nil with an external server
	lock     *os.File  // of the data folder, or nil

	stop     context.CancelFunc
	watching sync.WaitGroup
}

// A link is a connection. It reconnects by itself, until NATS sends an error
// that the client does not know; then the journal needs a new one.
type link struct {
	conn *nats.Conn
	js   jetstream.JetStream
}

// An epoch ends with each reconnection, after which the server may be another,
// with other limits and other data.
type epoch struct {
	link       *link
	reconnects uint64
}

func newJournal(sys System, log *slog.Logger) *Journal {
	j := &Journal{sys: sys, log: log, stop: func() {}}
	j.Queue = newLog(j, "acegate.queue", sys.Space.Queue)
	j.Seen = newLog(j, "acegate.seen", sys.Space.Seen)
	j.Board = newLog(j, "acegate.board", sys.Space.Board)
	return j
}

func (j *Journal) logs() []*Log { return []*Log{j.Queue, j.Seen, j.Board} }

func (j *Journal) connect() error {
	conn, err := j.dial()
	if err != nil {
		return err
	}
	js, err := jetstream.New(conn)
	if err != nil {
		conn.Close()
		return err
	}
	j.link.Store(&link{conn, js})
	return nil
}

func (j *Journal) epoch() epoch {
	l := j.link.Load()
	return epoch{l, l.conn.Stats().Reconnects}
}

// watch keeps the connection alive, and checks the streams, until Close.
func (j *Journal) watch() {
	var ctx context.Context
	ctx, j.stop = context.WithCancel(context.Background())
	every := func(period time.Duration, job func()) {
		j.watching.Go(func() {
			for clock.Sleep(ctx, period) {
				job()
			}
		})
	}
	every(time.Second, func() {
		conn := j.link.Load().conn
		if conn.IsClosed() && j.connect() == nil {
			j.log.Info("connected to NATS anew")
		} else if conn.IsConnected() && conn.MaxPayload() < int64(j.sys.maxMessage()) && j.connect() == nil {
			conn.Close() // only a new connection learns that the limit has been raised
		}
	})
	for _, l := range j.logs() {
		every(time.Second, func() { _, _ = l.Bounds(ctx) }) // it reports what it finds
	}
	if j.embedded != nil {
		every(500*time.Millisecond, j.embedded.revive)
	}
}

// Shared reports whether other gateways may be using the journal.
func (j *Journal) Shared() bool { return j.embedded == nil }

// Err returns the reason why nothing may be written now, if one is known.
func (j *Journal) Err() error {
	if j.embedded != nil {
		if err := j.embedded.fault.Err(); err != nil {
			return err
		}
	}
	if !j.link.Load().conn.IsConnected() {
		return errors.New("not connected to NATS")
	}
	return errors.Join(j.Queue.fault.Err(), j.Seen.fault.Err(), j.Board.fault.Err())
}

// Confirm returns nil if what was just appended to the queue is safe there, and
// can reach the board. NATS acknowledges a record even if a changed setting makes
// it drop the record at once, so a sender's 202 must wait for this.
func (j *Journal) Confirm(ctx context.Context) error {
	if j.Shared() {
		if _, err := j.Queue.Bounds(ctx); err != nil {
			return err
		}
	}
	return j.Board.ready(ctx)
}

// Close disconnects, and stops the embedded server.
func (j *Journal) Close() {
	j.stop()
	j.watching.Wait()
	if l := j.link.Load(); l != nil {
		l.conn.Close()
	}
	if j.embedded != nil {
		j.embedded.shutdown()
	}
	_ = j.lock.Close() // nothing was written to it
}

// clientOptions reconnect for ever, and fail a write at once rather than hold it meanwhile.
func clientOptions(more ...nats.Option) []nats.Option {
	return append(more,
		nats.Name("acegate"),
		nats.MaxReconnects(-1),
		nats.ReconnectWait(250*time.Millisecond),
		nats.ReconnectBufSize(-1),
		nats.IgnoreAuthErrorAbort(),
		nats.PingInterval(2*time.Second),
		nats.MaxPingsOutstanding(3),
		nats.NoCallbacksAfterClientClose())
}
