// Package gather joins the small writes of a reader's spools into large ones, which cost
// a file system about half as much.
package gather

import "github.com/acecore/acecore/ace"

const size = 256 << 10

// A Buffer holds the latest run of writes to one of its spools. All its spools share it, so
// its memory does not grow with their number. The zero value is ready, for one goroutine.
type Buffer struct {
	owner  *spool
	offset int64
	data   []byte
}

// Wrap returns s behind the buffer. A write that fails may do so late: in the next
// write to that spool, or else in its next read. So nothing is read past a lost write.
func (b *Buffer) Wrap(s ace.Spool) ace.Spool { return &spool{file: s, buffer: b} }

func (b *Buffer) flush() {
	if len(b.data) > 0 {
		_, b.owner.err = b.owner.file.WriteAt(b.data, b.offset)
	}
	b.owner, b.data = nil, b.data[:0]
}

type spool struct {
	file   ace.Spool
	buffer *Buffer
	err    error // of a buffered write
}

func (s *spool) WriteAt(p []byte, offset int64) (int, error) {
	b := s.buffer
	if b.owner != s || offset != b.offset+int64(len(b.data)) || len(b.data)+len(p) > size {
		b.flush()
		b.owner, b.offset = s, offset
	}
	switch {
	case s.err != nil:
		return 0, s.err
	case len(p) >= size:
		return s.file.WriteAt(p, offset)
	}
	b.data = append(b.data, p...)
	return len(p), nil
}

func (s *spool) ReadAt(p []byte, offset int64) (int, error) {
	if s.buffer.owner == s {
		s.buffer.flush()
	}
	if s.err != nil {
		return 0, s.err
	}
	return s.file.ReadAt(p, offset)
}

// Close drops what is still buffered, since a closed spool is never read.
func (s *spool) Close() error {
	if b := s.buffer; b.owner == s {
		b.owner, b.data = nil, b.data[:0]
	}
	return s.file.Close()
}
