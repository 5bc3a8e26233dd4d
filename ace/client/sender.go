package client

import (
	"context"
	"crypto/rand"
	"fmt"
	"io"
	"io/fs"
	"math"

	"github.com/acecore/acecore/ace"
	"github.com/acecore/acecore/ace/internal/stream"
	"github.com/acecore/acecore/internal/cell"
)

// A Sender sends files and streams to a gateway, in order. Queue files with
// [Sender.SendFile], and then call [Sender.Flush].
//
// Once sending has failed, or a context has ended during it, the Sender is stopped and
// every later call gives the same error. Only [Sender.Acknowledged] may be called
// while another method runs.
type Sender struct{ state cell.Handle[*sender] }

type sender struct {
	*outbox
	next    header // of the next parcel, without its name
	parcel  *parcel
	frame   []byte // the open parcel's newest frame, held until it is known to be the last or not
	readBuf []byte
}

// A parcel is one message on its way out.
type parcel struct {
	key    *cell.MessageKey
	name   string
	frames uint64 // that have been queued
	header int    // bytes of the header that no queued frame holds yet
}

// NewSender asks the gateway for its system, generation and clock. It fails with
// [ace.ErrOtherSystem], [ErrGeneration] or [ErrClock] if the key's cells would be
// rejected. The Sender compares them again with each answer.
func NewSender(ctx context.Context, key *ace.SenderKey, c Config) (*Sender, error) {
	k := (*cell.Handle[cell.Sender])(key).Get()
	if k == nil {
		return nil, errNoKey
	} else if k.Params().Bare() {
		return nil, errBare
	}
	l, err := newLink(c)
	if err != nil {
		return nil, err
	}
	s := &sender{outbox: newOutbox(k, l)}
	rand.Read(s.next.source[:])
	if s.connect(ctx); s.err != nil {
		return nil, s.err
	}
	return &Sender{cell.Hide(s)}, nil
}

var (
	errNoKey    = fmt.Errorf("%w: it is missing or empty", ace.ErrBadKey)
	errBare     = fmt.Errorf("%w: a bare system has no cells, and cannot use a gateway", ace.ErrConfig)
	errNoSender = fmt.Errorf("%w: the Sender does not come from NewSender", ace.ErrConfig)
	errNoReader = fmt.Errorf("%w: the reader is nil", ace.ErrConfig)
)

func (s *Sender) get() *sender {
	if s == nil {
		return nil
	}
	return s.state.Get()
}

// Err returns the error that has stopped s, or nil.
func (s *Sender) Err() error {
	if s.get() == nil {
		return errNoSender
	}
	return s.get().err
}

// SendFile reads data to its end, and queues it as the file name: a relative path
// in UTF-8 with "/" between its parts. Cells go whenever they fill a request, so a
// file of any size takes 16 MiB, and small files share requests.
//
// If the name is invalid or data fails, no receiver gets the file, and s is not stopped.
func (s *Sender) SendFile(ctx context.Context, name string, data io.Reader) error {
	switch {
	case s.Err() != nil:
		return s.Err()
	case data == nil:
		return errNoReader
	case len(name) > math.MaxUint16:
		return fmt.Errorf("%w: the name is longer than %d bytes", ace.ErrBadMessage, math.MaxUint16)
	case !fs.ValidPath(name) || name == ".":
		return fmt.Errorf("%w: the name %q is not a relative path in UTF-8", ace.ErrBadMessage, name)
	}
	return s.get().sendFile(ctx, name, data)
}

func (s *sender) sendFile(ctx context.Context, name string, data io.Reader) error {
	if s.readBuf == nil {
		s.readBuf = make([]byte, 64<<10)
	}
	s.begin(ctx, name)
	for s.err == nil {
		n, err := data.Read(s.readBuf)
		s.write(ctx, s.readBuf[:n])
		if stream.AtEnd(err) {
			s.end(ctx)
			break
		} else if err != nil && s.err == nil {
			s.abandon()
			return err
		}
	}
	return s.err
}

// Flush returns nil once the gateway has acknowledged all that is queued.
func (s *Sender) Flush(ctx context.Context) error {
	if s.Err() == nil {
		s.get().flush(ctx)
	}
	return s.Err()
}

// Acknowledged returns how much the gateway has stored. Its files are the first of
// those for which SendFile gave no error; it may or may not have the others. Its bytes
// are those of files and streams, and include the start of an unfinished file.
func (s *Sender) Acknowledged() (files, bytes int64) {
	if s.get() == nil {
		return 0, 0
	}
	return s.get().files.Load(), s.get().bytes.Load()
}

// begin opens a parcel. It and the methods below leave their error in s.err, and do
// nothing more once that is set.
func (s *sender) begin(ctx context.Context, name string) {
	h := s.next
	h.name = name
	s.parcel = &parcel{key: cell.NewMessageKey(), name: name, header: h.size()}
	s.write(ctx, h.encode())
}

func (s *sender) write(ctx context.Context, data []byte) {
	for capacity := s.key.Params().Capacity; len(data) > 0 && s.err == nil; {
		if len(s.frame) == capacity {
			s.queueFrame(ctx, false)
		}
		n := min(len(data), capacity-len(s.frame))
		s.frame, data = append(s.frame, data[:n]...), data[n:]
	}
}

func (s *sender) end(ctx context.Context) {
	if s.err == nil {
		s.queueFrame(ctx, true)
	}
	s.parcel = nil
	s.next.number++
}

func (s *sender) queueFrame(ctx context.Context, last bool) {
	p := s.parcel
	header := min(p.header, len(s.frame))
	s.add(ctx, frame{parcel: p, index: p.frames, last: last, size: len(s.frame), payload: len(s.frame) - header}, s.frame)
	p.frames, p.header, s.frame = p.frames+1, p.header-header, s.frame[:0]
}

// abandon gives up the open parcel. It never gets a last frame, so nobody delivers it,
// and the next parcel takes its number.
func (s *sender) abandon() {
	s.withdraw(s.parcel)
	s.parcel.key.Wipe()
	s.parcel, s.frame = nil, s.frame[:0]
}
