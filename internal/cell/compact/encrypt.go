package compact

import (
	"crypto/sha256"
	"crypto/subtle"
	"sync"

	"github.com/acecore/acecore/internal/backend"
	"github.com/acecore/acecore/internal/cell"
	"github.com/acecore/acecore/internal/curve/edwards"
	"github.com/acecore/acecore/internal/curve/lanes"
	"github.com/acecore/acecore/internal/curve/scalar"
	"github.com/acecore/acecore/internal/flat"
)

// A sender implements [cell.Sender].
type sender struct {
	cell.KeyInfo
	*system
	passes  []byte // u ‖ v ‖ τ for each position
	backend backend.ID
	sealer  *cell.Sealer
	// tables is built on first use, since setting up a system derives thousands of
	// senders only to save them.
	tables func() passTables
}

// passTables are the tables of a sender's passes, and as secret as they are. A table
// lies in one vector lane. u and v are used twice as often as τ, so τ is kept apart.
type passTables struct {
	uv  *lanes.Combs // u at 2·position, and v after it
	tau *lanes.Combs
}

func (s *system) newSender(generation uint32, role string, passes []byte) *sender {
	k := &sender{KeyInfo: cell.KeyInfo{System: s, Generation: generation, Role: role}, system: s, passes: passes, backend: backend.Active()}
	k.sealer = s.sealer.Get(func() *cell.Sealer { return cell.NewSealer(s.params) })
	k.tables = sync.OnceValue(func() passTables {
		var uv, tau []edwards.Extended
		for points := lanes.DecodeBases(passes); len(points) > 0; points = points[3:] {
			uv, tau = append(uv, points[:2]...), append(tau, points[2])
		}
		return passTables{lanes.NewCombs(k.backend, uv), lanes.NewCombs(k.backend, tau)}
	})
	return k
}

// Anonymous returns a sender with random passes, whose cells the sanitizer rejects.
func (s *system) Anonymous() cell.Sender { return s.newSender(0, "", drawBases(3*s.k)) }

func (k *sender) Draw(w *cell.Scratch, count int) cell.SenderCoins {
	c := cell.DrawSenderCoins(w, count)
	c.R, c.F = w.Take(count*k.k*scalar.Size), w.Take(count*k.k*scalar.Size)
	scalar.DrawNonzero(c.R)
	scalar.DrawNonzero(c.F)
	return c
}

// Seal shows each pass in a fresh disguise, and wraps the body's key B for its audience:
//
//	gate   U ‖ V ‖ T  =  u^r ‖ v^r ‖ τ^r
//	L      u^f
//	wrap   B xor KDF(v^f, "wrap" ‖ L ‖ SHA-256(body))
func (k *sender) Seal(w *cell.Scratch, out []byte, frames cell.Frames, c cell.SenderCoins) {
	in, bodyHashes := k.params.Begin(w, frames, c)
	total, t := len(c.R)/scalar.Size, k.tables()
	shared := w.Take(total * lanes.Size) // each v^f
	wrapOf := func(at int) (l, wrap []byte) { return splitWrap(flat.At(in.Wraps(at/k.k), at%k.k, wrapSize)) }

	b := lanes.NewBatch(k.backend)
	for at := range total {
		position, r, f := at%k.k, lanes.At(c.R, at), lanes.At(c.F, at)
		gate := flat.At(in.Gates(at/k.k), position, gateSize)
		l, _ := wrapOf(at)
		b.Fixed(lanes.At(gate, 0), lanes.Fixed{H: t.uv, Index: 2 * position, L: r})
		b.Fixed(lanes.At(gate, 1), lanes.Fixed{H: t.uv, Index: 2*position + 1, L: r})
		b.Fixed(lanes.At(gate, 2), lanes.Fixed{H: t.tau, Index: position, L: r})
		b.Fixed(l, lanes.Fixed{H: t.uv, Index: 2 * position, L: f})
		b.Fixed(lanes.At(shared, at), lanes.Fixed{H: t.uv, Index: 2*position + 1, L: f})
	}
	b.Finish()

	for at := range total {
		l, wrap := wrapOf(at)
		pad := k.wrapPad(lanes.At(shared, at), l, flat.At(bodyHashes, at/k.k, sha256.Size))
		subtle.XORBytes(wrap, pad[:], flat.At(c.B, at/k.k, cell.KeySize))
	}
	k.sealer.Seal(w, out, k.Generation, in, c)
}

func splitWrap(b []byte) (l, wrap []byte) { return b[:lanes.Size], b[lanes.Size:] }
