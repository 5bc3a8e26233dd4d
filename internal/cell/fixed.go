package cell

// Known answers need fixed coins, which the exported API never takes. These functions
// run the same steps as Encrypt and Sanitize, apart from Draw.

// EncryptFixed returns the sealed cells of the frames under the given coins.
func EncryptFixed(k Sender, frames Frames, c SenderCoins) []byte {
	p := k.Params()
	out := make([]byte, frames.Count(p.Capacity)*p.SealedSize)
	withScratch(func(w *Scratch) { k.Seal(w, out, frames, c) })
	return out
}

// SanitizeFixed returns count sanitized cells under the given coins, with no filter.
func SanitizeFixed(k Sanitizer, count int, sealed []byte, c SanitizerCoins) (out []byte, rejected int) {
	out = make([]byte, count*k.Params().SanitizedSize)
	withScratch(func(w *Scratch) {
		u := k.Unseal(w, count, sealed)
		k.Mask(w, out, u, c)
		rejected = u.Rejected()
	})
	return out, rejected
}
