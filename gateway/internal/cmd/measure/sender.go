//go:build linux

package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"os"
	"time"

	"github.com/acecore/acecore/gateway/internal/rig"
)

// senderRole is the argument that makes this program the corrupt sender. It has a
// process of its own, so that it does not delay the receiver's goroutines.
const senderRole = "sender"

// A signal is what the corrupt sender transmits: a flood for 1, and silence for 0.
type signal struct {
	URL    string
	Cells  []byte // sent again and again: a replay costs the gateway as much as a fresh cell
	Start  time.Time
	Symbol time.Duration
	Bits   []bool
}

// at returns when symbol i begins.
func (s *signal) at(i int) time.Time { return s.Start.Add(time.Duration(i) * s.Symbol) }

// runSender transmits the signal in a file, and then waits to be killed.
func runSender(args []string) error {
	if len(args) != 1 {
		return errors.New("the sender takes one file")
	}
	data, err := os.ReadFile(args[0])
	var s signal
	if err = errors.Join(err, json.Unmarshal(data, &s)); err != nil {
		return err
	}
	junk := make([]byte, 1<<20+1) // no whole number of cells
	ctx := context.Background()
	failed := make(chan error)
	// An answer takes about a symbol, so the flood starts requests by the clock and does
	// not wait for them. Together they use up the lane's intake, requests and bandwidth.
	for _, flood := range []struct {
		perSecond time.Duration
		do        func() (rig.Reply, error)
	}{
		{31, func() (rig.Reply, error) { return rig.Do(ctx, http.MethodPost, s.URL+"/cells", s.Cells) }},
		{30, func() (rig.Reply, error) { return rig.Do(ctx, http.MethodPost, s.URL+"/cells", junk) }},
		{100, func() (rig.Reply, error) { return rig.DoOnce(ctx, http.MethodHead, s.URL+"/board") }},
		{20, func() (rig.Reply, error) { return rig.Reply{}, s.readOldCells(ctx) }},
	} {
		go s.transmit(time.Second/flood.perSecond, func() {
			if _, err := flood.do(); err != nil {
				failed <- err
			}
		})
	}
	select {
	case err := <-failed:
		return err
	case <-time.After(time.Until(s.at(len(s.Bits))) + 2*rig.Patience):
		return errors.New("the sender was not stopped")
	}
}

// transmit starts a request after each gap, during the ones. It keeps at most half a
// second's open, since a backlog would go on through the zeros and hide the signal.
func (s *signal) transmit(gap time.Duration, request func()) {
	open := make(throttle, time.Second/2/gap)
	for i, bit := range s.Bits {
		for at := s.at(i); bit && at.Before(s.at(i+1)) && time.Now().Before(s.at(i+1)); at = at.Add(gap) {
			time.Sleep(time.Until(at))
			go open.try(request)
		}
	}
}

// A throttle has a place for each request that may be open at once.
type throttle chan struct{}

// try makes a request, unless all places are taken.
func (t throttle) try(request func()) {
	select {
	case t <- struct{}{}:
		request()
		<-t
	default:
	}
}

// readOldCells reads about the last second of the board, most of it from the disk.
func (s *signal) readOldCells(ctx context.Context) error {
	_, err := rig.Do(ctx, http.MethodGet, fmt.Sprint(s.URL, "/board?from=", 150+int(time.Since(s.Start)/tick)), nil)
	return err
}
