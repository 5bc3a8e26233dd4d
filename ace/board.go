package ace

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
)

// BoardOptions tune a [BoardReader]. The zero value keeps all messages in memory.
//
// Anyone who may write can begin messages without end, so all state has a cap.
// At a cap the oldest message goes, and is reported with [ErrDropped]. Cells of
// it that come later begin it anew.
type BoardOptions struct {
	StreamOptions

	// Report, if set, is told of each item that is passed over, from within Next or
	// Close, which it must not call. The error matches ErrDamaged, ErrInvalid,
	// ErrIncomplete or ErrDropped.
	Report func(error)
	// NewSpool, if set, makes empty storage for one message that no longer fits in
	// memory. It receives plaintext. The reader closes it when the message is done.
	NewSpool func() (Spool, error)

	// MaxOpen caps the messages that are begun and not complete. 0 means 1024.
	MaxOpen int
	// MaxMemory caps the bytes that they hold in memory: their data, and some tens
	// of bytes a cell. 0 means 256 MiB, or 8 MiB if NewSpool is set.
	MaxMemory int64
	// MaxSpooled caps the bytes that they hold in spools. 0 means 64 GiB.
	MaxSpooled int64
	// MaxDelivered caps the ids of delivered messages that are remembered. A message
	// whose cells are all repeated after its id has gone is delivered again. 0 means 65536.
	MaxDelivered int
}

// A Spool is storage for one large message, such as a private temporary file that
// Close removes. The reader fills it from the start, whatever order the cells have.
type Spool interface {
	io.ReaderAt
	io.WriterAt
	io.Closer
}

func (o BoardOptions) withDefaults() (BoardOptions, error) {
	if o.MaxOpen < 0 || o.MaxMemory < 0 || o.MaxSpooled < 0 || o.MaxDelivered < 0 {
		return o, fmt.Errorf("%w: a cap of the board reader is negative", ErrConfig)
	}
	if o.NewSpool != nil {
		o.MaxMemory = cmp.Or(o.MaxMemory, 8<<20)
	}
	o.MaxMemory, o.MaxSpooled = cmp.Or(o.MaxMemory, 256<<20), cmp.Or(o.MaxSpooled, 64<<30)
	o.MaxOpen, o.MaxDelivered = cmp.Or(o.MaxOpen, 1024), cmp.Or(o.MaxDelivered, 65536)
	return o, nil
}

// BoardStats count what a [BoardReader] has met so far.
type BoardStats struct {
	// Cells, by outcome. Read includes repeated cells. Bytes that are skipped in the
	// search for the next cell belong to the damaged cell before them.
	Read, NotForReceiver, Damaged, Invalid int64
	// Messages, by outcome.
	Delivered, Incomplete, Dropped int64
}

// A BoardReader finds one receiver's messages on a board: sanitized cells one
// after another, which may be interleaved, out of order, repeated or damaged.
// It is not safe for concurrent use.
type BoardReader struct {
	scanner   hidden[scanner]
	assembler hidden[assembler]
	current   *Message
	err       error
}

// NewBoardReader returns a reader of the board in src. Call [BoardReader.Close]
// when done. It fails with [ErrConfig] in a bare system.
func (k *ReceiverKey) NewBoardReader(src io.Reader, o BoardOptions) (*BoardReader, error) {
	r := k.get()
	switch {
	case r == nil:
		return nil, errNoKey()
	case src == nil:
		return nil, errNilStream()
	case r.bare():
		return nil, errBareStream()
	}
	o, err := o.withDefaults()
	if err != nil {
		return nil, err
	}
	batch, err := o.batch(r.system, 1)
	if err != nil {
		return nil, err
	}
	return &BoardReader{scanner: hide(newScanner(r, src, batch, o.Parallel)), assembler: hide(newAssembler(r.capacity, o))}, nil
}

// Next returns the next message to become complete, as soon as its last missing
// cell has been read. The message can be read until the next call of Next or Close.
//
// A damaged, invalid, incomplete or dropped item is no error here, since it must
// not hide other messages: see [BoardOptions.Report] and [BoardReader.Stats]. At
// the end of the board Next reports the incomplete messages and returns [io.EOF].
// Any other error comes from the source or a spool. All errors are final.
func (b *BoardReader) Next() (*Message, error) {
	if b == nil || b.scanner == nil {
		return nil, errNoKey()
	}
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
func (b *BoardReader) step() (*Message, error) {
	a := b.assembler()
	got, err := b.scanner().next()
	switch {
	case err != nil:
		if closeErr := a.abandonAll(); closeErr != nil && atEnd(err) {
			return nil, closeErr
		}
		return nil, err
	case got.err == nil:
		a.stats.Read++
		return a.add(got.frame)
	case errors.Is(got.err, ErrNotForReceiver):
		a.stats.NotForReceiver++
	case errors.Is(got.err, ErrInvalid):
		a.report(&a.stats.Invalid, got.err)
	default:
		a.report(&a.stats.Damaged, got.err)
	}
	return nil, nil
}

// Stats returns the counts so far.
func (b *BoardReader) Stats() BoardStats {
	if b == nil || b.assembler == nil {
		return BoardStats{}
	}
	return b.assembler().stats
}

// Close closes all spools, and reports the messages that are still open as
// incomplete. It does not close the source. Next then fails with [fs.ErrClosed].
func (b *BoardReader) Close() error {
	if b == nil || b.assembler == nil {
		return nil
	}
	err := errors.Join(b.current.close(), b.assembler().abandonAll())
	b.current, b.err = nil, fs.ErrClosed
	return err
}
