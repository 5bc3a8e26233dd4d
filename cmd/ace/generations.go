package main

import (
	"fmt"
	"io"

	"github.com/acecore/acecore/ace"
	"github.com/acecore/acecore/internal/wire"
)

// A generationWatch passes sealed cells on, and counts those of its key's system
// that claim another generation. The sanitizer rejects them all.
type generationWatch struct {
	src io.Reader
	key *ace.SanitizerKey

	offset int                   // in the current cell
	prefix [wire.PrefixSize]byte // of that cell, as far as it has come

	cells          int64
	oldest, newest uint32 // among those cells
}

func (w *generationWatch) Read(p []byte) (int, error) {
	n, err := w.src.Read(p)
	size := w.key.Params().SealedSize()
	for rest := p[:n]; len(rest) > 0; {
		if w.offset < len(w.prefix) && w.offset+copy(w.prefix[w.offset:], rest) == len(w.prefix) {
			w.notePrefix()
		}
		step := min(len(rest), size-w.offset)
		rest, w.offset = rest[step:], (w.offset+step)%size
	}
	return n, err
}

func (w *generationWatch) notePrefix() {
	generation, ours := wire.Sniff(w.prefix[:]).Generation(w.key.Params().Fingerprint())
	if !ours || generation == w.key.Generation() {
		return
	}
	if w.cells++; w.cells == 1 {
		w.oldest = generation
	}
	w.oldest, w.newest = min(w.oldest, generation), max(w.newest, generation)
}

// explain adds the generations to a failure, once some cells have been counted.
func (w *generationWatch) explain(f *failure) *failure {
	theirs := fmt.Sprint("generation ", w.oldest)
	if w.newest != w.oldest {
		theirs = fmt.Sprintf("generations %d to %d", w.oldest, w.newest)
	}
	f = fail("%w: %d came from a sender key of %s, and the sanitizer key is of generation %d", f.error, w.cells, theirs, w.key.Generation())
	if w.newest > w.key.Generation() {
		return f.hint(`this sanitizer key is out of date; use the one from the latest "ace update"`)
	}
	return f.hint(`unless the sender was revoked, it must encrypt again with its key from the latest "ace update"`)
}
