package main

import (
	"crypto/tls"
	"crypto/x509"
	"fmt"
	"net"
	"os"
	"sync/atomic"
)

// An endpoint is an address to serve on, with the files for its TLS.
type endpoint struct {
	address             string
	cert, key, clientCA string

	resolved *net.TCPAddr
	current  *atomic.Pointer[tls.Config] // for new connections
	listener *net.TCPListener
}

// resolve refuses plain HTTP off loopback. It judges the very address that listen binds.
func (e *endpoint) resolve(option, remedy string) (err error) {
	if e.resolved, err = net.ResolveTCPAddr("tcp", e.address); err != nil {
		return fmt.Errorf("%s: %w", option, err)
	}
	if e.cert == "" && !e.resolved.IP.IsLoopback() {
		return fmt.Errorf("%s: plain HTTP is allowed on loopback only, and not on %q; give %s", option, e.address, remedy)
	}
	return nil
}

func (e *endpoint) listen() (err error) {
	e.current = new(atomic.Pointer[tls.Config])
	if err := e.loadTLS(); err != nil {
		return err
	}
	e.listener, err = net.ListenTCP("tcp", e.resolved)
	return err
}

// loadTLS reads the endpoint's files, and changes nothing if one is bad.
func (e *endpoint) loadTLS() error {
	if e.cert == "" {
		return nil
	}
	cert, err := tls.LoadX509KeyPair(e.cert, e.key)
	if err != nil {
		return fmt.Errorf("loading --tls-cert and --tls-key: %w", err)
	}
	config := &tls.Config{Certificates: []tls.Certificate{cert}, MinVersion: tls.VersionTLS12}
	if e.clientCA != "" {
		pem, err := os.ReadFile(e.clientCA)
		if err != nil {
			return err
		}
		config.ClientAuth, config.ClientCAs = tls.RequireAndVerifyClientCert, x509.NewCertPool()
		if !config.ClientCAs.AppendCertsFromPEM(pem) {
			return fmt.Errorf("%s holds no PEM certificate", e.clientCA)
		}
		// A resumed session would outlast the removal of its authority.
		config.SessionTicketsDisabled = true
	}
	e.current.Store(config)
	return nil
}

// config returns nil for plain HTTP.
func (e *endpoint) config() *tls.Config {
	if e.cert == "" {
		return nil
	}
	return &tls.Config{GetConfigForClient: func(*tls.ClientHelloInfo) (*tls.Config, error) { return e.current.Load(), nil }}
}

func (e *endpoint) url() string {
	if e.cert != "" {
		return "https://" + e.listener.Addr().String()
	}
	return "http://" + e.listener.Addr().String()
}
