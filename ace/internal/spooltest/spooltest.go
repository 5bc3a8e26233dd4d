// Package spooltest gives tests spools that are counted, and that can fail.
package spooltest

import (
	"bytes"
	"errors"
)

// ErrFull is the error of a step that fails.
var ErrFull = errors.New("disk full")

// A Rack makes spools in memory, and counts them.
type Rack struct {
	FailAt     string // create, write, read or close
	Forget     bool   // keep no data
	Made, Open int
	Bytes      int64 // in open spools
}

func (r *Rack) fail(step string) error {
	if r.FailAt == step {
		return ErrFull
	}
	return nil
}

// New returns an empty spool.
func (r *Rack) New() (*Spool, error) {
	if err := r.fail("create"); err != nil {
		return nil, err
	}
	r.Made++
	r.Open++
	return &Spool{rack: r}, nil
}

// A Spool is one of a rack's.
type Spool struct {
	rack *Rack
	size int64
	data []byte
}

// WriteAt grows the spool as needed.
func (s *Spool) WriteAt(p []byte, offset int64) (int, error) {
	end := max(s.size, offset+int64(len(p)))
	s.rack.Bytes += end - s.size
	if !s.rack.Forget {
		s.data = append(s.data, make([]byte, end-s.size)...)
		copy(s.data[offset:], p)
	}
	s.size = end
	return len(p), s.rack.fail("write")
}

// ReadAt finds nothing if the rack forgets.
func (s *Spool) ReadAt(p []byte, offset int64) (int, error) {
	if err := s.rack.fail("read"); err != nil {
		return 0, err
	}
	return bytes.NewReader(s.data).ReadAt(p, offset)
}

// Close takes the spool off its rack's counts.
func (s *Spool) Close() error {
	s.rack.Open--
	s.rack.Bytes -= s.size
	return s.rack.fail("close")
}
