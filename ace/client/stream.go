package client

import (
	"bytes"
	"context"
	"io"
	"time"

	"github.com/acecore/acecore/ace/internal/stream"
)

const (
	linger          = 100 * time.Millisecond // how long a byte waits for others to share its cell
	streamReadAhead = 2 << 20
)

// SendStream sends src as a stream, as it comes: a piece goes when it fills a cell,
// or 100 ms after its first byte. It returns nil when src has ended and the gateway has
// acknowledged all. If src fails, what came before is still sent, and s is not stopped.
//
// src is read on another goroutine. If s stops, one Read may outlast the call.
func (s *Sender) SendStream(ctx context.Context, src io.Reader) error {
	return s.sendPieces(ctx, src, false)
}

// SendLines is [Sender.SendStream] with pieces that end at line ends, so that lines from
// many senders never mix. A line may have any length. A last line without a line feed
// gets one; if src fails, that line is not sent.
func (s *Sender) SendLines(ctx context.Context, src io.Reader) error {
	return s.sendPieces(ctx, src, true)
}

func (s *Sender) sendPieces(ctx context.Context, src io.Reader, lines bool) error {
	if err := s.Err(); err != nil {
		return err
	} else if src == nil {
		return errNoReader
	}
	f := newFeed(src, streamReadAhead)
	defer f.stop()
	c := &cutter{sender: s.get(), lines: lines}
	return c.run(ctx, f)
}

// A cutter cuts a stream into parcels. A parcel stays open only for a line that is longer than a cell.
type cutter struct {
	*sender
	lines bool
}

func (c *cutter) run(ctx context.Context, f *feed) error {
	var (
		held          []byte    // read, and in no parcel yet
		since, latest time.Time // when the first of it arrived, and the newest batch
		timer         <-chan time.Time
	)
	for c.flush(ctx); c.err == nil; c.flush(ctx) {
		select {
		case <-f.ready:
		case <-timer:
		case <-ctx.Done():
			c.err = context.Cause(ctx)
			return c.err
		}
		all, arrived, err := f.take(held)
		if len(all) > len(held) {
			latest = arrived
		}
		if len(held) == 0 {
			since = latest
		}
		if err != nil {
			return c.finish(ctx, all, err)
		}
		c.connect(ctx) // now, while the first bytes wait for others anyway
		rest := c.cutFull(ctx, all)
		if len(rest) < len(all) {
			since = latest
		}
		if time.Since(since) >= linger {
			rest, since = c.cutPiece(ctx, rest), latest
		}
		if held, timer = all[:copy(all, rest)], nil; c.pieceSize(held) > 0 {
			timer = time.After(linger - time.Since(since))
		}
	}
	return c.err
}

// finish sends the rest of a stream, which has ended with srcErr.
func (c *cutter) finish(ctx context.Context, rest []byte, srcErr error) error {
	if c.lines && stream.AtEnd(srcErr) && (len(rest) > 0 || c.parcel != nil) && !bytes.HasSuffix(rest, []byte("\n")) {
		rest = append(rest, '\n')
	}
	c.cutPiece(ctx, c.cutFull(ctx, rest))
	if c.parcel != nil {
		c.abandon()
	}
	if c.flush(ctx); c.err != nil || stream.AtEnd(srcErr) {
		return c.err
	}
	return srcErr
}

// cutFull queues the parcels that can take no more of data, and returns less than a cell's worth.
func (c *cutter) cutFull(ctx context.Context, data []byte) (rest []byte) {
	room := c.key.Params().Capacity - nameAt
	for c.err == nil && len(data) > 0 {
		switch {
		case c.parcel != nil:
			data = c.continueLine(ctx, data)
		case len(data) < room:
			return data
		case c.pieceSize(data[:room]) == 0:
			c.begin(ctx, "")
		default:
			data = data[room-len(c.cutPiece(ctx, data[:room])):]
		}
	}
	return nil
}

// continueLine adds to the open parcel, and ends it with its line.
func (c *cutter) continueLine(ctx context.Context, data []byte) (rest []byte) {
	_, rest, ended := bytes.Cut(data, []byte("\n"))
	c.write(ctx, data[:len(data)-len(rest)])
	if ended {
		c.end(ctx)
	}
	return rest
}

// pieceSize returns how much of data may go as one parcel.
func (c *cutter) pieceSize(data []byte) int {
	if c.lines {
		return bytes.LastIndexByte(data, '\n') + 1
	}
	return len(data)
}

// cutPiece queues that much, if it is anything.
func (c *cutter) cutPiece(ctx context.Context, data []byte) (rest []byte) {
	n := c.pieceSize(data)
	if n > 0 {
		c.begin(ctx, "")
		c.write(ctx, data[:n])
		c.end(ctx)
	}
	return data[n:]
}
