package main

import (
	"crypto/tls"
	"crypto/x509"
	"errors"
	"net/http"
	"os"
	"runtime/debug"
	"strings"
	"time"

	"github.com/spf13/pflag"

	"github.com/acecore/acecore/ace"
	"github.com/acecore/acecore/ace/client"
	"github.com/acecore/acecore/internal/cores"
)

// gatewayFlags are what send and receive have in common.
type gatewayFlags struct {
	urlFlag           string // "to" or "from"
	urls              []string
	ca, cert, certKey string
	retryFor          time.Duration
}

func (g *gatewayFlags) defineURLs(flags *pflag.FlagSet, name string) {
	g.urlFlag = name
	flags.StringSliceVar(&g.urls, name, nil, "the gateway's `URL`; repeat it for each gateway of a cluster")
}

func (g *gatewayFlags) defineRest(flags *pflag.FlagSet) {
	flags.DurationVar(&g.retryFor, "retry-for", 0, "give up when requests have failed for this `TIME`, such as 90s or 2h")
	flags.StringVar(&g.ca, "tls-ca", "", "trust only the authorities in `FILE`")
	flags.StringVar(&g.cert, "tls-cert", "", "present the client certificate in `FILE`")
	flags.StringVar(&g.certKey, "tls-key", "", "read that certificate's private key from `FILE`")
}

func (g *gatewayFlags) check(flags *pflag.FlagSet) error {
	switch {
	case len(g.urls) == 0:
		return usageError("no gateway is given; name its URL with --%s", g.urlFlag)
	case flags.Changed("retry-for") && g.retryFor <= 0:
		return usageError("--retry-for must be more than 0")
	case (g.cert == "") != (g.certKey == ""):
		return usageError("--tls-cert and --tls-key go together")
	}
	return nil
}

// limitGarbage keeps a transfer's memory near what it holds. That is mostly large
// buffers without pointers, so collecting more often costs little.
func limitGarbage() {
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(30)
	}
}

func (g *gatewayFlags) config() (client.Config, error) {
	secure, err := g.tlsConfig()
	return client.Config{
		URLs: g.urls,
		// This transport speaks only HTTP/1.1, where giving up on a stalled request also drops its connection.
		HTTPClient: &http.Client{Transport: &http.Transport{Proxy: http.ProxyFromEnvironment, TLSClientConfig: secure}},
		RetryFor:   g.retryFor,
		Parallel:   cores.Run,
		Warn:       func(err error) { notef("warning: %v", err) },
	}, err
}

const maxTLSFile = 4 << 20

func (g *gatewayFlags) tlsConfig() (*tls.Config, error) {
	c := new(tls.Config)
	if g.ca != "" {
		text, err := readWhole(g.ca, "a list of authorities", maxTLSFile)
		if err != nil {
			return nil, err
		}
		if c.RootCAs = x509.NewCertPool(); !c.RootCAs.AppendCertsFromPEM(text) {
			return nil, fail("--tls-ca: %s holds no PEM certificate", inputName(g.ca))
		}
	}
	if g.cert == "" {
		return c, nil
	}
	cert, err := readWhole(g.cert, "a certificate", maxTLSFile)
	if err != nil {
		return nil, err
	}
	key, err := readWhole(g.certKey, "a TLS key", maxTLSFile)
	if err != nil {
		return nil, err
	}
	defer clear(key)
	pair, err := tls.X509KeyPair(cert, key)
	if err != nil {
		return nil, fail("cannot use --tls-cert %s with --tls-key %s: %w", g.cert, g.certKey, err)
	}
	c.Certificates = []tls.Certificate{pair}
	return c, nil
}

// transferFailure gives an error of package client its exit status and its hint.
func transferFailure(err error) *failure {
	f := fail("%w", err)
	_, untrusted := errors.AsType[x509.UnknownAuthorityError](err)
	switch {
	case errors.Is(err, ace.ErrConfig):
		f.status = statusUsage
	case errors.Is(err, ace.ErrOtherSystem):
		f.cure = systemCure
	case errors.Is(err, client.ErrGeneration):
		f.cure = `the sender's key and the gateway's must both come from the latest "ace update"`
	case errors.Is(err, client.ErrClock):
		f.cure = "correct the clock that is wrong"
	case untrusted:
		f.cure = "name the gateway's certificate authority with --tls-ca"
	case strings.Contains(err.Error(), "tls: certificate required"): // package tls exports no type for this alert
		f.cure = "give a client certificate that the gateway trusts, with --tls-cert and --tls-key"
	}
	return f
}
