package client

import (
	"io"
	"sync"
	"time"
)

// A feed reads ahead on a goroutine. So its user can wait for data and for a timer
// at once, and gets in one batch all that arrived while it was busy.
type feed struct {
	ready chan struct{} // has a token when take has something new
	room  chan struct{} // has a token after take
	done  chan struct{}

	mu      sync.Mutex
	data    []byte
	arrived time.Time // of data's first byte
	err     error     // what the source gave after data
}

// newFeed reads src until about limit bytes are waiting. Call stop when done.
func newFeed(src io.Reader, limit int) *feed {
	f := &feed{ready: make(chan struct{}, 1), room: make(chan struct{}, 1), done: make(chan struct{})}
	go f.run(src, limit)
	return f
}

func (f *feed) run(src io.Reader, limit int) {
	buf := make([]byte, 64<<10)
	for {
		select {
		case <-f.done:
			return
		default:
		}
		n, err := src.Read(buf)
		if waiting := f.put(buf[:n], err); err != nil {
			return
		} else if waiting >= limit {
			select {
			case <-f.room:
			case <-f.done:
			}
		}
	}
}

func (f *feed) put(data []byte, err error) (waiting int) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if len(f.data) == 0 {
		f.arrived = time.Now()
	}
	f.data, f.err = append(f.data, data...), err
	select {
	case <-f.room: // from an earlier take
	default:
	}
	signal(f.ready)
	return len(f.data)
}

// take appends what is waiting to dst, and tells when the first of it arrived.
// The error, which may be io.EOF, comes after that data.
func (f *feed) take(dst []byte) (_ []byte, arrived time.Time, err error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	dst, f.data = append(dst, f.data...), f.data[:0]
	signal(f.room)
	return dst, f.arrived, f.err
}

// stop ends the goroutine, once a Read that is under way has returned.
func (f *feed) stop() { close(f.done) }

func signal(c chan<- struct{}) {
	select {
	case c <- struct{}{}:
	default:
	}
}
