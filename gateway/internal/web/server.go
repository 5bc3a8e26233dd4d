package web

import (
	"context"
	"crypto/tls"
	"errors"
	"log/slog"
	"net"
	"net/http"
	"sync"
)

// Serve answers on a port until the gateway stops, and then gives open requests one
// timeout to finish. With a nil config it speaks plain HTTP.
func (l *Lane) Serve(port *net.TCPListener, config *tls.Config) error {
	g := l.gateway
	listener := limit(g.Stopping, port, g.MaxConns)
	if l.shield != nil {
		listener = &shieldedListener{listener, l.shield, g}
	}
	return g.serve(listener, config, l)
}

// ServeOperator is like [Lane.Serve], for metrics and health.
func (g *Gateway) ServeOperator(port *net.TCPListener, config *tls.Config) error {
	const conns = 16
	return g.serve(limit(g.Stopping, port, conns), config, g.operator())
}

func (g *Gateway) serve(listener net.Listener, config *tls.Config, h http.Handler) error {
	ctx, timeout := g.Stopping, g.Timeout
	if config != nil {
		// HTTP/2 is not offered, so the limit on connections is one on requests too.
		listener = tls.NewListener(listener, config)
	}
	s := &http.Server{
		Handler:     h,
		ConnContext: withConn,
		// The handlers that move cells push these on as long as the client keeps up.
		ReadTimeout:    timeout,
		WriteTimeout:   timeout,
		IdleTimeout:    timeout,
		MaxHeaderBytes: 8 << 10,
		// Its messages name clients, and so would show who sends when.
		ErrorLog: slog.NewLogLogger(slog.DiscardHandler, slog.LevelError),
	}
	served := make(chan error, 1)
	go func() { served <- s.Serve(listener) }()
	select {
	case err := <-served:
		if ctx.Err() == nil {
			return errors.Join(err, s.Close())
		}
	case <-ctx.Done():
	}
	finish, cancel := context.WithTimeout(context.WithoutCancel(ctx), timeout)
	defer cancel()
	if s.Shutdown(finish) != nil {
		_ = s.Close() // those cut off were not acknowledged
	}
	return nil
}

// A limited listener leaves connections past its limit in the kernel's backlog.
type limited struct {
	*net.TCPListener
	slots chan struct{}
	stop  <-chan struct{}
}

func limit(ctx context.Context, l *net.TCPListener, conns int) net.Listener {
	return &limited{TCPListener: l, slots: make(chan struct{}, conns), stop: ctx.Done()}
}

func (l *limited) Accept() (net.Conn, error) {
	select {
	case l.slots <- struct{}{}:
	case <-l.stop:
		return nil, net.ErrClosed
	}
	release := sync.OnceFunc(func() { <-l.slots })
	c, err := l.AcceptTCP()
	if err != nil {
		release()
		return nil, err
	}
	return &slotConn{c, release}, nil
}

type slotConn struct {
	*net.TCPConn
	release func()
}

func (c *slotConn) Close() error {
	defer c.release()
	return c.TCPConn.Close()
}
