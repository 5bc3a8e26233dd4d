//go:build linux

package main

import (
	"io"
	"net/http"
	"net/http/httptest"
)

// withControl runs a sanitizer that has no schedule: it hands each cell to its
// one follower as soon as the cell is sanitized.
func (b *bench) withControl(use func(url string) error) error {
	key, cells := b.Master.SanitizerKey(), make(chan []byte)
	mux := http.NewServeMux()
	mux.HandleFunc("POST /cells", func(w http.ResponseWriter, r *http.Request) {
		sealed, err := io.ReadAll(r.Body)
		if err != nil {
			return
		}
		sanitized, _ := key.Sanitize(nil, sealed)
		select {
		case cells <- sanitized:
			w.WriteHeader(http.StatusAccepted)
		case <-r.Context().Done():
		}
	})
	mux.HandleFunc("GET /board", func(w http.ResponseWriter, r *http.Request) {
		for err := error(nil); err == nil; {
			select {
			case c := <-cells:
				if _, err = w.Write(c); err == nil {
					err = http.NewResponseController(w).Flush()
				}
			case <-r.Context().Done():
				return
			}
		}
	})
	s := httptest.NewServer(mux)
	defer s.Close()
	return use(s.URL)
}
