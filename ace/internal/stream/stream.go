// Package stream has the reads, writes and buffers that all streams of cells share.
package stream

import "io"

// Sized returns a buffer of n bytes, which is buf if that has room. Buffers start
// small and double up to limit, so that a short stream stays cheap.
func Sized(buf []byte, n, limit int) []byte {
	if n <= cap(buf) {
		return buf[:n]
	}
	return make([]byte, n, max(n, min(2*cap(buf), limit)))
}

// ReadSome reads at least one byte into buf, or returns an error.
func ReadSome(src io.Reader, buf []byte) (int, error) {
	for range 100 {
		if n, err := src.Read(buf); n > 0 || err != nil {
			return n, err
		}
	}
	return 0, io.ErrNoProgress
}

// AtEnd reports whether a source has ended cleanly.
func AtEnd(err error) bool {
	return err == io.EOF //nolint:errorlint // an error that only wraps io.EOF is a failure, such as a lost connection
}

// WriteAll turns a short write with no error into an error.
func WriteAll(dst io.Writer, b []byte) error {
	n, err := dst.Write(b)
	if err == nil && n < len(b) {
		return io.ErrShortWrite
	}
	return err
}
