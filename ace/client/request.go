package client

import (
	"context"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/acecore/acecore/ace"
	"github.com/acecore/acecore/internal/cell"
	"github.com/acecore/acecore/internal/wire"
)

// stallTimeout is how long a request may go without moving a byte. It is longer
// than the 30 seconds that a gateway may take to store some cells.
const stallTimeout = 45 * time.Second

var errStalled = errors.New("the connection has stalled")

// An answer is a gateway's response. Reading it fails with a [setback].
type answer struct {
	*http.Response
	gateway  string
	ctx      context.Context
	cancel   context.CancelCauseFunc
	watchdog *time.Timer // runs only while we wait for the gateway
	upload   *upload
}

// do makes one request. The caller must close the answer, after which body is no longer read.
func (l *link) do(ctx context.Context, method, path, query string, body *io.LimitedReader) (*answer, error) {
	a := &answer{gateway: l.name()}
	a.ctx, a.cancel = context.WithCancelCause(ctx)
	a.watchdog = time.AfterFunc(stallTimeout, func() { a.cancel(errStalled) })
	defer a.watchdog.Stop()
	a.upload = &upload{data: body, watchdog: a.watchdog}

	u := l.urls[0].JoinPath(path)
	u.RawQuery = query
	request, err := http.NewRequestWithContext(a.ctx, method, u.String(), nil)
	if err == nil {
		if body != nil {
			request.Body, request.ContentLength = io.NopCloser(a.upload), body.N
			request.Header.Set("Content-Type", "application/octet-stream")
		}
		a.Response, err = l.client.Do(request)
	}
	if err != nil {
		defer a.close()
		return nil, a.broken(err)
	}
	return a, nil
}

func (a *answer) broken(err error) error {
	if e, ok := errors.AsType[*url.Error](err); ok {
		err = e.Err
	}
	if errors.Is(context.Cause(a.ctx), errStalled) {
		err = errStalled
	}
	return setback{error: fmt.Errorf("%s: %w", a.gateway, err)}
}

func (a *answer) Read(p []byte) (int, error) {
	a.watchdog.Reset(stallTimeout)
	defer a.watchdog.Stop()
	n, err := a.Body.Read(p)
	if err != nil && err != io.EOF { //nolint:errorlint // a wrapped io.EOF is a lost connection
		err = a.broken(err)
	}
	return n, err
}

// close also ends a Read on another goroutine.
func (a *answer) close() {
	a.upload.detach()
	a.cancel(nil)
	if a.Response != nil {
		_ = a.Body.Close() // it was only read
	}
}

// An upload is a request's body. The transport may read it even after the request has
// failed, so it is detached before its memory is used again.
type upload struct {
	mu       sync.Mutex
	data     io.Reader // nil once it is detached
	watchdog *time.Timer
}

func (u *upload) Read(p []byte) (int, error) {
	u.mu.Lock()
	defer u.mu.Unlock()
	if u.data == nil {
		return 0, io.ErrClosedPipe
	}
	defer u.watchdog.Reset(stallTimeout)
	return u.data.Read(p)
}

func (u *upload) detach() {
	u.mu.Lock()
	defer u.mu.Unlock()
	u.data = nil
	u.watchdog.Stop()
}

// refusal returns the error for a status that the caller did not want.
func (a *answer) refusal() error {
	text, _ := io.ReadAll(io.LimitReader(a, 200)) // the status says enough
	err := fmt.Errorf("%s answered %d %s", a.gateway, a.StatusCode, http.StatusText(a.StatusCode))
	if line, _, _ := strings.Cut(string(text), "\n"); line != "" {
		err = fmt.Errorf("%w: %q", err, line)
	}
	switch a.StatusCode {
	case http.StatusRequestTimeout, http.StatusTooManyRequests, http.StatusInternalServerError,
		http.StatusBadGateway, http.StatusServiceUnavailable, http.StatusGatewayTimeout:
		return setback{err, a.retryAfter()}
	case http.StatusBadRequest:
		if strings.HasPrefix(a.gateway, "http:") {
			return fmt.Errorf("%w; if it serves TLS, its URL starts with https://", err)
		}
	case http.StatusNotFound:
		return fmt.Errorf("%w; give the gateway's URL without /cells or /board", err)
	}
	return err
}

// retryAfter takes both forms of the header, since a proxy may send a date.
func (a *answer) retryAfter() time.Duration {
	const longest = time.Hour
	text := a.Header.Get("Retry-After")
	if seconds, err := strconv.ParseUint(text, 10, 32); err == nil {
		return min(time.Duration(seconds)*time.Second, longest)
	}
	if at, err := http.ParseTime(text); err == nil {
		return min(max(time.Until(at), 0), longest)
	}
	return 0
}

// number returns a header's value, and whether it has one.
func (a *answer) number(header string) (uint64, bool) {
	n, err := strconv.ParseUint(a.Header.Get(header), 10, 64)
	return n, err == nil
}

// An identity is what a gateway says of itself in each answer.
type identity struct {
	system     string // the fingerprint in hex
	generation uint32
	board      string
}

func (a *answer) identity() (identity, error) {
	const maxBoardID = 128
	system, systemErr := hex.DecodeString(a.Header.Get("Ace-System"))
	generation, generationErr := strconv.ParseUint(a.Header.Get("Ace-Generation"), 10, 32)
	board := a.Header.Get("Ace-Board")
	if systemErr != nil || len(system) != len(cell.Params{}.Fingerprint) || generationErr != nil || board == "" || len(board) > maxBoardID {
		return identity{}, fmt.Errorf("%s does not name its system, generation and board: it is not a gateway, or needs an upgrade", a.gateway)
	}
	return identity{hex.EncodeToString(system), uint32(generation), board}, nil
}

func (id identity) serves(p *cell.Params) bool {
	return id.system == hex.EncodeToString(p.Fingerprint[:])
}

// errOtherSystem says that a key with the parameters p does not fit the gateway.
func (id identity) errOtherSystem(gateway string, p *cell.Params) error {
	return fmt.Errorf("the key does not fit %s: %w, %x, and the gateway to %s",
		gateway, ace.ErrOtherSystem, p.Fingerprint[:wire.SystemSize], id.system[:2*wire.SystemSize])
}
