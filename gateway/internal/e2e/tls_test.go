//go:build linux

package e2e

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/pem"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"
)

// An authority issues certificates for 127.0.0.1, good for servers and clients.
type authority struct {
	t    *testing.T
	cert *x509.Certificate
	key  *ecdsa.PrivateKey
	file string
}

func newAuthority(t *testing.T) *authority {
	a := &authority{t: t, key: must(ecdsa.GenerateKey(elliptic.P256(), rand.Reader))(t)}
	a.cert = &x509.Certificate{IsCA: true, BasicConstraintsValid: true, KeyUsage: x509.KeyUsageCertSign}
	a.file = a.sign(a.cert, a.key)
	return a
}

func (a *authority) issue() (certFile, keyFile string) {
	key := must(ecdsa.GenerateKey(elliptic.P256(), rand.Reader))(a.t)
	return a.sign(&x509.Certificate{IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)}}, key),
		a.write("PRIVATE KEY", must(x509.MarshalPKCS8PrivateKey(key))(a.t))
}

func (a *authority) sign(c *x509.Certificate, key *ecdsa.PrivateKey) string {
	c.Subject, c.NotBefore, c.NotAfter = pkix.Name{CommonName: rand.Text()}, time.Now().Add(-time.Hour), time.Now().Add(time.Hour)
	return a.write("CERTIFICATE", must(x509.CreateCertificate(rand.Reader, c, a.cert, &key.PublicKey, a.key))(a.t))
}

func (a *authority) write(kind string, der []byte) string {
	name := filepath.Join(a.t.TempDir(), "file.pem")
	check(a.t, os.WriteFile(name, pem.EncodeToMemory(&pem.Block{Type: kind, Bytes: der}), 0o600))
	return name
}

func TestTLS(t *testing.T) {
	t.Parallel()
	need(t, "curl")
	servers, clients, operators := newAuthority(t), newAuthority(t), newAuthority(t)
	cert, key := servers.issue()
	s := newSite(t, "--tls-cert", cert, "--tls-key", key)
	served := func(url string, by *authority) bool {
		args := []string{"-q", "--noproxy", "*", "-fsS", "-o", os.DevNull, "--cacert", servers.file, url}
		if by != nil {
			cert, key := by.issue()
			args = slices.Concat(args, []string{"--cert", cert, "--key", key})
		}
		return exec.CommandContext(t.Context(), "curl", args...).Run() == nil
	}
	g := s.start()
	if !served(g.URL+"/board", nil) || served(strings.Replace(g.URL, "https", "http", 1)+"/board", nil) {
		t.Error("want HTTPS and no plain HTTP")
	}
	g.Stop()

	g = s.start("--tls-client-ca", clients.file, withMetrics, "--metrics-client-ca", operators.file)
	for url, admitted := range map[string]*authority{g.URL + "/board": clients, g.Operator + "/metrics": operators} {
		for i, by := range []*authority{nil, servers, clients, operators} {
			if got := served(url, by); got != (by == admitted) {
				t.Errorf("%s, client %d: served is %v", url, i, got)
			}
		}
	}
	if strings.Contains(g.Output(), "handshake") {
		t.Error("the log names clients")
	}
	g.Stop()

	g = s.start(append(lanes("a", "b,client-ca="+operators.file), "--tls-client-ca", clients.file)...)
	a, b := g.Lanes["a"]+"/board", g.Lanes["b"]+"/board"
	if !served(a, clients) || served(a, operators) || !served(b, operators) || served(b, clients) {
		t.Error("each lane must admit the clients of its own authority alone")
	}
	// The server gets a new certificate, and lane a a new authority. Lane b's file is broken.
	oldServers := servers
	servers = newAuthority(t)
	newCert, newKey := servers.issue()
	newClients := newAuthority(t)
	for from, to := range map[string]string{newCert: cert, newKey: key, newClients.file: clients.file} {
		check(t, os.WriteFile(to, must(os.ReadFile(from))(t), 0o600))
	}
	check(t, os.WriteFile(operators.file, nil, 0o600))
	s.reload(g, `(?s)TLS files in use stay.*holds no PEM.*reloaded the key`)
	if !served(a, newClients) || served(a, clients) {
		t.Error("lane a does not use the new files")
	}
	if servers = oldServers; !served(b, operators) || served(b, nil) {
		t.Error("lane b has not kept its files")
	}
	s.refuses(1, "holds no PEM certificate", "--tls-client-ca", key)
	s.refuses(1, "loading --tls-cert", "--tls-key", cert)
}
