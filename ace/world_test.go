package ace_test

import (
	"bytes"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"math/big"
	"math/rand/v2"
	"os"
	"runtime"
	"runtime/debug"
	"slices"
	"sync"
	"testing"

	"github.com/acecore/acecore/ace"
	"github.com/acecore/acecore/ace/policy"
	"github.com/acecore/acecore/internal/backend/backendtest"
	"github.com/acecore/acecore/internal/cell/suites"
	"github.com/acecore/acecore/internal/check/spec"
	"github.com/acecore/acecore/internal/wire"
)

// The roles of a world, by slot. Each may write to itself and those after it.
const (
	public = iota
	secret
	topSecret
)

var levels = []string{"public", "secret", "top-secret"}

// A world is a system with all its keys.
type world struct {
	suite                         ace.Suite
	n, capacity, width            int
	id                            [32]byte
	sealedPrefix, sanitizedPrefix []byte

	master    *ace.MasterKey
	sanitizer *ace.SanitizerKey
	senders   []*ace.SenderKey
	receivers []*ace.ReceiverKey
}

// sure is for calls that fail only if something else is broken.
func sure[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func worldOf(m *ace.MasterKey) *world {
	p, fields := m.Params(), spec.Split(m.Params())
	w := &world{suite: p.Suite(), n: len(m.Receivers()), capacity: p.Capacity(), width: p.ElementSize(), id: p.Fingerprint()}
	w.sealedPrefix, w.sanitizedPrefix = fields.Prefix(spec.KindSealed, int(m.Generation())), fields.Prefix(spec.KindSanitized, 0)
	w.master, w.sanitizer = m, m.SanitizerKey()
	for _, role := range m.Senders() {
		w.senders = append(w.senders, sure(m.SenderKey(role)))
	}
	for _, role := range m.Receivers() {
		w.receivers = append(w.receivers, sure(m.ReceiverKey(role)))
	}
	return w
}

func (w *world) bare() bool         { return w.capacity == 0 }
func (w *world) sealedSize() int    { return w.master.Params().SealedSize() }
func (w *world) sanitizedSize() int { return w.master.Params().SanitizedSize() }

// stampSize is what each receiver has at the end of a cell, except in the compact suite.
const stampSize = 16

func slow(suite ace.Suite) bool { return suites.All[suite].Slow }

// newWorld returns three levels with the given capacity, 0 for bare. It takes the
// fixtures' secrets, since the search for Paillier primes is slow.
func newWorld(suite ace.Suite, capacity int) *world {
	m := spec.Split(sure(ace.ParseMasterKey(sure(os.ReadFile(fixturePath(suite, "master.key"))))))
	m.Capacity = capacity
	return worldOf(sure(ace.ParseMasterKey(m.Bytes())))
}

// eachSuite runs f for every suite, on every back end for the fast ones. The known
// answers cover Paillier on each back end, and with -short they alone do.
func eachSuite(t *testing.T, f func(t *testing.T, suite ace.Suite)) {
	for suite := range ace.Suite(len(suites.All)) {
		switch run := func(t *testing.T) { f(t, suite) }; {
		case !slow(suite):
			t.Run(suite.String(), func(t *testing.T) { backendtest.Each(t, run) })
		case !testing.Short():
			t.Run(suite.String(), run)
		}
	}
}

// eachSuiteOnce runs f on one back end, for every suite that has such a world.
func eachSuiteOnce(t *testing.T, capacity int, f func(t *testing.T, w *world)) {
	for suite := range ace.Suite(len(suites.All)) {
		if (!slow(suite) || !testing.Short()) && (capacity > 0 || suites.All[suite].Bare) {
			t.Run(suite.String(), func(t *testing.T) { f(t, newWorld(suite, capacity)) })
		}
	}
}

// eachMode runs f on a bare world, if the suite has one, and on one with small cells.
func eachMode(t *testing.T, suite ace.Suite, f func(t *testing.T, w *world)) {
	if suites.All[suite].Bare {
		t.Run("bare", func(t *testing.T) { f(t, newWorld(suite, 0)) })
	}
	t.Run("cells", func(t *testing.T) { f(t, newWorld(suite, wire.MinCapacity)) })
}

// stride returns the step of a loop over all positions: 1, or more with -short.
func stride() int {
	if testing.Short() {
		return 37
	}
	return 1
}

// numberedPolicy calls the roles of each side role0, role1 and so on.
func numberedPolicy(senders, receivers int, allow func(i, j int) bool) *policy.Policy {
	names := make([]string, max(senders, receivers))
	for i := range names {
		names[i] = fmt.Sprint("role", i)
	}
	return sure(policy.New(names[:senders], names[:receivers], allow))
}

func allowAll(_, _ int) bool { return true }

// noise returns n bytes that depend only on the seed.
func noise(seed, n int) []byte {
	b := make([]byte, n)
	_, _ = rand.NewChaCha8(sha256.Sum256(fmt.Append(nil, seed))).Read(b)
	return b
}

// message returns a fresh message that fits one cell or ciphertext.
func (w *world) message() []byte {
	if w.bare() && !slow(w.suite) {
		return spec.Exp(spec.G, spec.Scalar(new(big.Int).SetUint64(rand.Uint64())))
	}
	m := noise(rand.Int(), 32)
	if w.bare() {
		return append(make([]byte, w.width-len(m)), m...)
	}
	return m
}

func (w *world) seal(sender int, message []byte) []byte {
	return sure(w.senders[sender].Encrypt(nil, message))
}

func (w *world) pass(sealed []byte) []byte {
	out, _ := w.sanitizer.Sanitize(nil, sealed)
	return out
}

// post returns the sanitized cells of a message, one by one.
func (w *world) post(sender int, message []byte) [][]byte {
	return slices.Collect(slices.Chunk(w.pass(w.seal(sender, message)), w.sanitizedSize()))
}

// reads reports whether receiver j gets the message from the cells.
func (w *world) reads(j int, sanitized, message []byte) bool {
	got, err := w.receivers[j].Decrypt(nil, sanitized)
	return err == nil && bytes.Equal(got, message)
}

// unsealed returns what is inside a sealed cell, and a function that seals it
// again with any changes. The cell's sender and the sanitizer can do both.
func (w *world) unsealed(cell []byte) (inside []byte, reseal func() []byte) {
	s := sure(spec.Split(w.sanitizer).Unseal(cell))
	inside = s.Inside()
	return inside, func() []byte {
		s.SetInside(inside)
		return s.Bytes()
	}
}

func withBitFlipped(b []byte, i int) []byte {
	b = slices.Clone(b)
	b[i] ^= 1 << (i % 8)
	return b
}

// allAtOnce is a Parallel that starts its tasks in reverse, each on a goroutine.
func allAtOnce(n int, task func(int)) {
	var wg sync.WaitGroup
	for i := n - 1; i >= 0; i-- {
		wg.Go(func() { task(i) })
	}
	wg.Wait()
}

func liveHeap() int64 {
	var stats runtime.MemStats
	runtime.GC()
	runtime.GC() // the second empties the pools
	runtime.ReadMemStats(&stats)
	return int64(stats.HeapAlloc)
}

func allocatedBy(f func()) uint64 {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	f()
	runtime.ReadMemStats(&after)
	return after.TotalAlloc - before.TotalAlloc
}

func underRaceDetector() bool {
	info, ok := debug.ReadBuildInfo()
	return ok && slices.Contains(info.Settings, debug.BuildSetting{Key: "-race", Value: "true"})
}

type readerFunc func([]byte) (int, error)

func (f readerFunc) Read(p []byte) (int, error) { return f(p) }

type writerFunc func([]byte) (int, error)

func (f writerFunc) Write(p []byte) (int, error) { return f(p) }

// A boardLog is all that a board reader gave.
type boardLog struct {
	messages [][]byte
	reports  []error
	stats    ace.BoardStats
}

func readBoard(tb testing.TB, k *ace.ReceiverKey, src io.Reader, o ace.BoardOptions) (log boardLog) {
	tb.Helper()
	o.Report = func(err error) { log.reports = append(log.reports, err) }
	r := sure(k.NewBoardReader(src, o))
	for {
		m, err := r.Next()
		if errors.Is(err, io.EOF) {
			break
		}
		data := sure(io.ReadAll(sure(m, err)))
		if int64(len(data)) != m.Size() {
			tb.Errorf("read %d bytes of a message of %d", len(data), m.Size())
		}
		log.messages = append(log.messages, data)
	}
	if err := r.Close(); err != nil {
		tb.Error(err)
	}
	s := r.Stats()
	if int(s.Delivered) != len(log.messages) || int(s.Damaged+s.Invalid+s.Incomplete+s.Dropped) != len(log.reports) {
		tb.Errorf("the counts are %+v, with %d messages and these reports: %v", s, len(log.messages), log.reports)
	}
	log.stats = s
	return log
}

func (log boardLog) gave(messages ...[]byte) bool {
	return slices.EqualFunc(log.messages, messages, bytes.Equal)
}
