package cell

// Frames, and the cells of a format without stamps, are signed with Ed25519. A signature
// covers label ‖ system ‖ digest.

import (
	"crypto/sha256"

	"github.com/acecore/acecore/internal/curve/eddsa"
	"github.com/acecore/acecore/internal/flat"
)

// signedText returns what the signature of digest i covers.
func (p *Params) signedText(w *Scratch, label string, digests []byte, i int) []byte {
	text := w.Take(len(label) + 2*sha256.Size)[:0]
	return append(append(append(text, label...), p.Fingerprint[:]...), flat.At(digests, i, sha256.Size)...)
}

// Sign writes the signature of each digest to the start of dst(i).
func (p *Params) Sign(w *Scratch, key *eddsa.PrivateKey, label string, digests []byte, dst func(i int) []byte) {
	count := len(digests) / sha256.Size
	signatures, texts := make([][]byte, count), make([][]byte, count)
	for i := range count {
		signatures[i], texts[i] = dst(i), p.signedText(w, label, digests, i)
	}
	key.Sign(signatures, texts)
}

// verifyVarTime reports for each cell whether the key has signed its digest.
func (r *Reading) verifyVarTime(v *eddsa.Verifier, label string, digests []byte, claim func(i int) (key eddsa.PublicKey, signature []byte)) []bool {
	claims := make([]eddsa.Claim, r.Count())
	for i := range claims {
		claims[i].Key, claims[i].Signature = claim(i)
		claims[i].Message = r.params.signedText(r.w, label, digests, i)
	}
	return v.VerifyVarTime(claims)
}

// KeepSignedVarTime gives ErrDamaged to each cell whose proof is not a signature under key.
// Its time depends only on the cells' bytes and on key, which are public.
func (r *Reading) KeepSignedVarTime(v *eddsa.Verifier, key eddsa.PublicKey, label string) {
	signed := r.verifyVarTime(v, label, r.SignedHashes(), func(i int) (eddsa.PublicKey, []byte) { return key, r.Proof(i) })
	r.Keep(ErrDamaged, func(i int) bool { return signed[i] })
}
