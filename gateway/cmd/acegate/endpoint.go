package main

import (
	"crypto/tls"
	"crypto/x509"
	"fmt"
	"net"
	"os"
)

// An endpoint is an address to serve on, with the files for its TLS.
type endpoint struct {
	address             string
	cert, key, clientCA string

	resolved *net.TCPAddr
	config   *tls.Config // nil for plain HTTP
	listener *net.TCPListener
}

// resolve refuses plain HTTP off loopback. It judges the very address that listen binds.
func (e *endpoint) resolve(option, remedy string) (err error) {
	if e.resolved, err = net.ResolveTCPAddr("tcp", e.address); err != nil {
		return fmt.Errorf("%s: %w", option, err)
	}
	if e.cert == "" && !e.resolved.IP.IsLoopback() {
		return fmt.Errorf("%s %s: plain HTTP is allowed on loopback only; give %s", option, e.address, remedy)
	}
	return nil
}

func (e *endpoint) listen() (err error) {
	if e.cert != "" {
		cert, err := tls.LoadX509KeyPair(e.cert, e.key)
		if err != nil {
			return fmt.Errorf("loading --tls-cert and --tls-key: %w", err)
		}
		e.config = &tls.Config{Certificates: []tls.Certificate{cert}, MinVersion: tls.VersionTLS12}
	}
	if e.clientCA != "" {
		pem, err := os.ReadFile(e.clientCA)
		if err != nil {
			return err
		}
		e.config.ClientAuth, e.config.ClientCAs = tls.RequireAndVerifyClientCert, x509.NewCertPool()
		if !e.config.ClientCAs.AppendCertsFromPEM(pem) {
			return fmt.Errorf("%s holds no PEM certificate", e.clientCA)
		}
	}
	e.listener, err = net.ListenTCP("tcp", e.resolved)
	return err
}

func (e *endpoint) url() string {
	if e.config != nil {
		return "https://" + e.listener.Addr().String()
	}
	return "http://" + e.listener.Addr().String()
}
