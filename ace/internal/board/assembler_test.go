package board

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/acecore/acecore/ace/internal/spooltest"
	"github.com/acecore/acecore/internal/cell"
	"github.com/acecore/acecore/internal/wire"
)

// assemble plays frames such as "a0" and "b2." (the dot sets last) into an assembler
// of capacity 2, and returns what happens. A frame's data is its id and its position in the script.
func assemble(o Options, script string) string {
	var events []string
	o.Report = func(err error) {
		var kind, id string
		_, _ = fmt.Sscanf(err.Error(), "%s message %x", &kind, &id)
		events = append(events, kind+" "+id[:1])
	}
	a := newAssembler(2, withDefaults(o))
	for i, word := range strings.Fields(script) {
		f := cell.Frame{ID: cell.MessageID{word[0]}, Last: strings.HasSuffix(word, "."), Data: []byte{word[0], '0' + byte(i)}}
		sure(fmt.Sscanf(word[1:], "%d", &f.Index))
		if m := sure(a.add(f)); m != nil {
			events = append(events, string(sure(io.ReadAll(m))))
		}
	}
	sure(0, a.abandonAll())
	return strings.Join(events, ", ")
}

func TestAssemblerRules(t *testing.T) {
	const frameBytes = 8 + frameCost // two bytes take up eight
	spooled := Options{NewSpool: from(new(spooltest.Rack)), MaxMemory: 1, MaxSpooled: 6}
	for _, c := range []struct {
		rule, script, want string
		options            Options
	}{
		{"the first frame stands", "a0 a0 a0. a1.", "a0a3", Options{}},
		{"also out of order", "a1 a1. a0 a2.", "a2a0a3", Options{}},
		{"the lowest last ends it", "a3. a1. a2 a0", "a3a1", Options{}},
		{"even at index 0", "a1 a2. a0.", "a2", Options{}},
		{"frames past the end are left out", "a2 a3 a0 a1.", "a2a3", Options{}},
		{"delivery is final", "a0. a0. a0 a1.", "a0", Options{}},
		{"a missing frame hides nothing else", "a0 b1. a2. c0 b0", "b4b1, incomplete a, incomplete c", Options{}},
		{"any index is cheap", "a18446744073709551615. a9223372036854775808 a0", "incomplete a", Options{MaxMemory: 600}},
		{"the oldest open message goes", "a0 b0 a1 c0 b1. c1.", "dropped a, b1b4, c3c5", Options{MaxOpen: 2}},
		{"a whole message drops none", "a0 b0. a1.", "b1, a0a2", Options{MaxOpen: 1}},
		{"a dropped message can start again", "a0 b0 a0 a1.", "dropped a, dropped b, a2a3", Options{MaxOpen: 1}},
		{"memory is capped", "a0 b0 b1 b2.", "dropped a, b1b2b3", Options{MaxMemory: 3 * frameBytes}},
		{"also for one message", "a0 a1 b0.", "dropped a, b2", Options{MaxMemory: 2*frameBytes - 1}},
		{"spools are capped", "a0 b0 b1 b2.", "dropped a, b1b2b3", spooled},
		{"the oldest delivered id goes", "a0. b0. c0. b0. a0. c0. b0.", "a0, b1, c2, a4, b6", Options{MaxDelivered: 2}},
	} {
		if got := assemble(c.options, c.script); got != c.want {
			t.Errorf("%s: got %q, want %q", c.rule, got, c.want)
		}
	}
}

// FuzzAssembler checks the caps on any sequence of valid frames, and that with
// no cap in reach exactly the messages of a plain model come out.
func FuzzAssembler(f *testing.F) {
	for seed := range 60 {
		script := make([]byte, 20*seed)
		_, _ = rand.NewChaCha8([32]byte{byte(seed)}).Read(script)
		f.Add(script, uint16(seed%2*seed*40), uint8(seed%5*9))
	}
	f.Fuzz(func(t *testing.T, script []byte, maxMemory uint16, maxSpooled uint8) {
		spools, dropped := new(spooltest.Rack), false
		o := Options{MaxMemory: int64(maxMemory), MaxSpooled: int64(maxSpooled), Report: func(err error) { dropped = dropped || errors.Is(err, ErrDropped) }}
		if maxSpooled > 0 {
			o.NewSpool = from(spools)
		}
		a := newAssembler(2, withDefaults(o))
		model, delivered := map[cell.MessageID]map[uint64]cell.Frame{}, map[cell.MessageID]bool{}
		for step := range slices.Chunk(script[:len(script)&^1], 2) {
			f := cell.Frame{ID: cell.MessageID{step[0] % 4}, Index: uint64(step[1] % (3 + 12*(step[0]%4))), Last: step[0] > 250, Data: step}
			if f.Last {
				f.Data = step[:1]
			}
			m := sure(a.add(f))
			if a.memory > a.options.MaxMemory || spools.Bytes > a.options.MaxSpooled {
				t.Fatalf("%d bytes in memory and %d in spools", a.memory, spools.Bytes)
			}
			got := sure(io.ReadAll(m))
			sure(0, m.close())

			if model[f.ID] == nil {
				model[f.ID] = map[uint64]cell.Frame{}
			}
			if _, has := model[f.ID][f.Index]; !has {
				model[f.ID][f.Index] = f
			}
			var want []byte
			if !delivered[f.ID] {
				want = joined(model[f.ID])
				delivered[f.ID] = want != nil
			}
			if !dropped && !bytes.Equal(got, want) {
				t.Fatalf("got %x, want %x", got, want)
			}
		}
		if err := a.abandonAll(); err != nil || a.memory != 0 || a.spooled != 0 || spools.Open != 0 {
			t.Errorf("left over: %d bytes in memory, %d spooled, %d spools (%v)", a.memory, a.spooled, spools.Open, err)
		}
	})
}

// joined returns the message that the frames make, or nil if one is missing.
func joined(frames map[uint64]cell.Frame) (message []byte) {
	for i := uint64(0); ; i++ {
		f, has := frames[i]
		if !has {
			return nil
		}
		if message = append(message, f.Data...); f.Last {
			return message
		}
	}
}

func TestTenGigabytesInFlatMemory(t *testing.T) {
	if testing.Short() {
		t.Skip("slow")
	}
	const frames = 10_000_000_000/wire.DefaultCapacity + 1
	data := make([]byte, wire.DefaultCapacity)
	for name, c := range map[string]struct {
		index func(i uint64) uint64
		limit int64
	}{
		"in order":         {func(i uint64) uint64 { return i }, 64 << 10},
		"first frame last": {func(i uint64) uint64 { return (i + 1) % frames }, 8 << 20},
	} {
		a := newAssembler(wire.DefaultCapacity, withDefaults(Options{NewSpool: from(&spooltest.Rack{Forget: true})}))
		before, peak := liveHeap(), int64(math.MinInt64)
		var m *Message
		for i := range uint64(frames) {
			if i == frames-1 {
				peak = liveHeap() - before
			}
			m = sure(a.add(cell.Frame{Index: c.index(i), Last: c.index(i) == frames-1, Data: data}))
		}
		if m.Size() != frames*wire.DefaultCapacity || peak > c.limit {
			t.Errorf("%s: a message of %d bytes, in %d bytes of memory", name, m.Size(), peak)
		}
	}
}

func from(r *spooltest.Rack) func() (Spool, error) {
	return func() (Spool, error) { return r.New() }
}

// A map keeps the room that it once needed, and a slice has spare room, so the count must allow for both.
func TestCountedMemoryCoversTheHeap(t *testing.T) {
	const frames, slack = 200_000, 64 << 10
	ascending := func(from, step uint64) (list []uint64) {
		for i := range uint64(frames) {
			list = append(list, from+i*step)
		}
		return list
	}
	descending := ascending(1, 1)
	slices.Reverse(descending)
	for name, indexes := range map[string][]uint64{
		"a far index, then 1 to N, then 0": slices.Concat([]uint64{1 << 60}, ascending(1, 1), []uint64{0}),
		"N down to 1, then 0":              slices.Concat([]uint64{1 << 60}, descending, []uint64{0}),
		"odd, then even":                   slices.Concat(ascending(1, 2), ascending(0, 2)),
		"one in each block":                ascending(blockSize, blockSize),
	} {
		for _, o := range []Options{{MaxMemory: 1 << 30}, {MaxMemory: 64 << 20, NewSpool: from(&spooltest.Rack{Forget: true})}} {
			a, before := newAssembler(2, withDefaults(o)), liveHeap()
			for i, index := range indexes {
				sure(a.add(cell.Frame{Index: index, Data: []byte{1, 2}}))
				if o.NewSpool != nil && i == 0 {
					p := a.open[cell.MessageID{}]
					a.account(p, func() { sure(0, p.store.moveToSpool(o.NewSpool)) })
				}
				if i == len(indexes)/2 || i == len(indexes)-1 {
					if live := liveHeap() - before; len(a.open) != 1 || live > a.memory+slack {
						t.Errorf("%s: after %d frames, %d bytes are counted and %d are live", name, i+1, a.memory, live)
					}
				}
			}
			runtime.KeepAlive(indexes)
		}
	}
}

func withDefaults(o Options) Options {
	o.MaxMemory, o.MaxSpooled = cmp.Or(o.MaxMemory, 8<<20), cmp.Or(o.MaxSpooled, 64<<30)
	o.MaxOpen, o.MaxDelivered = cmp.Or(o.MaxOpen, 1024), cmp.Or(o.MaxDelivered, 65536)
	return o
}

func sure[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func liveHeap() int64 {
	var stats runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&stats)
	return int64(stats.HeapAlloc)
}
