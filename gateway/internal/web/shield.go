package web

import (
	"context"
	"crypto/tls"
	"errors"
	"net"
	"os"
	"sync"
	"time"

	"github.com/acecore/acecore/gateway/internal/clock"
)

const (
	connectionGap = time.Second / 100
	requestGap    = time.Second / 200
	// leastRead is what a read of any size counts for, so that tiny packets are not cheap.
	leastRead = 4 << 10

	// Random delays are far longer than the time by which a busy machine is late in waking
	// a goroutine. What leaks falls with the square of their width. The narrow one is for
	// the steps on a cell's way from sender to follower.
	narrow, wide = 100 * time.Millisecond, 300 * time.Millisecond
	// readHold is the time allowed for reading a bunch of cells from the board.
	readHold = 100 * time.Millisecond

	smallBunch, largeBunches = 512 << 10, 8
)

// A shield keeps the processor and the disk, which lanes share, from carrying a
// signal between them. It works in three ways:
//
//   - It bounds the connections, requests and bytes that a lane gets in a second.
//   - An answer that needs shared work is held to a deadline that was fixed before the work.
//   - What is left, such as how soon a goroutine wakes, drowns in random delays. One
//     comes before a request looks at any state, and another before each write and
//     close. They are independent, so the content of an answer does not give away its delay.
//     Each is counted from when the step before should have ended, so lateness does not add up.
type shield struct {
	hold      time.Duration
	bandwidth uint64

	connections, requests, in, out clock.Pacer

	largeBunch   uint64        // bytes
	largeBunches chan struct{} // a token for each that is in use
}

func newShield(c LaneConfig, boardBytesPerSecond uint64) *shield {
	return &shield{
		hold: c.Hold, bandwidth: c.Bandwidth,
		// A reader gets four or five bunches a second, and must be able to catch up.
		largeBunch:   max(4<<20, boardBytesPerSecond/2),
		largeBunches: make(chan struct{}, largeBunches),
	}
}

// span returns how long some bytes use up one direction of the lane.
func (s *shield) span(bytes uint64) time.Duration { return time.Duration(bytes * 1e9 / s.bandwidth) }

type shieldedListener struct {
	net.Listener
	shield  *shield
	gateway *Gateway
}

func (l *shieldedListener) Accept() (net.Conn, error) {
	c, err := l.Listener.Accept()
	if err != nil {
		return nil, err
	}
	l.shield.connections.Wait(l.gateway.Stopping, connectionGap)
	return &shieldedConn{Conn: c, shield: l.shield, stopping: l.gateway.Stopping, timeout: l.gateway.Timeout}, nil
}

// A shieldedConn lies below TLS and net/http, so it also blurs what they send by
// themselves: handshakes, "100 Continue", and answers to malformed requests.
type shieldedConn struct {
	net.Conn
	shield   *shield
	stopping context.Context // ends the delays
	timeout  time.Duration

	mu      sync.Mutex
	corked  []byte    // not nil while writes are kept back
	planned time.Time // for the next write, if it has a moment of its own
}

type connKey struct{}

// withConn lets a handler find its connection.
func withConn(ctx context.Context, c net.Conn) context.Context {
	if secure, ok := c.(*tls.Conn); ok {
		c = secure.NetConn()
	}
	return context.WithValue(ctx, connKey{}, c)
}

func (c *shieldedConn) Read(b []byte) (int, error) {
	n, err := c.Conn.Read(b)
	if n > 0 {
		c.shield.in.Wait(c.stopping, c.shield.span(uint64(max(n, leastRead))))
	}
	return n, err
}

func (c *shieldedConn) Write(b []byte) (int, error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.corked != nil {
		c.corked = append(c.corked, b...)
		return len(b), nil
	}
	return c.send(b)
}

// plan sets the moment of the next write, which must have a random part.
func (c *shieldedConn) plan(at time.Time) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.planned = at
}

func (c *shieldedConn) blur() { clock.Until(c.stopping, time.Now().Add(clock.Dither(wide))) }

// cork keeps writes back until uncork. They will be about size bytes.
func (c *shieldedConn) cork(size int) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.corked = make([]byte, 0, size+size/128+4096)
}

func (c *shieldedConn) uncork() error {
	c.mu.Lock()
	defer c.mu.Unlock()
	b := c.corked
	c.corked = nil
	_, err := c.send(b)
	return err
}

// send sets its own deadlines, since the delay is not the client's fault.
func (c *shieldedConn) send(b []byte) (sent int, err error) {
	if time.Now().Before(c.planned) {
		clock.Until(c.stopping, c.planned)
	} else {
		c.blur()
	}
	for {
		_ = c.SetWriteDeadline(time.Now().Add(c.timeout)) // if it fails, so does the write
		n, err := c.Conn.Write(b[sent:])
		if sent += n; n < piece || !errors.Is(err, os.ErrDeadlineExceeded) {
			return sent, err
		}
	}
}

// CloseWrite is how net/http ends a connection whose request it has not read to the end.
func (c *shieldedConn) CloseWrite() error {
	c.blur()
	if half, ok := c.Conn.(interface{ CloseWrite() error }); ok {
		return half.CloseWrite()
	}
	return nil
}

func (c *shieldedConn) Close() error {
	c.blur()
	return c.Conn.Close()
}
