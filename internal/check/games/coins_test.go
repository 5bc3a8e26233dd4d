package games

// These tests cover what a game cannot search: an s1 of 128 bits takes 2^64 steps to
// find. They work in two halves. Each coin that reaches the step that uses it must claim
// randomness of its own. And each cell must be what its coins give in a call for that
// cell alone, which the known answers check, so no coin is lost or shared after that.

import (
	"bytes"
	"fmt"
	"io"
	"slices"
	"sync"
	"testing"
	"testing/iotest"

	"github.com/acecore/acecore/ace"
	"github.com/acecore/acecore/internal/backend/backendtest"
	"github.com/acecore/acecore/internal/cell"
	"github.com/acecore/acecore/internal/check/spec"
)

// allAtOnce is a Parallel that starts its tasks in reverse, each on a goroutine.
func allAtOnce(n int, task func(int)) {
	var wg sync.WaitGroup
	for i := n - 1; i >= 0; i-- {
		wg.Go(func() { task(i) })
	}
	wg.Wait()
}

// A route is one way through the library.
type route struct {
	name     string
	cells    int
	stream   *ace.StreamOptions // nil for a call on slices
	trickle  bool               // the stream gets its input a byte at a time
	filtered bool
}

// routes returns all ways, for a system that works on chunk cells at once. They are the
// same code in every suite, so a slow suite takes only a few.
func (m mode) routes(chunk int) []route {
	serial, parallel := &ace.StreamOptions{}, &ace.StreamOptions{Parallel: allAtOnce}
	all := []route{
		{name: "a partial batch", cells: 2},
		{name: "a filtered stream with a Parallel", cells: chunk + 2, stream: parallel, filtered: true},
		{name: "one cell", cells: 1},
		{name: "one more cell", cells: 1},
		{name: "a full batch", cells: chunk},
		{name: "a filtered call of two batches", cells: chunk + 3, filtered: true},
		{name: "a stream", cells: chunk + 1, stream: serial},
		{name: "a filtered stream, cell by cell", cells: 4, stream: serial, trickle: true, filtered: true},
		{name: "a stream with a Parallel", cells: 2*chunk + 1, stream: parallel},
	}
	switch {
	case m.slow() && (testing.Short() || m.suite == ace.Paillier3072):
		return all[:1]
	case m.slow():
		return all[:2]
	}
	return all
}

// partialBatches leave each number of vector lanes empty.
func partialBatches(chunk int) (routes []route) {
	for _, cells := range []int{2, 3, 4, 5, 6, 7, 8, 9, chunk + 1} {
		routes = append(routes, route{name: fmt.Sprint(cells, " cells"), cells: cells})
	}
	return routes
}

func TestSanitizerCoinsAreFreshAndOfFullWidth(t *testing.T) {
	everyMode(t, func(t *testing.T, m mode) { checkSanitizer(t, newWorld(m), m.routes) })
}

func TestSenderCoinsAreFreshAndOfFullWidth(t *testing.T) {
	everyMode(t, func(t *testing.T, m mode) { checkSender(t, newWorld(m), m.routes) })
}

func TestBatchesEqualSingleCallsOnEveryBackEnd(t *testing.T) {
	everyMode(t, func(t *testing.T, m mode) {
		if m.slow() || m.suite == ace.PostQuantum {
			t.Skip("package nsquare tests Paillier's batches, and the post-quantum suite has those of ristretto255")
		}
		backendtest.Each(t, func(t *testing.T) {
			w := newWorld(m)
			if checkSanitizer(t, w, partialBatches); !m.bare {
				checkSender(t, w, partialBatches)
			}
		})
	})
}

func (r route) sanitize(k *ace.SanitizerKey, sealed []byte) []byte {
	if r.filtered {
		k = k.WithFilter(anyClock{})
	}
	if r.stream == nil {
		return sanitizeWith(k)(sealed)
	}
	var out bytes.Buffer
	if _, _, err := k.SanitizeStream(&out, r.source(sealed), *r.stream); err != nil {
		panic(err)
	}
	return out.Bytes()
}

func (r route) source(data []byte) io.Reader {
	if r.trickle {
		return iotest.OneByteReader(bytes.NewReader(data))
	}
	return bytes.NewReader(data)
}

// input returns cells from all three senders, and each cell as the sanitizer should take
// it. A route of some length has a damaged cell and a replay.
func (r route) input(w *world, pool [][]byte) (sealed []byte, admitted [][]byte) {
	admitted = slices.Clone(pool[:r.cells])
	if r.cells < 4 {
		return slices.Concat(admitted...), admitted
	}
	admitted[1], admitted[2] = make([]byte, len(pool[0])), pool[0]
	if sealed = slices.Concat(admitted...); r.filtered && !w.bare {
		admitted[2] = nil
	}
	return sealed, admitted
}

func checkSanitizer(t *testing.T, w *world, routesFor func(chunk int) []route) {
	k, spy := spyOnSanitizer(w.sanitizer, nil)
	routes := routesFor(spy.Params().WriteChunk)
	var pool [][]byte
	for _, r := range routes {
		for len(pool) < r.cells {
			pool = append(pool, w.seal(len(pool)%len(w.senders), w.message()))
		}
	}

	type result struct {
		name    string
		in, out []byte
		last    bool
	}
	var results []result
	tp := recordTape(t, func() {
		for _, r := range routes {
			sealed, admitted := r.input(w, pool)
			outputs := w.sanitizedCells(r.sanitize(k, sealed))
			for i, in := range admitted {
				results = append(results, result{fmt.Sprintf("cell %d of %s", i, r.name), in, outputs[i], i == r.cells-1})
			}
		}
		results = append(results, result{"a cover cell", nil, k.Cover(nil), !w.slow()})
	})
	for _, r := range results {
		coins := spy.coinsOf(r.out)
		tp.claimSanitizerCoins(w, r.name, coins)
		if alone, _ := cell.SanitizeFixed(spy.Sanitizer, 1, r.in, coins); !bytes.Equal(alone, r.out) {
			t.Fatalf("%s differs from a single call on its coins", r.name)
		}
		if !r.last {
			continue
		}
		if want, _ := spec.Split(w.sanitizer).Sanitize(r.in, w.forSpec(coins)); !bytes.Equal(want.Bytes(), r.out) {
			t.Fatalf("%s is not what the formats make of its coins", r.name)
		}
	}
}

func (tp *tape) claimSanitizerCoins(w *world, name string, c cell.SanitizerCoins) {
	tp.t.Helper()
	size := w.N * w.Width()
	if w.suite == ace.Compact {
		tp.claimAll("M of "+name, asBytes, c.M, 32)
		tp.claimAll("s of "+name, asScalar, c.S, size)
		tp.claimAll("the spare D of "+name, asBytes, c.D, size)
		return
	}
	coin, value := coinAndValue(&w.Params)
	tp.claimAll("s1 of "+name, coin, c.S1, size)
	tp.claimAll("s2 of "+name, coin, c.S2, size)
	switch {
	case w.bare:
	case w.Paillier():
		tp.claimNumber("M of "+name, c.M, 0x80, 0)
	default:
		tp.claimAll("M of "+name, value, c.M, 32)
	}
	if w.suite == ace.PostQuantum {
		tp.claimAll("the salt of "+name, asBytes, c.Salt, 32)
	}
}

func (r route) encrypt(k *ace.SenderKey, message []byte) []byte {
	if r.stream == nil {
		return sure(k.Encrypt(nil, message))
	}
	var out bytes.Buffer
	writer := sure(k.NewWriter(&out, *r.stream))
	sure(writer.ReadFrom(r.source(message)))
	if err := writer.Close(); err != nil {
		panic(err)
	}
	return out.Bytes()
}

// checkSender plays secret, who has the right to some slots and not to others.
func checkSender(t *testing.T, w *world, routesFor func(chunk int) []route) {
	k, spy := spyOnSender(w.senders[secret], nil)
	routes := routesFor(spy.Params().WriteChunk)
	messages, outputs := make([][]byte, len(routes)), make([][]byte, len(routes))
	for i, r := range routes {
		if messages[i] = randomBytes(r.cells * w.Capacity); w.bare {
			routes[i], messages[i] = route{name: fmt.Sprint("element ", i), cells: 1}, w.message()
		}
	}
	tp := recordTape(t, func() {
		for i, r := range routes {
			outputs[i] = r.encrypt(k, messages[i])
		}
	})

	kems := w.kemDerivations()
	for i, r := range routes {
		frames, cells := cell.Frames{Data: messages[i], Last: true}, w.sealedCells(outputs[i])
		if len(cells) != r.cells {
			t.Fatalf("%s gave %d cells", r.name, len(cells))
		}
		if !w.bare {
			first, _ := sure(w.Unseal(cells[0])).OpenBody(spy.coinsOf(cells[0]).B)
			frames.Key = cell.MessageKeyFromSeed(tp.block(tp.claim("the message's seed in "+r.name, asSigningKey, first.ID)))
		}
		for j, sealed := range cells {
			name, coins := fmt.Sprintf("cell %d of %s", j, r.name), spy.coinsOf(sealed)
			tp.claimSenderCoins(w, name, coins, kems)
			if !bytes.Equal(cell.EncryptFixed(spy.Sender, frames.Cut(w.Capacity, j, j+1), coins), sealed) {
				t.Fatalf("%s differs from a single call on its coins", name)
			}
		}
	}
}

// kemDerivations has one for the sanitizer and then each receiver, if they have ML-KEM keys.
func (w *world) kemDerivations() (all []*derivation) {
	if w.suite != ace.PostQuantum {
		return nil
	}
	for _, public := range append([][]byte{w.SealKEM}, w.SlotKEMs...) {
		all = append(all, asKEMSecret(public))
	}
	return all
}

func (tp *tape) claimSenderCoins(w *world, name string, c cell.SenderCoins, kems []*derivation) {
	tp.t.Helper()
	size := w.N * w.Width()
	if !w.bare {
		tp.claimAll("B of "+name, asBytes, c.B, 32)
		tp.claimAll("e of "+name, asScalar, c.E, 32)
	}
	if w.suite == ace.Compact {
		tp.claimAll("r of "+name, asScalar, c.R, size)
		tp.claimAll("f of "+name, asScalar, c.F, size)
		return
	}
	coin, value := coinAndValue(&w.Params)
	tp.claimAll("r1 of "+name, coin, c.R1, size)
	tp.claimAll("r2 of "+name, coin, c.R2, size)
	tp.claimAll("the spare ek of "+name, coin, c.EK, size)
	tp.claimAll("K of "+name, value, c.M, size)
	if !w.bare {
		tp.claimAll("the spare wrap of "+name, asBytes, c.Wrap, w.N*32)
	}
	secrets := slices.Concat(c.ForSeal.Secrets, c.ForSlots.Secrets)
	for party, d := range kems {
		tp.claim("q of "+name, d, part(secrets, party, len(kems)))
	}
}
