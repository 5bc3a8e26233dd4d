package ace

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"testing"
)

// assemble plays frames such as "a0" and "b2." (the dot sets last) into an assembler
// of capacity 2, and returns what happens. A frame's data is its id and its position in the script.
func assemble(o BoardOptions, script string) string {
	var events []string
	o.Report = func(err error) {
		var kind, id string
		_, _ = fmt.Sscanf(err.Error(), "%s message %x", &kind, &id)
		events = append(events, kind+" "+id[:1])
	}
	a := newAssembler(2, sure(o.withDefaults()))
	for i, word := range strings.Fields(script) {
		f := frame{id: messageID{word[0]}, last: strings.HasSuffix(word, "."), data: []byte{word[0], '0' + byte(i)}}
		sure(fmt.Sscanf(word[1:], "%d", &f.index))
		if m := sure(a.add(f)); m != nil {
			events = append(events, string(sure(io.ReadAll(m))))
		}
	}
	sure(0, a.abandonAll())
	return strings.Join(events, ", ")
}

func TestAssemblerRules(t *testing.T) {
	const frameBytes = 2 + frameCost
	spooled := BoardOptions{NewSpool: new(spoolRack).add, MaxMemory: 1, MaxSpooled: 6}
	for _, c := range []struct {
		rule, script, want string
		options            BoardOptions
	}{
		{"the first frame stands", "a0 a0 a0. a1.", "a0a3", BoardOptions{}},
		{"also out of order", "a1 a1. a0 a2.", "a2a0a3", BoardOptions{}},
		{"the lowest last ends it", "a3. a1. a2 a0", "a3a1", BoardOptions{}},
		{"even at index 0", "a1 a2. a0.", "a2", BoardOptions{}},
		{"frames past the end are left out", "a2 a3 a0 a1.", "a2a3", BoardOptions{}},
		{"delivery is final", "a0. a0. a0 a1.", "a0", BoardOptions{}},
		{"a missing frame hides nothing else", "a0 b1. a2. c0 b0", "b4b1, incomplete a, incomplete c", BoardOptions{}},
		{"any index is cheap", "a18446744073709551615. a9223372036854775808 a0", "incomplete a", BoardOptions{MaxMemory: 500}},
		{"the oldest open message goes", "a0 b0 a1 c0 b1. c1.", "dropped a, b1b4, c3c5", BoardOptions{MaxOpen: 2}},
		{"a whole message drops none", "a0 b0. a1.", "b1, a0a2", BoardOptions{MaxOpen: 1}},
		{"a dropped message can start again", "a0 b0 a0 a1.", "dropped a, dropped b, a2a3", BoardOptions{MaxOpen: 1}},
		{"memory is capped", "a0 b0 b1 b2.", "dropped a, b1b2b3", BoardOptions{MaxMemory: 3 * frameBytes}},
		{"also for one message", "a0 a1 b0.", "dropped a, b2", BoardOptions{MaxMemory: 2*frameBytes - 1}},
		{"spools are capped", "a0 b0 b1 b2.", "dropped a, b1b2b3", spooled},
		{"the oldest delivered id goes", "a0. b0. c0. b0. a0. c0. b0.", "a0, b1, c2, a4, b6", BoardOptions{MaxDelivered: 2}},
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
		f.Add(noise(seed, 20*seed), uint16(seed%2*seed*40), uint8(seed%5*9))
	}
	f.Fuzz(func(t *testing.T, script []byte, maxMemory uint16, maxSpooled uint8) {
		spools, dropped := new(spoolRack), false
		o := BoardOptions{MaxMemory: int64(maxMemory), MaxSpooled: int64(maxSpooled), Report: func(err error) { dropped = dropped || errors.Is(err, ErrDropped) }}
		if maxSpooled > 0 {
			o.NewSpool = spools.add
		}
		a := newAssembler(2, sure(o.withDefaults()))
		model, delivered := map[messageID]map[uint64]frame{}, map[messageID]bool{}
		for step := range slices.Chunk(script[:len(script)&^1], 2) {
			f := frame{id: messageID{step[0] % 4}, index: uint64(step[1] % (3 + 12*(step[0]%4))), last: step[0] > 250, data: step}
			if f.last {
				f.data = step[:1]
			}
			m := sure(a.add(f))
			if a.memory > a.options.MaxMemory || spools.bytes > a.options.MaxSpooled {
				t.Fatalf("%d bytes in memory and %d in spools", a.memory, spools.bytes)
			}
			got := sure(io.ReadAll(m))
			sure(0, m.close())

			if model[f.id] == nil {
				model[f.id] = map[uint64]frame{}
			}
			if _, has := model[f.id][f.index]; !has {
				model[f.id][f.index] = f
			}
			var want []byte
			if !delivered[f.id] {
				want = joined(model[f.id])
				delivered[f.id] = want != nil
			}
			if !dropped && !bytes.Equal(got, want) {
				t.Fatalf("got %x, want %x", got, want)
			}
		}
		if err := a.abandonAll(); err != nil || a.memory != 0 || a.spooled != 0 || spools.open != 0 {
			t.Errorf("left over: %d bytes in memory, %d spooled, %d spools (%v)", a.memory, a.spooled, spools.open, err)
		}
	})
}

// joined returns the message that the frames make, or nil if one is missing.
func joined(frames map[uint64]frame) (message []byte) {
	for i := uint64(0); ; i++ {
		f, has := frames[i]
		if !has {
			return nil
		}
		if message = append(message, f.data...); f.last {
			return message
		}
	}
}

func TestTenGigabytesInFlatMemory(t *testing.T) {
	if testing.Short() {
		t.Skip("slow")
	}
	const frames = 10_000_000_000/defaultCapacity + 1
	data := make([]byte, defaultCapacity)
	for name, c := range map[string]struct {
		index func(i uint64) uint64
		limit int64
	}{
		"in order":         {func(i uint64) uint64 { return i }, 64 << 10},
		"first frame last": {func(i uint64) uint64 { return (i + 1) % frames }, 8 << 20},
	} {
		a := newAssembler(defaultCapacity, sure(BoardOptions{NewSpool: (&spoolRack{forget: true}).add}.withDefaults()))
		before, peak := liveHeap(), int64(math.MinInt64)
		var m *Message
		for i := range uint64(frames) {
			if i == frames-1 {
				peak = liveHeap() - before
			}
			m = sure(a.add(frame{index: c.index(i), last: c.index(i) == frames-1, data: data}))
		}
		if m.Size() != frames*defaultCapacity || peak > c.limit {
			t.Errorf("%s: a message of %d bytes, in %d bytes of memory", name, m.Size(), peak)
		}
	}
}
