package ace

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"runtime"
	"runtime/debug"
	"slices"
	"sync"
	"testing"

	"github.com/acecore/acecore/ace/policy"
	"github.com/acecore/acecore/internal/backend/backendtest"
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
	*system
	master    *MasterKey
	sanitizer *SanitizerKey
	senders   []*SenderKey
	receivers []*ReceiverKey
}

// sure is for calls that fail only if something else is broken.
func sure[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func worldOf(m *MasterKey) *world {
	w := &world{system: m.get().system, master: m, sanitizer: m.SanitizerKey()}
	for _, role := range m.Senders() {
		w.senders = append(w.senders, sure(m.SenderKey(role)))
	}
	for _, role := range m.Receivers() {
		w.receivers = append(w.receivers, sure(m.ReceiverKey(role)))
	}
	return w
}

// newWorld returns three levels with the given capacity, 0 for bare. It takes the
// fixtures' secrets, since the search for Paillier primes is slow.
func newWorld(suite Suite, capacity int) *world {
	m := *sure(ParseMasterKey(sure(os.ReadFile(fixturePath(suite, "master.key"))))).get()
	m.system = newSystem(suite, capacity, m.sealKey, m.publics)
	return worldOf(&MasterKey{hide(&m)})
}

// eachSuite runs f for every suite, on every back end for ristretto255. The known
// answers cover Paillier on each back end, and with -short they alone do.
func eachSuite(t *testing.T, f func(t *testing.T, suite Suite)) {
	t.Run(Ristretto255.String(), func(t *testing.T) {
		backendtest.Each(t, func(t *testing.T) { f(t, Ristretto255) })
	})
	for _, suite := range []Suite{Paillier2048, Paillier3072} {
		if !testing.Short() {
			t.Run(suite.String(), func(t *testing.T) { f(t, suite) })
		}
	}
}

// eachMode runs f on a bare world and on one with small cells.
func eachMode(t *testing.T, suite Suite, f func(t *testing.T, w *world)) {
	t.Run("bare", func(t *testing.T) { f(t, newWorld(suite, 0)) })
	t.Run("cells", func(t *testing.T) { f(t, newWorld(suite, minCapacity)) })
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
	m := make([]byte, w.width)
	w.scheme.randomElements(m)
	if w.bare() {
		return m
	}
	return m[:32]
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
	head, shared := cell[:prefixSize+sealSize], make([]byte, sealSize)
	w.sanitizer.get().opener.agree(shared, make([]int, 1), head[prefixSize:])
	seal, opened := w.sealBox(shared, head[prefixSize:]), slices.Clone(cell[len(head):])
	if !seal.open(opened, opened, w.sealedPrefix) {
		panic("the cell does not open")
	}
	return opened[:len(opened)-tagSize], func() []byte {
		out := slices.Concat(head, opened)
		seal.seal(out[len(head):], w.sealedPrefix)
		return out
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
	stats    BoardStats
}

func readBoard(tb testing.TB, k *ReceiverKey, src io.Reader, o BoardOptions) (log boardLog) {
	tb.Helper()
	o.Report = func(err error) { log.reports = append(log.reports, err) }
	r := sure(k.NewBoardReader(src, o))
	for {
		m, err := r.Next()
		if atEnd(err) {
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
