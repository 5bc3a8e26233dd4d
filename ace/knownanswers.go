package ace

import (
	"crypto/ed25519"
	_ "unsafe" // for go:linkname

	"github.com/acecore/acecore/internal/coins"
)

// These are the bodies of the functions in internal/coins, through which the known
// answers reach the steps behind the public API. Nothing else calls them.

//nolint:unused // called by linkname
//go:linkname encryptFixed
func encryptFixed(k coins.Key, seed []byte, f coins.Frame, c *coins.Sender) []byte {
	s, w := k.(*SenderKey).get(), newScratch()
	defer w.release()
	out := make([]byte, s.sealedSize())
	if s.bare() {
		s.encryptBare(w, out, f.Data, *c)
	} else {
		s.encryptCells(w, out, piece{ed25519.NewKeyFromSeed(seed), f.Index, f.Data, f.Last}, *c)
	}
	return out
}

//nolint:unused // called by linkname
//go:linkname sanitizeFixed
func sanitizeFixed(k coins.Key, sealed []byte, c *coins.Sanitizer) (out []byte, rejected bool) {
	g, w := k.(*SanitizerKey).get(), newScratch()
	defer w.release()
	out = make([]byte, g.sanitizedSize())
	return out, g.sanitizeWith(w, out, sealed, *c) == 1
}

//nolint:unused // called by linkname
//go:linkname decryptFrame
func decryptFrame(k coins.Key, sanitized []byte) (coins.Frame, error) {
	r := k.(*ReceiverKey).get()
	if r.bare() {
		m, err := r.decryptBare(nil, sanitized)
		return coins.Frame{Data: m}, err
	}
	var got [1]reading
	r.openCells(got[:], make([]byte, r.restSize()), sanitized)
	return coins.Frame{Index: got[0].index, Last: got[0].last, Data: got[0].data}, got[0].err
}
