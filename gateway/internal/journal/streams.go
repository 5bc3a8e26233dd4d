package journal

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// Each stream's metadata says whose cells it holds, and in which format it was
// made. A stream of format 1 keeps that label while it takes records of format 2,
// so that an upgrade needs no permission to change a stream.
const (
	formatKey = "acegate.format"
	systemKey = "acegate.system"
	format    = "2"
)

// Error codes of JetStream for which the client has no name.
const (
	codeNoPeers          = 10005
	codeUnavailable      = 10008
	codeNotClustered     = 10074
	codeMaxBytesRequired = 10113
)

// openPatiently sits out an election, during which a cluster is silent or says
// that it is unavailable or has too few peers.
func (j *Journal) openPatiently(ctx context.Context, replicas int) error {
	const patience = 30 * time.Second
	for start := time.Now(); ; time.Sleep(250 * time.Millisecond) {
		attempt, cancel := context.WithTimeout(ctx, timeout)
		err := j.open(attempt, replicas)
		cancel()
		if errors.Is(err, nats.ErrNoResponders) {
			return fmt.Errorf("%w: is JetStream enabled for this account?", err)
		}
		if denied := j.link.Load().conn.LastError(); err != nil && errors.Is(denied, nats.ErrPermissionViolation) {
			return denied
		}
		passing := errors.Is(err, context.DeadlineExceeded) || hasCode(err, codeNoPeers) || hasCode(err, codeUnavailable)
		if !passing || time.Since(start) > patience {
			return err
		}
	}
}

// open finds the three streams, or creates them if none holds anything.
func (j *Journal) open(ctx context.Context, replicas int) error {
	link := j.link.Load()
	// An account's own payload limit comes after the greeting, and before this reply.
	if err := link.conn.FlushWithContext(ctx); err != nil {
		return err
	}
	if err := j.sys.checkServer(link.conn.ConnectedServerVersion(), link.conn.MaxPayload()); err != nil {
		return err
	}
	// The second pass looks again for streams that another gateway was creating.
	used := false
	for _, last := range []bool{false, true} {
		for _, l := range j.logs() {
			stream, err := link.js.Stream(ctx, l.name())
			if errors.Is(err, jetstream.ErrStreamNotFound) {
				if !last {
					continue
				}
				if used {
					return l.errMissing()
				}
				stream, err = l.create(ctx, link, replicas)
			}
			if err != nil {
				return fmt.Errorf("opening stream %s: %w", l.name(), err)
			}
			info := stream.CachedInfo()
			if err := l.checkConfig(info.Config); err != nil {
				return err
			}
			l.stream, l.bound, l.replicas = stream, link, replicas
			used = used || info.State.LastSeq > 0
		}
	}
	return nil
}

func (l *Log) errMissing() error {
	return fmt.Errorf("stream %s is missing while others hold data: restore it, or remove all three", l.name())
}

// create sets no limit unless the account demands one: only a gateway knows what
// is safe to drop. With 0 replicas it takes three where it can.
func (l *Log) create(ctx context.Context, link *link, replicas int) (jetstream.Stream, error) {
	c := jetstream.StreamConfig{
		Name:        l.name(),
		Subjects:    []string{l.subject},
		Storage:     jetstream.FileStorage,
		Replicas:    replicas,
		AllowDirect: true, // reads without JSON and base64, and during an election
		DenyDelete:  true,
		Metadata:    map[string]string{formatKey: format, systemKey: l.journal.sys.Fingerprint},
	}
	if replicas == 0 && link.conn.ConnectedClusterName() != "" {
		c.Replicas = 3
	}
	for {
		stream, err := link.js.CreateStream(ctx, c)
		switch {
		case hasCode(err, codeNotClustered) && c.Replicas != replicas:
			c.Replicas = replicas // a lone leaf node has a cluster's name too
		case hasCode(err, codeMaxBytesRequired) && c.MaxBytes == 0:
			c.MaxBytes, c.Discard = max(1, l.space), jetstream.DiscardNew
		default:
			return stream, err
		}
	}
}

func (s System) checkServer(version string, maxPayload int64) error {
	var major, minor int
	if _, err := fmt.Sscanf(version, "%d.%d", &major, &minor); err == nil && (major < 2 || major == 2 && minor < 10) {
		return fmt.Errorf("the NATS server has version %s, and acegate needs 2.10 or later", version)
	}
	if need := s.maxMessage(); maxPayload < int64(need) {
		return fmt.Errorf("NATS takes messages of up to %d bytes: set max_payload, and the account's limit if it has one, to at least %d", maxPayload, need)
	}
	return nil
}

// checkConfig refuses each setting under which an acknowledged record could be
// lost, changed, or kept from the board.
func (l *Log) checkConfig(c jetstream.StreamConfig) error {
	sys := l.journal.sys
	switch made := c.Metadata[formatKey]; {
	case made == "":
		return fmt.Errorf("stream %s has no data format: another program made it, or NATS before 2.10; if it is empty, remove it", c.Name)
	case made != "1" && made != format:
		return fmt.Errorf("stream %s has data format %q, and this acegate reads formats 1 and %s", c.Name, made, format)
	case c.Metadata[systemKey] != sys.Fingerprint:
		return fmt.Errorf("the stored cells belong to system %s, and the key to system %s: use the right key, or other storage",
			c.Metadata[systemKey], sys.Fingerprint)
	case c.MaxAge > 0 || c.MaxMsgs > 0 || c.MaxMsgsPerSubject > 0 || c.MaxBytes > 0 && c.Discard != jetstream.DiscardNew:
		return fmt.Errorf("stream %s has a limit, under which NATS would drop acknowledged cells: remove it", c.Name)
	}
	for _, rule := range []struct {
		broken bool
		want   string
	}{
		{c.Retention != jetstream.LimitsPolicy, "retention: limits"},
		{c.Storage != jetstream.FileStorage, "storage: file"},
		{c.PersistMode != jetstream.DefaultPersistMode, "persist_mode: default"},
		{c.MaxBytes > 0 && c.MaxBytes < l.space, fmt.Sprint("max_bytes of at least ", l.space, " for these options")},
		{c.MaxMsgSize > 0 && int(c.MaxMsgSize) < sys.maxMessage(), fmt.Sprint("max_msg_size of at least ", sys.maxMessage())},
		{!slices.Equal(c.Subjects, []string{l.subject}), "the one subject " + l.subject},
		{c.Mirror != nil || len(c.Sources) > 0, "no mirror and no sources"},
		{c.SubjectTransform != nil, "no subject_transform"},
		{c.FirstSeq > 1, "no first_seq"},
		{c.NoAck, "no_ack: false"},
		{c.Sealed, "sealed: false"},
		{c.DenyPurge, "deny_purge: false"},
		{!c.AllowDirect, "allow_direct: true"},
	} {
		if rule.broken {
			return fmt.Errorf("stream %s cannot keep cells safely: it needs %s", c.Name, rule.want)
		}
	}
	return nil
}
