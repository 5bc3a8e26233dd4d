package mirror

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
)

// A trace comes in blocks: the cursor, and then 32-bit records. A record is twice
// the address of an instruction, plus one for a branch that was taken; or else
// the size, target or operand that goes with the record before it, which is a smaller
// number. After Enter returns, the program itself ends the trace with a zero word.

// A Place is an instruction. For inlined code, File and Line are the inner
// function's, and Function is the outer one.
type Place struct {
	Function, File string
	Line           int
}

func (p Place) String() string { return fmt.Sprintf("%s (%s:%d)", p.Function, p.File, p.Line) }

// A Parting is the first difference between two traces.
type Parting struct {
	Run    int   // the one that differs from run 0
	Record int64 // how many records they share
	At     Place
	Caller Place // the last direct call of that function, if it was recent
}

func (p *Parting) Error() string {
	text := fmt.Sprintf("after %d records, runs 0 and %d part in %v", p.Record, p.Run, p.At)
	if p.Caller != (Place{}) {
		text += ", called from " + p.Caller.String()
	}
	return text
}

// A Summary describes a trace that all runs share.
type Summary struct {
	Records int64
	Reached []Function // those in which one of the first records was made
}

// surveyed is how many records [Summary.Reached] takes in. Decoding costs more than comparing.
const surveyed = 1 << 24

// Compare reads one trace from each run. If they differ, the error is a [*Parting].
func (im *Image) Compare(runs ...io.Reader) (Summary, error) {
	var before, first, other []byte
	var records int64
	seen := make([]bool, len(im.text))
	for done := false; !done; {
		before, first = first, before
		var err error
		if first, done, err = im.readBlock(first, runs[0]); err != nil {
			return Summary{}, fmt.Errorf("run 0: %w", err)
		}
		for run := 1; run < len(runs); run++ {
			if other, _, err = im.readBlock(other, runs[run]); err != nil {
				return Summary{}, fmt.Errorf("run %d: %w", run, err)
			}
			if !bytes.Equal(first, other) {
				return Summary{}, im.parting(run, records, before, first, other)
			}
		}
		records += int64(len(first) / 4)
		for i := 0; i < len(first) && records < surveyed; i += 4 {
			if pc, ok := im.site(first[i:]); ok {
				seen[pc-im.textStart] = true
			}
		}
	}
	s := Summary{Records: records}
	for _, f := range im.functions {
		if slices.Contains(seen[f.start-im.textStart:f.end-im.textStart], true) {
			s.Reached = append(s.Reached, f)
		}
	}
	return s, nil
}

// readBlock reuses buf. At the end of a trace it returns no records.
func (im *Image) readBlock(buf []byte, r io.Reader) (records []byte, done bool, err error) {
	var head [4]byte
	if _, err := io.ReadFull(r, head[:]); err != nil {
		return nil, false, err
	}
	cursor := im.order.Uint32(head[:])
	if cursor == 0 {
		return buf[:0], true, nil
	}
	if cursor <= cursorAt || cursor > tableAt {
		return nil, false, errors.New("mirror: the output is not a trace")
	}
	size := int(cursor - cursorAt - 4)
	records = slices.Grow(buf[:0], size)[:size]
	_, err = io.ReadFull(r, records)
	return records, false, err
}

// site returns the instruction that a record names, if it names one.
func (im *Image) site(record []byte) (pc uint32, ok bool) {
	pc = im.order.Uint32(record) >> 1
	return pc, pc-im.textStart < uint32(len(im.text))
}

// parting takes two blocks that differ, and the one that came before both.
func (im *Image) parting(run int, records int64, before, a, b []byte) *Parting {
	same := 0
	for same < min(len(a), len(b)) && [4]byte(a[same:]) == [4]byte(b[same:]) {
		same += 4
	}
	p := &Parting{Run: run, Record: records + int64(same/4)}
	history := slices.Concat(before, a[:min(same+4, len(a))])
	var in Function
	for i := len(history) - 4; i >= 0 && p.Caller == (Place{}); i -= 4 {
		pc, ok := im.site(history[i:])
		if ok && p.At == (Place{}) {
			p.At, in = im.place(pc), im.function(pc)
		} else if ok && im.callees[pc] == in.start {
			p.Caller = im.place(pc)
		}
	}
	return p
}

func (im *Image) place(pc uint32) Place {
	file, line, _ := im.lines.PCToLine(uint64(pc))
	return Place{im.function(pc).Name, file, line}
}
