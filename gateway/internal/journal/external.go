package journal

import (
	"context"
	"fmt"
	"log/slog"
	"net/url"
	"slices"
	"strings"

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
	options := clientOptions(
		nats.DisconnectErrHandler(func(_ *nats.Conn, err error) { log.Warn("lost NATS", "error", err) }),
		nats.ReconnectHandler(func(nc *nats.Conn) { log.Info("reached NATS again", "server", nc.ConnectedAddr()) }),
		nats.ErrorHandler(func(_ *nats.Conn, _ *nats.Subscription, err error) { log.Warn("NATS reports an error", "error", err) }))
	if c.Creds != "" {
		options = append(options, nats.UserCredentials(c.Creds))
	}
	if c.CA != "" {
		options = append(options, nats.RootCAs(c.CA))
	}
	if c.Cert != "" {
		options = append(options, nats.ClientCert(c.Cert, c.Key))
	}
	conn, err := nats.Connect(c.URLs, options...)
	if err != nil {
		return nil, fmt.Errorf("connecting to NATS: %w", err)
	}
	if c.Replicas == 0 {
		c.Replicas = 1
		if conn.ConnectedClusterName() != "" {
			c.Replicas = 3
		}
	}
	j := &Journal{conn: conn}
	if err := j.openPatiently(ctx, sys, c.Replicas); err != nil {
		j.Close()
		return nil, err
	}
	return j, nil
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
