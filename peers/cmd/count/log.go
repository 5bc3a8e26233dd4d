package main

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
	"strconv"
)

// A profile counts instructions by function.
type profile map[string]int64

func (p profile) total() (sum int64) {
	for _, n := range p {
		sum += n
	}
	return sum
}

// readLog returns a profile for each pair of marks, of the thread that made them.
//
// QEMU translates code in blocks that end at the first branch. It logs a block once when it
// translates it, with a line for each instruction, and then each time that it runs:
//
//	OP:
//	 ---- ADDRESS …
//	Trace THREAD: HOST [BASE/ADDRESS/FLAGS/FLAGS] FUNCTION
func readLog(log io.Reader) ([]profile, error) {
	var (
		calls   []profile
		lengths = map[uint64]int64{} // of blocks, by address
		block   uint64               // the one that is being translated, or 0 before its first instruction
		thread  string               // the one that is being counted, if any
	)
	lines := bufio.NewScanner(log)
	lines.Buffer(make([]byte, 1<<20), 1<<20)
	for lines.Scan() {
		line := lines.Bytes()
		if bytes.HasPrefix(line, []byte("OP:")) {
			block = 0
		}
		if rest, ok := bytes.CutPrefix(line, []byte(" ---- ")); ok {
			if block == 0 {
				block = hexBefore(rest, " ")
				lengths[block] = 0
			}
			lengths[block]++
		}
		rest, ok := bytes.CutPrefix(line, []byte("Trace "))
		if !ok {
			continue
		}
		id, _, _ := bytes.Cut(rest, []byte(":"))
		_, function, _ := bytes.Cut(rest, []byte("] "))
		switch {
		case thread == "" && string(function) == "main.startCounting":
			thread, calls = string(id), append(calls, profile{})
		case thread != string(id):
		case string(function) == "main.stopCounting":
			thread = ""
		default:
			_, address, _ := bytes.Cut(rest, []byte("/"))
			n := lengths[hexBefore(address, "/")]
			if n == 0 {
				return nil, fmt.Errorf("QEMU ran a block that it did not log: %s", line)
			}
			calls[len(calls)-1][string(function)] += n
		}
	}
	return calls, lines.Err()
}

// hexBefore reads the number that ends at the first separator, or returns 0.
func hexBefore(text []byte, separator string) uint64 {
	digits, _, _ := bytes.Cut(text, []byte(separator))
	n, _ := strconv.ParseUint(string(digits), 16, 64)
	return n
}
