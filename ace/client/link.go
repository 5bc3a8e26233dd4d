package client

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"math/rand/v2"
	"net"
	"net/http"
	"net/url"
	"time"

	"github.com/acecore/acecore/ace"
)

const (
	firstContact = 10 * time.Second // see [Config.RetryFor]
	firstBackoff = 50 * time.Millisecond
	maxBackoff   = 5 * time.Second
	// An outage gets a warning once it has lasted this long. A gateway that asks us
	// to wait gets longer, since a large file fills its queue in the normal course.
	warnAfter, warnBusyAfter = 2 * time.Second, time.Minute
)

// A link is the way to one cluster. It picks the gateway, and paces the retries.
type link struct {
	Config
	client http.Client
	urls   []*url.URL // the one in use is first
	// Until a gateway has answered, a failure is more likely a mistake in the Config than an outage.
	answered bool
	endless  bool // the caller waits out such failures all the same

	failures int       // in a row
	since    time.Time // of the first of them
	warned   bool      // of them
}

func newLink(c Config) (*link, error) {
	switch {
	case len(c.URLs) == 0:
		return nil, fmt.Errorf("%w: no gateway URL is given", ace.ErrConfig)
	case c.RetryFor < 0:
		return nil, fmt.Errorf("%w: the time to retry for is negative", ace.ErrConfig)
	}
	l := &link{Config: c, client: *cmp.Or(c.HTTPClient, http.DefaultClient)}
	// Whoever holds a sealed cell can submit it, so cells go only where the caller said.
	l.client.CheckRedirect = func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }
	for _, text := range c.URLs {
		u, err := url.Parse(text)
		if err != nil || u.Scheme != "http" && u.Scheme != "https" || u.Hostname() == "" || u.RawQuery != "" || u.Fragment != "" {
			// The text is not shown, since it may hold a password.
			return nil, fmt.Errorf("%w: a gateway URL must look like https://HOST:PORT or http://HOST:PORT", ace.ErrConfig)
		}
		l.urls = append(l.urls, u)
	}
	return l, nil
}

// name returns the gateway in use, for messages.
func (l *link) name() string { return l.urls[0].Redacted() }

// A setback is a failure that may pass.
type setback struct {
	error
	wait time.Duration // that the gateway asked for
}

func (s setback) Unwrap() error { return s.error }

// succeeded ends a row of failures.
func (l *link) succeeded() { l.failures, l.warned, l.answered = 0, false, true }

// retry waits until the next attempt is due, or returns the reason to stop.
// Only a [setback] is retried.
func (l *link) retry(ctx context.Context, err error) error {
	if ctx.Err() != nil {
		return context.Cause(ctx)
	}
	s, passing := errors.AsType[setback](err)
	if !passing {
		return err
	}
	if l.failures++; l.failures == 1 {
		l.since = time.Now()
	}
	backoff := min(firstBackoff<<min(l.failures-1, 10), maxBackoff)
	wait, lasted := max(s.wait, backoff/2+rand.N(backoff/2)), time.Since(l.since)
	if l.failures >= len(l.urls) && l.hopeless(err, lasted+wait) {
		return fmt.Errorf("%w: %w", ErrUnavailable, s.error)
	}
	if !l.warned && (lasted >= warnBusyAfter || lasted >= warnAfter && s.wait == 0) {
		l.warned = true
		l.warn(fmt.Errorf("%w; retrying", s.error))
	}
	l.urls = append(l.urls[1:], l.urls[0])
	select {
	case <-time.After(wait):
		return nil
	case <-ctx.Done():
		return context.Cause(ctx)
	}
}

// hopeless reports whether to give up, when the failures will have lasted so long by the next attempt.
func (l *link) hopeless(err error, lasted time.Duration) bool {
	_, untrusted := errors.AsType[*tls.CertificateVerificationError](err)
	op, _ := errors.AsType[*net.OpError](err)
	refused := op != nil && op.Op == "remote error" // a TLS alert, as for a missing client certificate
	switch {
	case !l.answered && (untrusted || refused || errors.Is(err, http.ErrSchemeMismatch)):
		return true
	case l.RetryFor > 0:
		return lasted > l.RetryFor
	}
	return !l.answered && !l.endless && lasted > firstContact
}
