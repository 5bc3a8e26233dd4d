// Package web is the gateway's HTTP side. Call [Public] for senders and
// receivers, and [Operator] for metrics and health.
package web

import (
	"context"
	"net/http"
	"strconv"
	"sync/atomic"
	"time"

	"github.com/acecore/acecore/ace"
	"github.com/acecore/acecore/gateway/internal/board"
	"github.com/acecore/acecore/gateway/internal/journal"
	"github.com/acecore/acecore/gateway/internal/queue"
)

// A Gateway is what the handlers serve.
type Gateway struct {
	Params  *ace.Params
	Journal *journal.Journal
	Queue   *queue.Queue
	Board   *board.Board

	Timeout      time.Duration   // for a client to send or take the next piece
	MaxWait      time.Duration   // how long storing may hold up one request in all
	MaxFollowers int             // below the limit on connections, to leave room for senders
	Stopping     context.Context // ends when followers are to be sent away

	followers atomic.Int64
	promised  atomic.Int64 // see [promise]
	refused   atomic.Uint64
}

// piece is how many bytes a client must move within each Timeout.
const piece = 64 << 10

// Public returns the handler for senders and receivers.
func Public(g *Gateway) http.Handler {
	mux := http.NewServeMux()
	mux.HandleFunc("POST /cells", g.postCells)
	mux.HandleFunc("GET /board", g.getBoard)
	return mux
}

func setNumber(w http.ResponseWriter, header string, n uint64) {
	w.Header().Set(header, strconv.FormatUint(n, 10))
}

// unavailable tells the client to try again. It names no cause inside the gateway.
func unavailable(w http.ResponseWriter, message string, seconds uint64) {
	setNumber(w, "Retry-After", seconds)
	http.Error(w, message, http.StatusServiceUnavailable)
}

// A paced exchange fails when the client stalls, however long it lasts otherwise.
// Setting a deadline fails only on a dead connection, and then so does the call after it.
type paced struct {
	http.ResponseWriter
	request *http.Request
	control *http.ResponseController
	timeout time.Duration
	credit  int // bytes left to read under the current deadline
}

func (g *Gateway) pace(w http.ResponseWriter, r *http.Request) *paced {
	return &paced{ResponseWriter: w, request: r, control: http.NewResponseController(w), timeout: g.Timeout}
}

// Read reads the request's body.
func (p *paced) Read(b []byte) (int, error) {
	if p.credit == 0 {
		p.credit = piece
		p.allowWrite() // for "100 Continue"
		_ = p.control.SetReadDeadline(time.Now().Add(p.timeout))
	}
	n, err := p.request.Body.Read(b[:min(len(b), p.credit)])
	p.credit -= n
	return n, err
}

func (p *paced) allowWrite() { _ = p.control.SetWriteDeadline(time.Now().Add(p.timeout)) }

func (p *paced) WriteHeader(status int) {
	p.allowWrite()
	p.ResponseWriter.WriteHeader(status)
}

// send writes and flushes cells.
func (p *paced) send(b []byte) error {
	for len(b) > 0 {
		p.allowWrite()
		n, err := p.Write(b[:min(len(b), piece)])
		if err != nil {
			return err
		}
		b = b[n:]
	}
	return p.control.Flush()
}
