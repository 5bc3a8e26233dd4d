package board

import (
	"container/list"
	"errors"
	"fmt"
	"slices"

	"github.com/acecore/acecore/internal/cell"
)

// An assembler joins frames into messages, within the caps of a board reader.
type assembler struct {
	capacity int
	options  Options
	stats    Stats

	open            map[cell.MessageID]*partial
	byAge           list.List // of *partial, oldest first
	memory, spooled int64     // totals over open

	delivered map[cell.MessageID]struct{}
	ring      []cell.MessageID // the same ids; once full, the oldest is at Delivered mod its length
}

func newAssembler(capacity int, o Options) *assembler {
	return &assembler{capacity: capacity, options: o, open: map[cell.MessageID]*partial{}, delivered: map[cell.MessageID]struct{}{}}
}

func (a *assembler) report(count *int64, err error) {
	*count++
	if a.options.Report != nil {
		a.options.Report(err)
	}
}

// add takes a valid frame, and returns its message if that is now complete. A
// message of one frame aliases the frame's data. An error is a spool's.
func (a *assembler) add(f cell.Frame) (*Message, error) {
	if _, done := a.delivered[f.ID]; done {
		return nil, nil
	}
	if f.Index == 0 && f.Last && !a.open[f.ID].has(0) {
		// Nothing needs storing, so no cap applies and no other message suffers.
		if p := a.open[f.ID]; p != nil {
			if err := a.remove(p).close(); err != nil {
				return nil, err
			}
		}
		a.remember(f.ID)
		return wholeMessage(f, a.capacity), nil
	}
	p, err := a.begin(f.ID)
	if err != nil || p.has(f.Index) || f.Index > p.end {
		return nil, err
	}

	if p.store.spool == nil {
		f.Data = slices.Clone(f.Data)
	}
	a.account(p, func() { p.place(f) })
	if err := a.makeRoom(p, f); err != nil || p.age == nil {
		return nil, err
	}
	a.account(p, func() { err = p.store.append(f.Data) })
	if err != nil || !p.complete() {
		return nil, err
	}
	a.remember(f.ID)
	return newMessage(f.ID, a.remove(p), p.runs, p.size()), nil
}

// begin returns the open message with this id, or a new one.
func (a *assembler) begin(id cell.MessageID) (*partial, error) {
	if p := a.open[id]; p != nil {
		return p, nil
	}
	if len(a.open) >= a.options.MaxOpen {
		if err := a.drop(a.oldest(nil), fmt.Sprintf("more than %d messages were open", a.options.MaxOpen)); err != nil {
			return nil, err
		}
	}
	p := newPartial(id, a.capacity)
	a.open[id], p.age = p, a.byAge.PushBack(p)
	return p, nil
}

// account keeps the totals true across a change to p.
func (a *assembler) account(p *partial, change func()) {
	memory, spooled := p.memory(), p.store.spooled()
	change()
	a.memory += p.memory() - memory
	a.spooled += p.store.spooled() - spooled
}

// makeRoom spools or drops messages until p can store f within the caps. It may drop p itself.
func (a *assembler) makeRoom(p *partial, f cell.Frame) (err error) {
	for err == nil && p.age != nil {
		memory, spooled := p.store.cost(f.Data)
		memoryFull := a.memory+memory > a.options.MaxMemory
		var move *partial
		if memoryFull {
			if move = a.largest(p); move != nil {
				spooled += move.store.size()
			}
		}
		switch {
		case a.spooled+spooled > a.options.MaxSpooled:
			err = a.drop(a.oldest(func(q *partial) bool { return q.store.spool != nil || q == move }),
				fmt.Sprintf("open messages passed %d bytes in spools", a.options.MaxSpooled))
		case !memoryFull:
			return nil
		case move != nil:
			a.account(move, func() { err = move.store.moveToSpool(a.options.NewSpool) })
		default:
			err = a.drop(a.oldest(nil), fmt.Sprintf("open messages passed %d bytes in memory", a.options.MaxMemory))
		}
	}
	return err
}

// oldest returns the oldest open message that fits, of which there must be one. A nil test fits all.
func (a *assembler) oldest(fits func(*partial) bool) *partial {
	for e := a.byAge.Front(); ; e = e.Next() {
		if p := e.Value.(*partial); fits == nil || fits(p) {
			return p
		}
	}
}

// largest returns the message that is best moved to a spool when p needs memory, or nil.
func (a *assembler) largest(p *partial) (best *partial) {
	if a.options.NewSpool == nil {
		return nil
	}
	if p.store.spool == nil {
		best = p
	}
	for e := a.byAge.Front(); e != nil; e = e.Next() {
		q := e.Value.(*partial)
		if q.store.spool == nil && (best == nil || q.store.memory > best.store.memory) {
			best = q
		}
	}
	return best
}

// remove forgets an open message, and hands over its storage.
func (a *assembler) remove(p *partial) *store {
	a.memory -= p.memory()
	a.spooled -= p.store.spooled()
	a.byAge.Remove(p.age)
	p.age = nil
	delete(a.open, p.id)
	return &p.store
}

func (a *assembler) drop(p *partial, why string) error {
	err := a.remove(p).close()
	a.report(&a.stats.Dropped, fmt.Errorf("%w %x: %s", ErrDropped, p.id[:shortID], why))
	return err
}

// abandonAll reports all open messages as incomplete, oldest first.
func (a *assembler) abandonAll() (err error) {
	for len(a.open) > 0 {
		p := a.oldest(nil)
		err = errors.Join(err, a.remove(p).close())
		a.report(&a.stats.Incomplete, p.incomplete())
	}
	return err
}

// remember counts a delivery, which is final for as long as the id is kept.
func (a *assembler) remember(id cell.MessageID) {
	if len(a.ring) < a.options.MaxDelivered {
		a.ring = append(a.ring, id)
	} else {
		oldest := &a.ring[a.stats.Delivered%int64(len(a.ring))]
		delete(a.delivered, *oldest)
		*oldest = id
	}
	a.delivered[id] = struct{}{}
	a.stats.Delivered++
}
