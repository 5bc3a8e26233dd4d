//go:build linux

// Subject is the program that package tracecheck traces. Its first argument is a
// number of runs, which share the others equally. Each four are one job: an
// operation, and in hex a key, an input and a seed for the coins.
//
// Run i writes to descriptor 3 + i. After each job's trace it prints a zero word
// and one line: the back end, the outcome and the output in hex.
package main

import (
	"crypto/rand"
	"encoding/hex"
	"errors"
	"fmt"
	"log"
	mathrand "math/rand/v2"
	"os"
	"runtime"
	"runtime/debug"
	"slices"
	"strconv"
	"syscall"

	"github.com/acecore/acecore/ace"
)

func main() {
	// The runtime must never walk this goroutine's stack.
	runtime.MemProfileRate = 0
	runtime.GOMAXPROCS(1)
	debug.SetGCPercent(-1)
	growStack(0)

	runs, args := must(strconv.Atoi(os.Args[1])), os.Args[2:]
	share := len(args) / runs
	for job := range slices.Chunk(args[split(runs)*share:][:share], 4) {
		run := prepare(job[0], must(hex.DecodeString(job[1])), must(hex.DecodeString(job[2])))
		rand.Reader = newCoins(must(hex.DecodeString(job[3])))
		var out []byte
		var err error
		traced(func() { out, err = run() })
		fmt.Printf("\x00\x00\x00\x00%s %s %x\n", ace.Backend(), outcome(err), out)
	}
}

// split returns once in each of n processes, with its number. They start from one
// state and have one thread, so nothing preempts them, and the runtime gives them
// the same addresses, pools and random choices for as long as they act alike.
func split(n int) int {
	if fork() == 0 { // This leaves the runtime's other threads behind.
		for run := range n {
			if fork() == 0 {
				return must(run, errors.Join(syscall.Dup3(3+run, 1, 0), closeOutputs(n)))
			}
		}
	}
	// A run with children would have its writes cut short by their signals, so a parent only waits.
	must(0, closeOutputs(n))
	for {
		if _, err := syscall.Wait4(-1, nil, 0, nil); errors.Is(err, syscall.ECHILD) {
			os.Exit(0)
		}
	}
}

func closeOutputs(n int) (err error) {
	for run := range n {
		err = errors.Join(err, syscall.Close(3+run))
	}
	return err
}

func fork() (child uintptr) {
	child, _, errno := syscall.RawSyscall6(syscall.SYS_CLONE, uintptr(syscall.SIGCHLD), 0, 0, 0, 0, 0)
	if errno != 0 {
		log.Fatal(errno)
	}
	return child
}

//go:noinline
func traced(f func()) {
	f()
	leave()
}

//go:noinline
func leave() {}

//go:noinline
func growStack(i int) byte {
	var a, b, c, d [100 << 10]byte // each small enough to stay on the stack
	a[i], b[i], c[i], d[i] = 1, 1, 1, 1
	return a[i/2] + b[i/2] + c[i/2] + d[i/2]
}

func must[T any](v T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return v
}

// rejected is looked at only after the trace, so that it makes no difference there.
var rejected int

// prepare parses the key, which is not traced.
func prepare(operation string, key, input []byte) func() ([]byte, error) {
	switch operation {
	case "encrypt":
		k := must(ace.ParseSenderKey(key))
		return func() ([]byte, error) { return k.Encrypt(nil, input) }
	case "sanitize":
		k := must(ace.ParseSanitizerKey(key))
		return func() (out []byte, err error) {
			out, rejected = k.Sanitize(nil, input)
			return out, nil
		}
	case "decrypt":
		k := must(ace.ParseReceiverKey(key))
		return func() ([]byte, error) { return k.Decrypt(nil, input) }
	}
	leak := leaks[operation]
	return func() ([]byte, error) {
		leak(input)
		return nil, nil
	}
}

func outcome(err error) string {
	switch {
	case rejected > 0:
		rejected = 0
		return "rejected"
	case err == nil:
		return "ok"
	case errors.Is(err, ace.ErrNotForReceiver):
		return "unread"
	case errors.Is(err, ace.ErrDamaged):
		return "damaged"
	case errors.Is(err, ace.ErrInvalid):
		return "invalid"
	}
	return "failed"
}

// coins stands in for the system's randomness. It clears the top bit of what it
// returns, so no candidate below a Paillier modulus is thrown away.
type coins struct {
	source *mathrand.ChaCha8
	keep   byte // 0 makes every draw the big-endian number 1
}

// newCoins takes 32 bytes. With zeros, the coins are as far from random as they can be.
func newCoins(seed []byte) coins {
	c := coins{source: mathrand.NewChaCha8([32]byte(seed))}
	if [32]byte(seed) != [32]byte{} {
		c.keep = 0xff
	}
	return c
}

func (c coins) Read(b []byte) (int, error) {
	for i := range b {
		b[i] = byte(c.source.Uint64()) & c.keep
		if i%32 == 31 {
			b[i] &^= 0x10 // keeps each candidate for a scalar below 15ℓ
		}
	}
	if len(b) > 0 {
		b[0] &= 0x7f
		b[len(b)-1] |= 1 &^ c.keep
	}
	return len(b), nil
}
