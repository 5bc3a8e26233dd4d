package cell

import (
	"encoding/binary"

	"github.com/acecore/acecore/internal/flat"
)

// Insides holds, for a batch of cells, what lies under the seal: minute ‖ G ‖ W ‖ body.
// It is always in a [Scratch], since whoever sees a sender's gates can write in its name.
type Insides struct {
	params *Params
	data   []byte
}

func (p *Params) newInsides(w *Scratch, count int) Insides {
	return Insides{p, w.Take(count * p.insideSize())}
}

func (in Insides) count() int         { return len(in.data) / in.params.insideSize() }
func (in Insides) whole(i int) []byte { return flat.At(in.data, i, in.params.insideSize()) }
func (in Insides) body(i int) []byte  { return in.Rest(i)[in.params.W:] }

// Gates returns the G of cell i.
func (in Insides) Gates(i int) []byte { return in.whole(i)[minuteSize:][:in.params.G] }

// Rest returns W ‖ body of cell i.
func (in Insides) Rest(i int) []byte { return in.whole(i)[minuteSize+in.params.G:] }

// Wraps returns the W of cell i.
func (in Insides) Wraps(i int) []byte { return in.Rest(i)[:in.params.W] }

// Begin starts a cell for each frame: it writes the minute, and body = Box(B, frame).
// It also returns the hash of each body. The format then fills in G and W.
func (p *Params) Begin(w *Scratch, frames Frames, c SenderCoins) (in Insides, bodyHashes []byte) {
	in = p.newInsides(w, frames.Count(p.Capacity))
	p.writeFrames(w, in.body, frames)
	for i := range in.count() {
		binary.BigEndian.PutUint64(in.whole(i), c.Minute)
		newBox([KeySize]byte(flat.At(c.B, i, KeySize))).seal(in.body(i), in.body(i)[:p.frameSize()], nil)
	}
	return in, hashEach(w, in.count(), in.body)
}
