package main

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"slices"

	"github.com/acecore/acecore/internal/wire"
)

// Bounds on what a census remembers, whatever the input.
const maxGroups, maxSizes = 16, 1024

// A census counts cells without a key. A cell is taken to reach from its prefix to the next.
type census struct {
	groups []*cellGroup
	size   int64 // of the input
	stray  int64 // bytes before the first cell
}

// A cellGroup is the cells of one kind and system.
type cellGroup struct {
	head  wire.Head
	cells int64
	sizes map[int64]int64 // how many cells have each size
}

// indexOfCell returns where the first whole prefix in data starts, or -1.
func indexOfCell(data []byte) int {
	header := wire.AppendHeader(nil, wire.Sealed)
	magic := header[:len(header)-1]
	for at := 0; ; at++ {
		i := bytes.Index(data[at:], magic)
		if at += i; i < 0 || at+wire.PrefixSize > len(data) {
			return -1
		}
		if kind := wire.Kind(data[at+len(magic)]); kind == wire.Sealed || kind == wire.Sanitized {
			return at
		}
	}
}

func takeCensus(src io.Reader) (*census, error) {
	c, in := new(census), bufio.NewReaderSize(src, 1<<20)
	var current *cellGroup
	var start int64
	endCell := func() {
		if size := c.size - start; current == nil {
			c.stray = size
		} else if current.cells++; len(current.sizes) < maxSizes || current.sizes[size] > 0 {
			current.sizes[size]++
		}
		start = c.size
	}
	skip := func(n int) {
		_, _ = in.Discard(n) // they have been peeked at
		c.size += int64(n)
	}
	for {
		data, err := in.Peek(max(in.Buffered(), wire.PrefixSize))
		if errors.Is(err, io.EOF) {
			skip(len(data))
			endCell()
			return c, nil
		} else if err != nil {
			return nil, err
		}
		i := indexOfCell(data)
		if i < 0 {
			skip(len(data) - (wire.PrefixSize - 1)) // the rest may begin a prefix
			continue
		}
		head := wire.Sniff(data[i:][:wire.PrefixSize])
		head.Mangling = 0
		skip(i)
		endCell()
		skip(wire.PrefixSize)
		if current = c.group(head); current == nil {
			return nil, fail("the input mixes cells of more than %d systems and kinds", maxGroups)
		}
	}
}

func (c *census) group(head wire.Head) *cellGroup {
	if i := slices.IndexFunc(c.groups, func(g *cellGroup) bool { return g.head == head }); i >= 0 {
		return c.groups[i]
	}
	if len(c.groups) == maxGroups {
		return nil
	}
	c.groups = append(c.groups, &cellGroup{head: head, sizes: map[int64]int64{}})
	return c.groups[len(c.groups)-1]
}

// usualSize returns the most frequent size; of two, the larger, since a cut is the likelier damage.
func (g *cellGroup) usualSize() (size, cells int64) {
	for s, n := range g.sizes {
		if n > cells || n == cells && s > size {
			size, cells = s, n
		}
	}
	return size, cells
}

// addOrigin names the system of some cells. A sealed cell has its generation mixed into
// the end of that name, and only the system's parameters can separate the two.
func (f *facts) addOrigin(head wire.Head) {
	if f.system != nil {
		if generation, ok := head.Generation(f.system.Fingerprint()); ok {
			f.add("system", "%x", systemName(f.system))
			f.add("generation", "%d", generation)
			return
		}
		if !belongsTo(head, f.system) {
			notef("warning: cells of system %x do not belong to the key's system, %x", head.System, systemName(f.system))
		}
	}
	f.add("system", "%x", head.System)
	if head.Kind == wire.Sealed {
		f.add("generation", "mixed into the system's last 8 digits; -k shows it")
	}
}

func (f *facts) inspectCells(name string, src io.Reader) error {
	c, err := takeCensus(src)
	if err != nil {
		return err
	}
	odd := min(c.stray, 1)
	for _, g := range c.groups {
		if g.head.Kind == wire.Sealed {
			f.begin("sealed cells, for the sanitizer")
		} else {
			f.begin("board of sanitized cells, for receivers")
		}
		size, cells := g.usualSize()
		f.addOrigin(g.head)
		f.add("cells", "%d", cells)
		f.add("cell size", "%d bytes", size)
		odd += g.cells - cells
	}
	f.add("file size", "%d bytes", c.size)
	switch {
	case odd > 0:
		return fail("%s is damaged: it has %s of the wrong size", name, count(odd, "piece"))
	case len(c.groups) > 1:
		notef("warning: %s mixes cells of different systems, generations or kinds", name)
	}
	return nil
}
