package journal

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"log/slog"
	"os"
	"path/filepath"
)

const (
	// spareBytes must be free before the server starts, so that it never recovers
	// its files on a full disk.
	spareBytes = 4 << 20

	// The reserve is a file that only takes up room. A gateway that finds its disk
	// full deletes it, and so can start for long enough to trim the board.
	reserveName  = "acegate-reserve"
	reserveBytes = 8 << 20
)

// fill writes a file of random bytes, which no file system can compress.
func fill(name string, size int64) error {
	f, err := os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o600)
	if err != nil {
		return err
	}
	if _, err = io.CopyN(f, rand.Reader, size); err == nil {
		err = f.Sync()
	}
	return errors.Join(err, f.Close())
}

// probe returns nil if the spare bytes can be written.
func probe(dir string) error {
	name := filepath.Join(dir, "acegate-probe")
	err := fill(name, spareBytes)
	if removeErr := os.Remove(name); err == nil {
		return removeErr
	}
	return fmt.Errorf("cannot write %d MiB: %w", spareBytes>>20, err)
}

// keepReserve makes the reserve if it is missing, and there is room for it and to spare.
func keepReserve(dir string) {
	name := filepath.Join(dir, reserveName)
	if info, err := os.Stat(name); err == nil && info.Size() == reserveBytes {
		return
	}
	if fill(name, reserveBytes) != nil || probe(dir) != nil {
		_ = os.Remove(name) // the gateway can run without it
	}
}

// Cramped reports whether the disk was full, and the journal runs on its reserve.
// The caller should trim what it can, and call [Journal.Refill] before it appends.
func (j *Journal) Cramped() bool { return j.embedded != nil && j.embedded.cramped }

// Refill makes the reserve again, and fails if the disk is then still full. What it
// could write stays, so that a start that has freed nothing does not use up the next one's chance.
func (j *Journal) Refill() error {
	dir := j.embedded.dir
	err := fill(filepath.Join(dir, reserveName), reserveBytes)
	if err == nil {
		err = probe(dir)
	}
	if err != nil {
		return fmt.Errorf("data folder %s is full: lower --retain, or make room: %w", dir, err)
	}
	return nil
}

// warnOfSpace compares what the logs may grow to with what they have and could get.
func warnOfSpace(dir string, s Space, log *slog.Logger) {
	room, err := freeBytes(dir)
	if err != nil {
		return // only a warning is lost
	}
	_ = filepath.WalkDir(filepath.Join(dir, storeDir), func(_ string, d fs.DirEntry, err error) error {
		if err != nil {
			return err
		}
		if info, err := d.Info(); err == nil && !d.IsDir() {
			room += info.Size()
		}
		return nil
	})
	if need := s.Queue + s.Seen + s.Board; need > room {
		log.Warn("the disk cannot hold --retain and --queue: lower them, or make room", "need_mb", need/1e6, "have_mb", room/1e6)
	}
}
