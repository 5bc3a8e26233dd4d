package main

import (
	"crypto/rand"
	"encoding/json"
	"errors"
	"io"
	"runtime"
	"slices"

	"github.com/acecore/acecore/ace"
	"github.com/acecore/acecore/internal/bench/workload"
	"github.com/acecore/acecore/peers"
)

// operations are what runGuest counts, in order.
var operations = []workload.Operation{workload.Sanitize, workload.Encrypt}

// A job is the guest's input. The host makes it, since every step is slow under the log.
type job struct {
	Roles             int
	Sender, Sanitizer []byte
	Message, Sealed   []byte
	Slot              peers.Slot
}

func guestInput(roles int) ([]byte, error) {
	system, err := workload.New(workload.Shape{Suite: ace.Ristretto255, Roles: roles}, nil)
	if err != nil {
		return nil, err
	}
	l, err1 := system.Load(1)
	slots, err2 := peers.Slots(system.Master)
	if err := errors.Join(err1, err2); err != nil {
		return nil, err
	}
	return json.Marshal(job{roles, system.Sender, system.Sanitizer, l.Message, l.Sealed, slots[0]})
}

// runGuest makes acecore's call and then voi's for each operation, between marks.
func runGuest(input io.Reader) error {
	runtime.LockOSThread()
	var j job
	if err := json.NewDecoder(input).Decode(&j); err != nil {
		return err
	}
	sender, err1 := ace.ParseSenderKey(j.Sender)
	sanitizer, err2 := ace.ParseSanitizerKey(j.Sanitizer)
	if err := errors.Join(err1, err2); err != nil {
		return err
	}
	// The first use of a key builds its tables.
	out, err := sender.Encrypt(nil, j.Message)
	if err != nil {
		return err
	}
	sanitizer.Sanitize(out[:0], j.Sealed)
	// voi is constant time too, so one key in every slot gives the same count, and saves making its tables.
	voi := peers.For(ace.Ristretto255)[0].New(slices.Repeat([]peers.Slot{j.Slot}, j.Roles))

	counted(func() { sanitizer.Sanitize(out[:0], j.Sealed) })
	counted(func() { voi.Sanitize(out[:0], j.Sealed, rand.Reader) })
	counted(func() { _, err = sender.Encrypt(out[:0], j.Message) })
	counted(func() { voi.Encrypt(out[:0], j.Message, rand.Reader) })
	return err
}

func counted(call func()) {
	startCounting()
	call()
	stopCounting()
}

// The names of these two functions are the marks in QEMU's log.

//go:noinline
func startCounting() {}

//go:noinline
func stopCounting() {}
