package web

import (
	"context"
	"net/http"
	"time"

	"github.com/acecore/acecore/gateway/internal/clock"
)

// piece is how many bytes a client must move within each Timeout.
const piece = 64 << 10

// An exchange is a request and its answer. It fails when the client stalls, however
// long it lasts otherwise. Setting a deadline fails only on a dead connection, and
// then so does the call after it.
type exchange struct {
	http.ResponseWriter
	lane    *Lane
	request *http.Request
	control *http.ResponseController
	credit  int // bytes left to read under the current deadline
	// ctx does not end with the request's own context, which net/http cancels when
	// a client only closes its sending side. A client that is gone fails a write.
	ctx context.Context

	// These matter behind a shield alone.
	conn     *shieldedConn
	at       time.Time // when the last step should have ended
	begun    bool      // some of the body has been sent
	deadline time.Time // to which the answer is held, if it took work that lanes share
	large    bool      // it has one of the lane's large bunches
}

func (l *Lane) newExchange(w http.ResponseWriter, r *http.Request) *exchange {
	conn, _ := r.Context().Value(connKey{}).(*shieldedConn)
	at, _ := r.Context().Value(turnKey{}).(time.Time)
	return &exchange{
		ResponseWriter: w, lane: l, request: r, control: http.NewResponseController(w),
		ctx: context.WithoutCancel(r.Context()), conn: conn, at: at,
	}
}

// Read reads the request's body.
func (x *exchange) Read(b []byte) (int, error) {
	if x.credit == 0 {
		x.credit = piece
		x.allowWrite() // for "100 Continue"
		_ = x.control.SetReadDeadline(time.Now().Add(x.lane.gateway.Timeout))
	}
	n, err := x.request.Body.Read(b[:min(len(b), x.credit)])
	x.credit -= n
	return n, err
}

func (x *exchange) allowWrite() {
	_ = x.control.SetWriteDeadline(time.Now().Add(x.lane.gateway.Timeout))
}

func (x *exchange) WriteHeader(status int) {
	x.allowWrite()
	x.ResponseWriter.WriteHeader(status)
}

// send writes and flushes cells. Behind a shield they are made ready first, TLS
// included, and leave in one write after the deadline.
func (x *exchange) send(cells [][]byte) error {
	if x.conn == nil {
		return x.write(cells)
	}
	size := 0
	for _, b := range cells {
		size += len(b)
	}
	x.conn.cork(size)
	err := x.write(cells)
	x.hold()
	if sendErr := x.conn.uncork(); err == nil {
		err = sendErr
	}
	x.begun = true
	x.endBunch()
	return err
}

func (x *exchange) write(cells [][]byte) error {
	for _, b := range cells {
		for len(b) > 0 {
			x.allowWrite()
			n, err := x.Write(b[:min(len(b), piece)])
			if err != nil {
				return err
			}
			b = b[n:]
		}
	}
	return x.control.Flush()
}

// blur waits for a random time after the last step, and reports whether ctx has lasted.
func (x *exchange) blur(ctx context.Context) bool {
	x.catchUp()
	x.at = x.at.Add(clock.Dither(narrow))
	return clock.Until(ctx, x.at)
}

// catchUp allows for a step that took long, as when the client was slow.
func (x *exchange) catchUp() { x.at = clock.Later(x.at, time.Now().Add(-readHold/4)) }

// hold has the next write wait for the deadline, if there is one, and a random time more.
func (x *exchange) hold() {
	if x.conn == nil || x.deadline.IsZero() {
		return
	}
	if now := time.Now(); now.After(x.deadline) {
		x.lane.late.Add(1)
		x.deadline = now
	}
	width := wide
	if x.begun {
		width = narrow
	}
	x.at, x.deadline = x.deadline.Add(clock.Dither(width)), time.Time{}
	x.conn.plan(x.at)
}

// bunchBytes returns how large the next bunch may be. Only a few of a lane's answers
// get a large one at a time, which bounds the memory that slow readers can hold.
func (x *exchange) bunchBytes() uint64 {
	s := x.lane.shield
	select {
	case s.largeBunches <- struct{}{}:
		x.large = true
		return s.largeBunch
	default:
		return smallBunch
	}
}

func (x *exchange) endBunch() {
	if x.large {
		x.large = false
		<-x.lane.shield.largeBunches
	}
}

// end comes before net/http sends what the handler has left unflushed.
func (x *exchange) end() {
	x.hold()
	x.endBunch()
}
