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
	const connections = 4
	failed := make(chan error)
	for range connections {
		go func() {
			if err := s.transmit(); err != nil {
				failed <- err
			}
		}()
	}
	select {
	case err := <-failed:
		return err
	case <-time.After(time.Until(s.at(len(s.Bits))) + rig.Patience):
		return errors.New("the sender was not stopped")
	}
}

func (s *signal) transmit() error {
	for i, bit := range s.Bits {
		time.Sleep(time.Until(s.at(i)))
		for bit && time.Now().Before(s.at(i+1)) {
			if err := post(context.Background(), s.URL, s.Cells); err != nil {
				return err
			}
		}
	}
	return nil
}

// post takes a full queue for an answer, since that too is a gateway at work.
func post(ctx context.Context, url string, cells []byte) error {
	r, err := rig.Do(ctx, http.MethodPost, url+"/cells", cells)
	if err == nil && r.Status != http.StatusAccepted && r.Status != http.StatusServiceUnavailable {
		return fmt.Errorf("status %d: %s", r.Status, r.Body)
	}
	return err
}
