package games

// The exported API never shows its coins. A spy is an exported key that wraps the real
// one at the step where coins are used, to record them or to spoil them.

import (
	"bytes"
	"sync"

	"github.com/acecore/acecore/ace"
	"github.com/acecore/acecore/internal/cell"
	"github.com/acecore/acecore/internal/check/spec"
	"github.com/acecore/acecore/internal/ct"
)

// part returns the i-th of n equal parts of b.
func part(b []byte, i, n int) []byte { return b[i*len(b)/n : (i+1)*len(b)/n] }

// A record finds the coins that a cell was made with.
type record[Coins any] struct {
	mu    sync.Mutex
	coins map[string]Coins
}

func (r *record[Coins]) put(out []byte, each []Coins) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.coins == nil {
		r.coins = map[string]Coins{}
	}
	for i, c := range each {
		r.coins[string(part(out, i, len(each)))] = c
	}
}

func (r *record[Coins]) coinsOf(made []byte) Coins {
	r.mu.Lock()
	defer r.mu.Unlock()
	c, ok := r.coins[string(made)]
	if !ok {
		panic("a cell did not come from the step that takes coins, or was changed after it")
	}
	return c
}

type senderSpy struct {
	cell.Sender
	record[cell.SenderCoins]
	spoil func(c cell.SenderCoins) // may be nil
}

func spyOnSender(k *ace.SenderKey, spoil func(c cell.SenderCoins)) (*ace.SenderKey, *senderSpy) {
	spy := &senderSpy{Sender: (*cell.Handle[cell.Sender])(k).Get(), spoil: spoil}
	key := ace.SenderKey(cell.Hide[cell.Sender](spy))
	return &key, spy
}

func (s *senderSpy) ValidElement(m []byte) ct.Choice {
	return s.Sender.(cell.BareSender).ValidElement(m)
}

func (s *senderSpy) Seal(w *cell.Scratch, out []byte, frames cell.Frames, c cell.SenderCoins) {
	if s.spoil != nil {
		s.spoil(c)
	}
	each := make([]cell.SenderCoins, len(out)/s.Params().SealedSize)
	for i := range each {
		each[i] = senderCoinsAt(c, i, len(each))
	}
	s.Sender.Seal(w, out, frames, c)
	s.put(out, each)
}

// senderCoinsAt copies the coins of cell i of n.
func senderCoinsAt(c cell.SenderCoins, i, n int) cell.SenderCoins {
	for _, field := range []*[]byte{
		&c.B, &c.E, &c.R1, &c.R2, &c.EK, &c.M, &c.Wrap, &c.R, &c.F,
		&c.ForSeal.Secrets, &c.ForSeal.Ciphertexts, &c.ForSlots.Secrets, &c.ForSlots.Ciphertexts,
	} {
		*field = bytes.Clone(part(*field, i, n))
	}
	return c
}

type sanitizerSpy struct {
	cell.Sanitizer
	record[cell.SanitizerCoins]
	spoil func(batch cell.SanitizerCoins) // may be nil
}

func spyOnSanitizer(k *ace.SanitizerKey, spoil func(batch cell.SanitizerCoins)) (*ace.SanitizerKey, *sanitizerSpy) {
	spy := &sanitizerSpy{Sanitizer: (*cell.Handle[cell.Filtered])(k).Get().Sanitizer, spoil: spoil}
	key := ace.SanitizerKey(cell.Hide(cell.Filtered{Sanitizer: spy}))
	return &key, spy
}

func (s *sanitizerSpy) Mask(w *cell.Scratch, out []byte, u cell.Unsealed, c cell.SanitizerCoins) {
	if s.spoil != nil {
		s.spoil(c)
	}
	each := make([]cell.SanitizerCoins, len(u.Accepted))
	for i := range each {
		each[i] = c
		for _, field := range []*[]byte{&each[i].M, &each[i].Salt, &each[i].S1, &each[i].S2, &each[i].S, &each[i].D} {
			*field = bytes.Clone(part(*field, i, len(each)))
		}
	}
	s.Sanitizer.Mask(w, out, u, c)
	s.put(out, each)
}

// spoiling returns the world's sanitizer, but with each batch's coins changed by spoil.
func (w *world) spoiling(spoil func(batch cell.SanitizerCoins)) sanitizeFunc {
	k, _ := spyOnSanitizer(w.sanitizer, spoil)
	return sanitizeWith(k)
}

// forSpec gives the coins of one cell the form that package spec takes.
func (w *world) forSpec(c cell.SanitizerCoins) spec.SanitizerCoins {
	coins := spec.SanitizerCoins{M: c.M, Salt: c.Salt}
	for j := range w.N {
		coins.Slots = append(coins.Slots, spec.SanitizerSlotCoins{
			S1: part(c.S1, j, w.N), S2: part(c.S2, j, w.N), S: part(c.S, j, w.N), D: part(c.D, j, w.N),
		})
	}
	return coins
}

// sanitizerCoins returns sound coins for one cell.
func (w *world) sanitizerCoins() spec.SanitizerCoins {
	k, spy := spyOnSanitizer(w.sanitizer, nil)
	return w.forSpec(spy.coinsOf(k.Cover(nil)))
}
