//go:build linux

package main

import (
	"bytes"
	"encoding/binary"
)

// leaks are planted for the check to find. Each takes a secret of 64 bytes.
var leaks = map[string]func(secret []byte){
	"branch":   leakBranch,
	"late":     leakLate,
	"deferred": leakDeferred,
	"equal":    leakEqual,
	"length":   leakLength,
	"target":   leakTarget,
	"index":    leakIndex,
	"source":   leakSource,
	"divide":   leakDivide,
	"min":      leakMin,
}

var sink, zeros [64]byte

//go:noinline
func leakBranch(secret []byte) {
	if secret[0]&1 == 1 { // leak: branch
		sink[0]++
	}
}

// leakLate takes each way equally often, so only their order shows the secret,
// and only after many blocks of records.
func leakLate(secret []byte) {
	for range 100_000 {
		leakBranch(zeros[:])
	}
	leakBranch(secret)
	leakBranch([]byte{^secret[0]})
}

// leakDeferred defers in a loop, which leaves the call to the runtime.
func leakDeferred(secret []byte) {
	for range len(secret) / 64 {
		defer leakBranch(secret)
	}
}

func leakEqual(secret []byte) {
	if bytes.Equal(secret, zeros[:len(secret)]) {
		sink[0]++
	}
}

func leakLength(secret []byte) {
	copy(sink[:], secret[:secret[0]&31]) // leak: length
}

var targets = [...]func(){func() { sink[0]++ }, func() { sink[1]++ }}

func leakTarget(secret []byte) {
	targets[secret[0]&1]() // leak: target
}

// leakMin has no branch in its source, nor on a 64-bit CPU.
func leakMin(secret []byte) {
	binary.BigEndian.PutUint64(sink[:], min(binary.BigEndian.Uint64(secret), 1<<40)) // leak: min
}

func leakIndex(secret []byte) {
	sink[0] = zeros[secret[0]&63] // leak: index
}

func leakSource(secret []byte) {
	copy(sink[:], zeros[secret[0]&1:][:len(secret)/2]) // leak: source
}

func leakDivide(secret []byte) {
	sink[0] = byte(uint(len(secret)) / (uint(secret[0]) | 1)) // leak: divide
}
