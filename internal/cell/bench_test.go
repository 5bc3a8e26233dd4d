package cell_test

import (
	"bytes"
	"crypto/mlkem"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/acecore/acecore/ace"
	"github.com/acecore/acecore/ace/policy"
)

func sure[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// cells is the size of a batch: a whole number of chunks in every suite.
const cells = 48

// A load is one message on its way to the receiver with the largest key.
type load struct {
	sender                            *ace.SenderKey
	sanitizer                         *ace.SanitizerKey
	receiver                          *ace.ReceiverKey
	message, sealed, sanitized, cover []byte
}

func newPolicy(roles int, allow func(sender, receiver int) bool) *policy.Policy {
	names := make([]string, roles)
	for i := range names {
		names[i] = fmt.Sprintf("r%04d", i)
	}
	return sure(policy.New(names, names, allow))
}

// The first sender of both policies writes to everyone.
func ordered(sender, receiver int) bool { return sender <= receiver }

func random(sender, receiver int) bool {
	return sender == 0 || rand.NewPCG(uint64(sender), uint64(receiver)).Uint64()&1 == 1
}

func newLoad(suite ace.Suite, p *policy.Policy) *load {
	m := sure(ace.Setup(p, ace.Config{Suite: suite}))
	l := &load{sender: sure(m.SenderKey(m.Senders()[0])), sanitizer: m.SanitizerKey()}
	largest := 0
	for _, role := range m.Receivers() {
		key := sure(m.ReceiverKey(role))
		if size := len(sure(key.MarshalBinary())); size > largest {
			l.receiver, largest = key, size
		}
	}
	l.message = make([]byte, cells*m.Params().Capacity())
	l.sealed = sure(l.sender.Encrypt(nil, l.message))
	l.sanitized, _ = l.sanitizer.Sanitize(nil, l.sealed)
	l.cover, _ = l.sanitizer.Sanitize(nil, make([]byte, len(l.sealed)))
	if !bytes.Equal(sure(l.receiver.Decrypt(nil, slices.Concat(l.cover, l.sanitized))), l.message) {
		panic("the message changed on its way")
	}
	return l
}

// fastest also reports the best call, which other work on the machine disturbs least.
func fastest(b *testing.B, items int, call func()) {
	best := time.Duration(math.MaxInt64)
	b.ReportAllocs()
	for b.Loop() {
		start := time.Now()
		call()
		best = min(best, time.Since(start))
	}
	b.ReportMetric(best.Seconds()*1e6/float64(items), "best-µs/item")
}

// BenchmarkCells times cells of 16 KiB. Cover is a reader's work on cover cells.
func BenchmarkCells(b *testing.B) {
	for _, c := range []struct {
		name  string
		suite ace.Suite
		roles int
		allow func(sender, receiver int) bool
	}{
		{"ristretto255-3", ace.Ristretto255, 3, ordered},
		{"ristretto255-8", ace.Ristretto255, 8, ordered},
		{"post-quantum-8", ace.PostQuantum, 8, ordered},
		{"compact-levels", ace.Compact, 4096, ordered},
		{"compact-random", ace.Compact, 4096, random},
	} {
		get := sync.OnceValue(func() *load { return newLoad(c.suite, newPolicy(c.roles, c.allow)) })
		run := func(op string, call func(l *load, dst []byte)) {
			b.Run(c.name+"/"+op, func(b *testing.B) {
				l := get()
				dst := make([]byte, 0, max(len(l.sealed), len(l.sanitized)))
				fastest(b, cells, func() { call(l, dst) })
			})
		}
		run("Encrypt", func(l *load, dst []byte) { sure(l.sender.Encrypt(dst, l.message)) })
		run("Sanitize", func(l *load, dst []byte) { l.sanitizer.Sanitize(dst, l.sealed) })
		run("Decrypt", func(l *load, dst []byte) { sure(l.receiver.Decrypt(dst, l.sanitized)) })
		run("Cover", func(l *load, dst []byte) { _, _ = l.receiver.Decrypt(dst, l.cover) })
	}
}

// BenchmarkMLKEM times the calls that the post-quantum suite adds.
func BenchmarkMLKEM(b *testing.B) {
	key := sure(mlkem.GenerateKey768())
	public := key.EncapsulationKey()
	_, capsule := public.Encapsulate()
	b.Run("Encaps", func(b *testing.B) { fastest(b, 1, func() { public.Encapsulate() }) })
	b.Run("Decaps", func(b *testing.B) { fastest(b, 1, func() { sure(key.Decapsulate(capsule)) }) })
}
