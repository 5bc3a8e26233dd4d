package client

import (
	"errors"
	"net/http"
	"time"

	"github.com/acecore/acecore/ace"
)

// Config says how to reach a gateway. Only URLs is required.
type Config struct {
	// URLs are the gateway's, such as "https://gate.example:8473". Several must be the
	// same lane of one cluster. After each failure the next one is tried.
	URLs []string
	// HTTPClient makes the requests, and nil means [http.DefaultClient]. It needs no
	// Timeout, since a stalled request is cut off. Redirects are never followed.
	HTTPClient *http.Client
	// RetryFor is how long requests may fail in a row. 0 means no limit once a
	// gateway has answered or when following, and ten seconds before that.
	RetryFor time.Duration
	// Parallel lends cores for sealing and opening cells. It may be called from another goroutine.
	Parallel ace.Parallel
	// Warn, if set, is told of each problem that does not stop the work. It runs on the
	// caller's goroutine. Names in its errors are quoted, so they are safe to print.
	Warn func(error)
}

func (c *Config) warn(err error) {
	if c.Warn != nil {
		c.Warn(err)
	}
}

// Test for these errors with [errors.Is]. A key of another system than the gateway's
// gives [ace.ErrOtherSystem], and options that cannot be used give [ace.ErrConfig].
var (
	// ErrGeneration means that the sender's key is older or newer than the gateway's.
	ErrGeneration = errors.New("wrong generation of key")
	// ErrClock means that the sender's clock is too far from the gateway's.
	ErrClock = errors.New("the clocks differ")
	// ErrUnavailable means that requests have failed for [Config.RetryFor].
	ErrUnavailable = errors.New("the gateway is unavailable")
	// ErrMissed means that [Receive] delivered all that it could, but not all that may
	// have been sent. [Config.Warn] has been told each cause.
	ErrMissed = errors.New("some data may have been missed")
)
