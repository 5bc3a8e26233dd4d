package main

import (
	"crypto/sha256"
	"fmt"
	"slices"

	"golang.org/x/crypto/chacha20poly1305"

	"github.com/acecore/acecore/internal/bench/measure"
	"github.com/acecore/acecore/internal/bench/workload"
	"github.com/acecore/acecore/internal/cores"
)

// costTables compare the product with itself, in ristretto255.
func costTables() []table {
	return []table{
		{"cells", "Sanitize: 16 KiB cells against bare ciphertexts, 8 roles, 16 to a batch", backendNames(), duel{
			header: []string{"a cell", "a bare ciphertext", "cell over bare"},
			shapes: []workload.Shape{reference, {Roles: 8}}, batch: 16, target: timesAtMost(1.5),
			pair: func(l []*workload.Load) (a, b *contender) { return sanitizing(l[0], 1), sanitizing(l[1], 1) },
		}.measure},
		{"bulk", "Sanitize: 1 MiB cells against their symmetric passes, 8 roles", backendNames(), duel{
			header: []string{"the passes alone", "a cell", "share of their speed"},
			shapes: []workload.Shape{{Roles: 8, Capacity: 1 << 20}}, batch: 1, target: atLeast(0.8),
			pair: func(l []*workload.Load) (a, b *contender) {
				return contend(1, symmetricPasses(l[0].Capacity)), sanitizing(l[0], 1)
			},
		}.measure},
		{"threads", "Sanitize: two threads on one key, 16 KiB cells, 8 roles, 16 to a batch", backendNames(), duel{
			header: []string{"a cell, one thread", "a cell, two threads", "speed-up"},
			shapes: []workload.Shape{reference}, batch: 16, target: atLeast(1.8),
			pair: func(l []*workload.Load) (a, b *contender) { return sanitizing(l[0], 1), sanitizing(l[0], 2) },
		}.measure},
		{"scale-sanitize", "Bare Sanitize against roles, one ciphertext", backendNames(), scale(workload.Sanitize)},
		{"scale-encrypt", "Bare Encrypt against roles", backendNames(), scale(workload.Encrypt)},
		{"tables", "Memory that a key holds, at 64 roles", backendNames(), keyMemory},
	}
}

// sanitizing times Sanitize for each cell or ciphertext.
func sanitizing(l *workload.Load, threads int) *contender {
	c := contend(l.Batch)
	for range threads {
		c.threads = append(c.threads, l.Call(workload.Sanitize))
	}
	return c
}

// symmetricPasses does what Sanitize must do to every byte: open a box, close another, and hash it.
func symmetricPasses(size int) func() {
	box, _ := chacha20poly1305.New(workload.Random(chacha20poly1305.KeySize)) // fails only on another size
	nonce := make([]byte, box.NonceSize())
	sealed := box.Seal(nil, nonce, make([]byte, size), nil)
	buffer := make([]byte, len(sealed))
	return func() {
		opened, err := box.Open(buffer[:0], nonce, sealed, nil)
		if err != nil {
			panic(err)
		}
		sha256.Sum256(box.Seal(opened[:0], nonce, opened, nil))
	}
}

// A duel is two contenders on each back end. Its figure is the first's time over the second's.
type duel struct {
	header []string
	shapes []workload.Shape
	batch  int
	pair   func([]*workload.Load) (a, b *contender) // gets a load for each shape
	target target
}

func (d duel) measure(t turns, backends []string) ([][]string, error) {
	cells := [][]string{slices.Concat([]string{"back end"}, d.header, []string{"target"})}
	err := eachBackend(backends, d.shapes, d.batch, func(name string, loads []*workload.Load) {
		a, b := d.pair(loads)
		t := t
		t.limit /= 4 // for each back end
		if len(b.threads) > 1 {
			t.turn *= 5 // a thread idles while the other ends its last call
		}
		t.race(a, b)
		ratio := a.over(b)
		cells = append(cells, []string{name, a.time(), b.time(), times(ratio), d.target.judge(ratio.Median)})
	})
	return cells, err
}

// eachBackend calls f with each back end active, and with a load on it for each shape.
func eachBackend(backends []string, shapes []workload.Shape, batch int, f func(name string, loads []*workload.Load)) (err error) {
	systems := make([]*workload.System, len(shapes))
	for i, shape := range shapes {
		if systems[i], err = workload.New(shape, cores.Run); err != nil {
			return err
		}
	}
	for _, name := range backends {
		loads := make([]*workload.Load, len(shapes))
		for i, system := range systems {
			if loads[i], err = loadOn(name, system, batch); err != nil {
				return err
			}
		}
		on(name, func() { f("`"+name+"`", loads) })
	}
	return nil
}

// scale compares time and memory a slot with those at 64 roles. Memory is the key
// and what a call allocates. Only growth misses the target.
func scale(op workload.Operation) func(turns, []string) ([][]string, error) {
	shapes := []workload.Shape{{Roles: 4}, {Roles: 64}, {Roles: 512}, {Roles: 4096}}
	const base = 1
	return func(t turns, backends []string) ([][]string, error) {
		cells := [][]string{{"back end", "roles", "time a slot", "against 64", "memory a slot", "against 64", "target for both"}}
		t.limit /= 4 // for each back end
		err := eachBackend(backends, shapes, 1, func(name string, loads []*workload.Load) {
			var (
				all    []*contender
				memory []float64
			)
			for _, l := range loads {
				call := l.Call(op)
				all = append(all, contend(l.Roles, call))
				memory = append(memory, float64(l.KeyMemory(op)+measure.Allocated(call))/float64(l.Roles))
			}
			t.race(all...)
			for i, c := range all {
				var goal target
				if i > base {
					goal = timesAtMost(1.2)
				}
				timeRatio, memoryRatio := c.over(all[base]), memory[i]/memory[base]
				cells = append(cells, []string{
					name, fmt.Sprint(c.units), c.time(), times(timeRatio), measure.Bytes(int64(memory[i])),
					measure.Number(memoryRatio) + "×", goal.judge(max(timeRatio.Median, memoryRatio)),
				})
			}
		})
		return cells, err
	}
}

func keyMemory(_ turns, backends []string) ([][]string, error) {
	cells := [][]string{{"back end", "sanitizer, a role", "target", "sender, a role", "target"}}
	err := eachBackend(backends, []workload.Shape{{Roles: 64}}, 1, func(name string, loads []*workload.Load) {
		perRole := func(op workload.Operation, limit int64) []string {
			n := loads[0].KeyMemory(op) / int64(loads[0].Roles)
			return []string{measure.Bytes(n), atMost(float64(limit), measure.Bytes(limit)).judge(float64(n))}
		}
		cells = append(cells, slices.Concat([]string{name}, perRole(workload.Sanitize, 4<<10), perRole(workload.Encrypt, 16<<10)))
	})
	return cells, err
}
