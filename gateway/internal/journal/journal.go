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
	"os"
	"strings"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/acecore/acecore/ace"
)

// Each stream's metadata says whose cells it holds, and in which format.
const (
	formatKey = "acegate.format"
	systemKey = "acegate.system"
	format    = "1"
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
}

// SystemOf describes the system that has these parameters.
func SystemOf(p *ace.Params) System {
	return System{fmt.Sprintf("%x", p.Fingerprint()), p.SanitizedSize()}
}

func (s System) maxMessage() int { return max(s.CellSize+overhead, 2*batchBytes) }

// A Journal is an open store.
type Journal struct {
	Queue *Log // batches of sanitized cells, each with its receipt
	Seen  *Log // copies of the receipts, which outlive the cells
	Board *Log // pages of the board

	conn     *nats.Conn
	js       jetstream.JetStream
	embedded *embedded // nil with an external server
	lock     *os.File  // of the data folder, or nil
}

// Shared reports whether other gateways may be using the journal.
func (j *Journal) Shared() bool { return j.embedded == nil }

// BoardID tells this board from others, by the moment at which it was made.
func (j *Journal) BoardID() string {
	return fmt.Sprintf("%032x", j.Board.stream.CachedInfo().Created.UnixNano())
}

// Err returns the reason why nothing can be written now, if one is known.
func (j *Journal) Err() error {
	if j.embedded != nil {
		if err := j.embedded.fault.Err(); err != nil {
			return err
		}
	}
	if !j.conn.IsConnected() {
		return errors.New("not connected to NATS")
	}
	return nil
}

// Close disconnects, and stops the embedded server.
func (j *Journal) Close() {
	j.conn.Close()
	if j.embedded != nil {
		j.embedded.close()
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

// openPatiently sits out an election, during which a cluster is silent or says
// that it is unavailable or has too few peers.
func (j *Journal) openPatiently(ctx context.Context, sys System, replicas int) error {
	const noPeers, unavailable, patience = 10005, 10008, 30 * time.Second
	for start := time.Now(); ; time.Sleep(250 * time.Millisecond) {
		attempt, cancel := context.WithTimeout(ctx, timeout)
		err := j.open(attempt, sys, replicas)
		cancel()
		passing := errors.Is(err, context.DeadlineExceeded) || hasCode(err, noPeers) || hasCode(err, unavailable)
		if errors.Is(err, nats.ErrNoResponders) {
			return fmt.Errorf("%w: is JetStream enabled for this account?", err)
		}
		if !passing || time.Since(start) > patience {
			return err
		}
	}
}

// open finds the three streams, or creates them if none holds anything.
func (j *Journal) open(ctx context.Context, sys System, replicas int) (err error) {
	if need := sys.maxMessage(); j.conn.MaxPayload() < int64(need) {
		return fmt.Errorf("NATS takes messages of up to %d bytes: set its max_payload to at least %d", j.conn.MaxPayload(), need)
	}
	if j.js, err = jetstream.New(j.conn); err != nil {
		return err
	}
	logs := []*Log{{subject: "acegate.queue"}, {subject: "acegate.seen"}, {subject: "acegate.board"}}
	j.Queue, j.Seen, j.Board = logs[0], logs[1], logs[2]

	// The second pass looks again for streams that another gateway was creating.
	used := false
	for _, last := range []bool{false, true} {
		for _, l := range logs {
			l.journal = j
			l.stream, err = j.js.Stream(ctx, l.name())
			if errors.Is(err, jetstream.ErrStreamNotFound) {
				if !last {
					continue
				}
				if used {
					return fmt.Errorf("stream %s is missing while others hold data: restore it, or remove all three", l.name())
				}
				l.stream, err = j.js.CreateStream(ctx, l.config(sys, replicas))
			}
			if err != nil {
				return fmt.Errorf("opening stream %s: %w", l.name(), err)
			}
			info := l.stream.CachedInfo()
			if err := check(info.Config, sys); err != nil {
				return err
			}
			used = used || info.State.LastSeq > 0
		}
	}
	return nil
}

func (l *Log) name() string { return strings.ToUpper(strings.ReplaceAll(l.subject, ".", "_")) }

// config sets no limits: only a gateway knows what is safe to drop.
func (l *Log) config(sys System, replicas int) jetstream.StreamConfig {
	return jetstream.StreamConfig{
		Name:        l.name(),
		Subjects:    []string{l.subject},
		Storage:     jetstream.FileStorage,
		Replicas:    replicas,
		AllowDirect: true, // reads without JSON and base64, and during an election
		DenyDelete:  true,
		Metadata:    map[string]string{formatKey: format, systemKey: sys.Fingerprint},
	}
}

func check(c jetstream.StreamConfig, sys System) error {
	switch {
	case c.Metadata[formatKey] != format:
		return fmt.Errorf("stream %s has data format %q, and this acegate reads format %s", c.Name, c.Metadata[formatKey], format)
	case c.Metadata[systemKey] != sys.Fingerprint:
		return fmt.Errorf("the stored cells belong to system %s, and the key to system %s: use the right key, or other storage",
			c.Metadata[systemKey], sys.Fingerprint)
	case c.MaxAge > 0 || c.MaxMsgs > 0 || c.MaxBytes > 0 || c.MaxMsgsPerSubject > 0:
		return fmt.Errorf("stream %s has a limit, under which NATS would drop acknowledged cells: remove it", c.Name)
	}
	return nil
}
