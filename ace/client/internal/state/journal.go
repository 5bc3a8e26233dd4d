package state

import (
	"bufio"
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"iter"
	"os"

	"github.com/acecore/acecore/ace/client/internal/disk"
)

const (
	format      = 1
	journalName = "journal"
	// A journal of this size is replaced by a snapshot, which is about half of it at most.
	maxJournal = 8 << 20
	maxLine    = 4 << 20
)

// A journal is a file with a line for each record: the CRC-32 of its JSON, a space, and the JSON.
// A crash can tear only the last line, so a bad line anywhere else is damage.
type journal struct {
	root *os.Root
	file *os.File // open for appending
	size int64
}

func checksum(text []byte) []byte { return fmt.Appendf(nil, "%08x", crc32.ChecksumIEEE(text)) }

// read opens the journal, applies its records, and cuts a torn line off.
func (j *journal) read(apply func(record) error) (err error) {
	if j.file, err = j.root.OpenFile(journalName, os.O_RDWR, 0); err != nil {
		return err
	}
	lines := bufio.NewScanner(j.file)
	lines.Buffer(nil, maxLine)
	lines.Split(splitLines)
	good, torn := 0, false
	for lines.Scan() {
		line, ended := bytes.CutSuffix(lines.Bytes(), []byte("\n"))
		sum, text, _ := bytes.Cut(line, []byte(" "))
		if torn {
			return errDamaged(good + 1)
		}
		if torn = !ended || !bytes.Equal(sum, checksum(text)); torn {
			continue
		}
		var r record
		err := json.Unmarshal(text, &r)
		if r.Format > format {
			return fmt.Errorf("it has format %d, from a later release, and this one reads format %d", r.Format, format)
		} else if err != nil || r.Format != format || apply(r) != nil {
			return errDamaged(good + 1)
		}
		good, j.size = good+1, j.size+int64(len(lines.Bytes()))
	}
	if err := lines.Err(); errors.Is(err, bufio.ErrTooLong) || err == nil && good == 0 {
		return errDamaged(good + 1)
	} else if err != nil {
		return err
	}
	// The last run may have died before it synced its last record, on which this run will act.
	return cmp.Or(j.file.Truncate(j.size), j.file.Sync())
}

// splitLines is a [bufio.SplitFunc] that keeps each line's end.
func splitLines(data []byte, atEOF bool) (advance int, line []byte, err error) {
	if advance = bytes.IndexByte(data, '\n') + 1; advance == 0 && atEOF {
		advance = len(data)
	}
	if advance == 0 {
		return 0, nil, nil
	}
	return advance, data[:advance], nil
}

func errDamaged(line int) error {
	return fmt.Errorf("line %d of its journal is damaged; with a new folder, files still on the board are delivered again", line)
}

func (j *journal) write(r record) error {
	text, err := json.Marshal(r)
	if err != nil {
		return err
	}
	n, err := fmt.Fprintf(io.NewOffsetWriter(j.file, j.size), "%s %s\n", checksum(text), text)
	j.size += int64(n)
	return err
}

func (j *journal) append(r record) error {
	if err := j.write(r); err != nil {
		return err
	}
	return j.file.Sync()
}

// replace puts a journal of these records in the old one's place, in one step.
func (j *journal) replace(records iter.Seq[record]) (err error) {
	const temporary = journalName + ".new"
	_ = j.file.Close() // it is synced; Windows replaces no open file
	j.size = 0
	if j.file, err = j.root.OpenFile(temporary, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, disk.FileMode); err != nil {
		return err
	}
	for r := range records {
		if err := j.write(r); err != nil {
			return err
		}
	}
	if err := cmp.Or(j.file.Sync(), j.file.Close()); err != nil {
		return err
	}
	if err := j.root.Rename(temporary, journalName); err != nil {
		return err
	}
	if j.file, err = j.root.OpenFile(journalName, os.O_WRONLY, 0); err != nil {
		return err
	}
	return disk.SyncFolder(j.root, ".")
}
