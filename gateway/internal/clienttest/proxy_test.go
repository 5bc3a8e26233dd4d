//go:build linux

package clienttest

import (
	"io"
	"log"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"sync/atomic"
)

// A proxy stands before a gateway, and keeps its address when that restarts.
type proxy struct {
	URL    string
	target atomic.Pointer[url.URL]
}

func (p *proxy) pointAt(gateway string) { p.target.Store(must(url.Parse(gateway))) }

// startProxy gives each request to handle. A panic with http.ErrAbortHandler cuts the connection.
func (s *site) startProxy(gateway string, handle func(w http.ResponseWriter, r *http.Request, forward http.Handler)) *proxy {
	p := new(proxy)
	p.pointAt(gateway)
	forward := &httputil.ReverseProxy{
		Rewrite:       func(r *httputil.ProxyRequest) { r.SetURL(p.target.Load()) },
		Transport:     &http.Transport{DisableKeepAlives: true},
		FlushInterval: -1,
		ErrorLog:      log.New(io.Discard, "", 0),
		ErrorHandler:  func(http.ResponseWriter, *http.Request, error) { panic(http.ErrAbortHandler) },
	}
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) { handle(w, r, forward) }))
	s.Cleanup(server.Close)
	p.URL = server.URL
	return p
}
