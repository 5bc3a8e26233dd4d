package cell

import (
	"crypto/subtle"
	"sync/atomic"

	"github.com/acecore/acecore/internal/flat"
)

// This file cuts work into chunks, and gives each chunk its scratch and its coins.
// Every path of the library comes through encryptChunk and maskChunk.

// withScratch runs f with the CPU's data-independent timing on, where it has such a mode.
func withScratch(f func(w *Scratch)) {
	w := NewScratch()
	defer w.Release()
	subtle.WithDataIndependentTiming(func() { f(w) })
}

// Encrypt fills out with one sealed cell for each frame. It fails only if run does.
func Encrypt(k Sender, out []byte, frames Frames, run Parallel) error {
	p := k.Params()
	return run.Chunks(len(out)/p.SealedSize, p.WriteChunk, func(from, to int) {
		encryptChunk(k, flat.Span(out, from, to, p.SealedSize), frames.Cut(p.Capacity, from, to))
	})
}

func encryptChunk(k Sender, out []byte, frames Frames) {
	withScratch(func(w *Scratch) { k.Seal(w, out, frames, k.Draw(w, len(out)/k.Params().SealedSize)) })
}

// A Filtered is a sanitizer with its replay filter, which may be nil.
type Filtered struct {
	Sanitizer
	Filter Filter
}

// Sanitize fills out with sanitized cells, on this goroutine. Where sealed ends early,
// they are cover cells and count as rejected.
func Sanitize(k Filtered, out, sealed []byte) (rejected int) {
	p := k.Params()
	for from := 0; from < len(out)/p.SanitizedSize; from += p.WriteChunk {
		chunk := flat.Span(out, from, from+p.WriteChunk, p.SanitizedSize)
		withScratch(func(w *Scratch) {
			u := k.Unseal(w, len(chunk)/p.SanitizedSize, flat.Span(sealed, from, from+p.WriteChunk, p.SealedSize))
			u.filterVarTime(k.Filter)
			rejected += maskChunk(k.Sanitizer, w, chunk, u)
		})
	}
	return rejected
}

func maskChunk(k Sanitizer, w *Scratch, out []byte, u Unsealed) (rejected int) {
	k.Mask(w, out, u, k.Draw(w, len(u.Accepted)))
	return u.Rejected()
}

// SanitizeParallel is [Sanitize] with a task for each chunk. If run fails, out is
// incomplete, but holds nothing that was not sanitized.
func SanitizeParallel(k Filtered, out, sealed []byte, run Parallel) (rejected int, err error) {
	p := k.Params()
	count := len(out) / p.SanitizedSize
	var total atomic.Int64
	if k.Filter == nil || run == nil {
		err = run.Chunks(count, p.WriteChunk, func(from, to int) {
			total.Add(int64(Sanitize(k, flat.Span(out, from, to, p.SanitizedSize), flat.Span(sealed, from, to, p.SealedSize))))
		})
		return int(total.Load()), err
	}

	// The filter must see cells in order, or a replay could overtake its original.
	// So all chunks are unsealed first, and wait in their scratches.
	chunks := make([]Unsealed, flat.Count(count, p.WriteChunk))
	scratches := make([]*Scratch, len(chunks))
	for i := range scratches {
		scratches[i] = NewScratch()
		defer scratches[i].Release()
	}
	each := func(step func(i, from, to int)) error {
		return run.Chunks(count, p.WriteChunk, func(from, to int) {
			subtle.WithDataIndependentTiming(func() { step(from/p.WriteChunk, from, to) })
		})
	}
	if err := each(func(i, from, to int) {
		chunks[i] = k.Unseal(scratches[i], to-from, flat.Span(sealed, from, to, p.SealedSize))
	}); err != nil {
		return 0, err
	}
	subtle.WithDataIndependentTiming(func() {
		for _, u := range chunks {
			u.filterVarTime(k.Filter)
		}
	})
	err = each(func(i, from, to int) {
		total.Add(int64(maskChunk(k.Sanitizer, scratches[i], flat.Span(out, from, to, p.SanitizedSize), chunks[i])))
	})
	return int(total.Load()), err
}

// Open gives a result for each cell of one chunk, as [Receiver.Open] does.
func Open(k Receiver, results []Result, work, cells []byte) {
	withScratch(func(w *Scratch) { k.Open(w, results, work, cells) })
}
