package ace

import (
	"cmp"
	"fmt"
	"io"
	"slices"

	"github.com/acecore/acecore/ace/internal/board"
	"github.com/acecore/acecore/internal/cell"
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

// withDefaults checks the caps, and fills in their defaults.
func (o BoardOptions) withDefaults() (b board.Options, err error) {
	if o.MaxOpen < 0 || o.MaxMemory < 0 || o.MaxSpooled < 0 || o.MaxDelivered < 0 {
		return b, fmt.Errorf("%w: a cap of the board reader is negative", ErrConfig)
	}
	if o.NewSpool != nil {
		o.MaxMemory = cmp.Or(o.MaxMemory, 8<<20)
		b.NewSpool = func() (board.Spool, error) { return o.NewSpool() }
	}
	b.MaxMemory, b.MaxSpooled = cmp.Or(o.MaxMemory, 256<<20), cmp.Or(o.MaxSpooled, 64<<30)
	b.MaxOpen, b.MaxDelivered = cmp.Or(o.MaxOpen, 1024), cmp.Or(o.MaxDelivered, 65536)
	b.Parallel, b.Report = cell.Parallel(o.Parallel), o.Report
	return b, nil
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
type BoardReader struct{ reader cell.Handle[*board.Reader] }

// NewBoardReader returns a reader of the board in src. Call [BoardReader.Close]
// when done. It fails with [ErrConfig] in a bare system.
func (k *ReceiverKey) NewBoardReader(src io.Reader, o BoardOptions) (*BoardReader, error) {
	return NewBoardReader(src, []*ReceiverKey{k}, o)
}

// NewBoardReader is [ReceiverKey.NewBoardReader] for one or more keys, such as a role's
// old and new ones. It tries each key on the cells of its system, and delivers a message
// once, however many can read it. Each system has the caps of o to itself.
func NewBoardReader(src io.Reader, keys []*ReceiverKey, o BoardOptions) (*BoardReader, error) {
	receivers := make([]cell.Receiver, len(keys))
	for i, k := range keys {
		receivers[i] = k.get()
	}
	switch {
	case len(keys) == 0 || slices.Contains(receivers, nil):
		return nil, errNoKey()
	case src == nil:
		return nil, errNilStream()
	}
	var systems []board.System
	for _, r := range board.BySystem(receivers) {
		p := r.Params()
		if p.Bare() {
			return nil, errBareStream()
		}
		batch, err := o.batch(p, p.ReadChunk)
		if err != nil {
			return nil, err
		}
		systems = append(systems, board.System{Key: r, Batch: batch})
	}
	options, err := o.withDefaults()
	if err != nil {
		return nil, err
	}
	return &BoardReader{cell.Hide(board.NewReader(systems, src, options))}, nil
}

func (b *BoardReader) get() *board.Reader {
	if b == nil {
		return nil
	}
	return b.reader.Get()
}

// Next returns the next message to become complete, as soon as its last missing
// cell has been read. The message can be read until the next call of Next or Close.
//
// A damaged, invalid, incomplete or dropped item is no error here, since it must
// not hide other messages: see [BoardOptions.Report] and [BoardReader.Stats]. At
// the end of the board Next reports the incomplete messages and returns [io.EOF].
// Any other error comes from the source or a spool. All errors are final.
func (b *BoardReader) Next() (*Message, error) {
	if b.get() == nil {
		return nil, errNoKey()
	}
	m, err := b.get().Next()
	return (*Message)(m), err
}

// Stats returns the counts so far.
func (b *BoardReader) Stats() BoardStats {
	if b.get() == nil {
		return BoardStats{}
	}
	return BoardStats(b.get().Stats())
}

// Close closes all spools, and reports the messages that are still open as
// incomplete. It does not close the source. Next then fails with [io/fs.ErrClosed].
func (b *BoardReader) Close() error {
	if b.get() == nil {
		return nil
	}
	return b.get().Close()
}

// A Message is a complete message from a [BoardReader]. All of it has been checked.
// A nil or zero Message is empty.
type Message board.Message

// ID returns the random id that the sender gave the message. It names nobody, and
// all receivers see the same one. A corrupt sender can give two messages one id.
func (m *Message) ID() [32]byte { return (*board.Message)(m).ID() }

// Size returns the message's whole length in bytes.
func (m *Message) Size() int64 { return (*board.Message)(m).Size() }

// Read reads the message. It fails with [io/fs.ErrClosed] once the reader has moved on.
func (m *Message) Read(p []byte) (n int, err error) { return (*board.Message)(m).Read(p) }
