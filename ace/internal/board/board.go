// Package board finds one receiver's cells in a stream, and assembles their messages.
// Package ace exports it, and documents its options, counts and errors.
package board

import (
	"errors"
	"io"
	"io/fs"

	"github.com/acecore/acecore/ace/internal/stream"
	"github.com/acecore/acecore/internal/cell"
)

// Errors about whole messages.
var (
	ErrIncomplete   = errors.New("incomplete message")
	ErrDropped      = errors.New("dropped message")
	ErrManyMessages = errors.New("the cells hold more than one message")
)

// Options are ace.BoardOptions with their defaults filled in.
type Options struct {
	Parallel cell.Parallel

	Report   func(error)           // may be nil
	NewSpool func() (Spool, error) // may be nil

	MaxOpen, MaxDelivered int
	MaxMemory, MaxSpooled int64
}

// Stats are ace.BoardStats.
type Stats struct {
	Read, NotForReceiver, Damaged, Invalid int64
	Delivered, Incomplete, Dropped         int64
}

// A System is the key, or the keyring, for the cells of one system. It must not be bare.
type System struct {
	Key   cell.Receiver
	Batch int // the most cells to open at once
}

// A Reader is an ace.BoardReader.
type Reader struct {
	scanner    *scanner
	assemblers []*assembler // one for each system
	current    *Message
	err        error
}

// NewReader returns a reader of the board in src. It needs at least one system.
func NewReader(systems []System, src io.Reader, o Options) *Reader {
	b := &Reader{scanner: newScanner(systems, src, o.Parallel)}
	for _, sys := range systems {
		b.assemblers = append(b.assemblers, newAssembler(sys.Key.Params().Capacity, o))
	}
	return b
}

// Next closes the last message, and returns the next one to become complete. All errors are final.
func (b *Reader) Next() (*Message, error) {
	if b.err == nil {
		b.err = b.current.close()
		b.current = nil
	}
	for b.err == nil && b.current == nil {
		b.current, b.err = b.step()
	}
	if b.err != nil {
		return nil, b.err
	}
	return b.current, nil
}

// step handles one cell.
func (b *Reader) step() (*Message, error) {
	got, err := b.scanner.next()
	a := b.assemblers[b.scanner.current]
	switch {
	case err != nil:
		if closeErr := b.abandonAll(); closeErr != nil && stream.AtEnd(err) {
			return nil, closeErr
		}
		return nil, err
	case got.Err == nil:
		a.stats.Read++
		return a.add(got.Frame)
	case errors.Is(got.Err, cell.ErrNotForReceiver):
		a.stats.NotForReceiver++
	case errors.Is(got.Err, cell.ErrInvalid):
		a.report(&a.stats.Invalid, got.Err)
	default:
		a.report(&a.stats.Damaged, got.Err)
	}
	return nil, nil
}

// Stats returns the counts so far.
func (b *Reader) Stats() (sum Stats) {
	for _, a := range b.assemblers {
		s := a.stats
		sum = Stats{
			sum.Read + s.Read, sum.NotForReceiver + s.NotForReceiver, sum.Damaged + s.Damaged, sum.Invalid + s.Invalid,
			sum.Delivered + s.Delivered, sum.Incomplete + s.Incomplete, sum.Dropped + s.Dropped,
		}
	}
	return sum
}

func (b *Reader) abandonAll() (err error) {
	for _, a := range b.assemblers {
		err = errors.Join(err, a.abandonAll())
	}
	return err
}

// Close closes all spools, and reports the messages that are still open as incomplete.
func (b *Reader) Close() error {
	err := errors.Join(b.current.close(), b.abandonAll())
	b.current, b.err = nil, fs.ErrClosed
	return err
}
