package journal

import (
	"context"
	"fmt"
	"log/slog"
	"net/url"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/nats-io/nats.go"
)

// A Cluster says how to reach external NATS servers. All but URLs are optional.
type Cluster struct {
	URLs      string // comma-separated; may hold a password or a token
	Creds     string // file with a user's JWT and seed
	CA        string // file with the authorities that vouch for the servers
	Cert, Key string // files with a client certificate and its key
	Replicas  int    // for new streams; 0 means 3 in a cluster and 1 on a lone server
}

// Connect opens the journal on external servers.
func Connect(ctx context.Context, c Cluster, sys System, log *slog.Logger) (*Journal, error) {
	if err := checkURLs(c.URLs); err != nil {
		return nil, err
	}
	events := &events{log: log}
	options := clientOptions(
		nats.DisconnectErrHandler(func(_ *nats.Conn, err error) { events.warn("lost NATS", err) }),
		nats.ErrorHandler(func(_ *nats.Conn, _ *nats.Subscription, err error) { events.warn("NATS reports an error", err) }),
		nats.ReconnectErrHandler(func(_ *nats.Conn, err error) { events.warn("cannot reach NATS", err) }),
		nats.ClosedHandler(func(nc *nats.Conn) { events.warn("NATS has closed the connection", nc.LastError()) }),
		nats.ReconnectHandler(events.reconnected))
	if c.Creds != "" {
		options = append(options, nats.UserCredentials(c.Creds))
	}
	if c.CA != "" {
		options = append(options, nats.RootCAs(c.CA))
	}
	if c.Cert != "" {
		options = append(options, nats.ClientCert(c.Cert, c.Key))
	}
	j := newJournal(sys, log)
	j.dial = func() (*nats.Conn, error) { return nats.Connect(c.URLs, options...) }
	if err := j.connect(); err != nil {
		return nil, fmt.Errorf("connecting to NATS: %w", err)
	}
	if err := j.openPatiently(ctx, c.Replicas); err != nil {
		j.Close()
		return nil, err
	}
	j.watch()
	return j, nil
}

// events logs what happens to the connection. The client tries again four times a
// second, so each warning is given once an hour, or once for each outage.
type events struct {
	log *slog.Logger

	mu    sync.Mutex
	said  []string
	since time.Time
}

func (e *events) warn(message string, err error) {
	const most = 10 // texts can differ, as by a port number
	e.mu.Lock()
	defer e.mu.Unlock()
	if time.Since(e.since) > time.Hour {
		e.said, e.since = nil, time.Now()
	}
	if text := fmt.Sprint(message, err); !slices.Contains(e.said, text) && len(e.said) < most {
		e.said = append(e.said, text)
		e.log.Warn(message, "error", err)
	}
}

func (e *events) reconnected(nc *nats.Conn) {
	e.mu.Lock()
	defer e.mu.Unlock()
	e.said = nil
	e.log.Info("reached NATS again", "server", nc.ConnectedAddr())
}

// checkURLs keeps a malformed URL from the NATS client, whose error would quote
// it, password and all.
func checkURLs(list string) error {
	for i, s := range strings.Split(list, ",") {
		u, err := url.Parse(strings.TrimSpace(s))
		if err != nil || !slices.Contains([]string{"nats", "tls"}, u.Scheme) || u.Hostname() == "" ||
			len(u.Path) > 1 || u.RawQuery != "" || u.Fragment != "" {
			return fmt.Errorf("NATS URL %d is not of the form nats://[USER:PASSWORD@]HOST[:PORT] or tls://...; percent-encode punctuation in a password", i+1)
		}
	}
	return nil
}
