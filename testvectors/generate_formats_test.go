package testvectors

// The negative vectors of the compact and post-quantum suites.

import (
	"bytes"
	"crypto/ed25519"
	"crypto/sha256"
	"slices"
)

type badKeys []badKey

func (l *badKeys) add(name string, body []byte) {
	*l = append(*l, badKey{name, int(body[5]), checksummed(body)})
}

// compactFieldsAt follows Y, the last of the compact suite's parameters.
const compactFieldsAt = publicsAt + 32

func (g generator) compactKeys() (l badKeys) {
	const at = compactFieldsAt
	k, zeros := g.cells.Keys, make([]byte, 32)
	params, sanitizer, master := body(k.Params), body(k.Sanitizer), body(k.Master)
	l.add("no positions", patched(params, rolesAt, 0, 0))
	l.add("17 positions", patched(params, rolesAt, 0, 17))
	l.add("bare", patched(params, capacityAt, 0, 0, 0, 0))
	l.add("Z is the identity", patched(params, sealKeyAt, zeros...))
	l.add("Y is the identity", patched(params, publicsAt, patched(zeros, 0, 1)...))
	l.add("Y has order 4", patched(params, publicsAt, zeros...))
	l.add("Y is not on the curve", patched(params, publicsAt, patched(zeros, 0, 2)...))
	l.add("Y is not canonical", patched(params, publicsAt, littleEndian(plus(fieldPrime, 3))...))

	l.add("z changed", flipped(sanitizer, at))
	l.add("y changed", flipped(sanitizer, at+32))
	l.add("a of zero", patched(sanitizer, at+64, zeros...))
	l.add("b not reduced", patched(sanitizer, at+96, unreduced(sanitizer[at+96:])...))
	l.add("version 2 with generation 0", slices.Concat(patched(sanitizer[:at], 4, 2), zeros[:4], sanitizer[at:]))

	sender, passAt := body(k.Senders["top"]), at+1+len("top")
	l.add("u is the identity", patched(sender, passAt, zeros...))
	l.add("v does not decode", flipped(sender, passAt+32))
	l.add("a pass is missing", sender[:len(sender)-96])

	receiver, countAt := body(k.Receivers["a"]), at+2
	l.add("an audience at position 2 of 2", patched(receiver, countAt+2, 2))
	l.add("x of zero", patched(receiver, countAt+3, zeros...))
	l.add("x not reduced", patched(receiver, countAt+3, unreduced(receiver[countAt+3:])...))
	l.add("more audiences than it holds", patched(receiver, countAt, 0, 3))
	l.add("16385 audiences", patched(receiver, countAt, 0x40, 1))
	l.add("a receiver with a generation", slices.Concat(patched(receiver[:at], 4, 2), []byte{0, 0, 0, 1}, receiver[at:]))

	// The master key has five receivers with names of one letter, and then its audiences.
	const namesAt = at + 128 + 2
	const audienceAt = namesAt + 5*2 + 2
	l.add("a receiver named twice", patched(master, namesAt+1, 'b'))
	l.add("a master's audience at position 2 of 2", patched(master, audienceAt, 2))
	l.add("an audience whose u is the identity", patched(master, audienceAt+1, zeros...))
	l.add("an audience whose x is zero", patched(master, audienceAt+33, zeros...))
	l.add("a spare bit in an audience", patched(master, audienceAt+65, master[audienceAt+65]|0x20))
	l.add("a sender's audience does not exist", patched(master, len(master)-2, 0, 6))
	l.add("a sender's audience is at another position", patched(master, len(master)-2, 0, 0))
	return l
}

func everyone(n int, outcome string) []decrypted {
	return slices.Repeat([]decrypted{{Outcome: outcome}}, n)
}

func (g generator) compactCells() []damagedCell {
	c, damaged := g.cells.Cases[0], everyone(5, "damaged")
	cell, signatureAt := c.Sanitized, len(c.Sanitized)-ed25519.SignatureSize

	// resign stands for a faulty sanitizer: with a sound signature, the later checks must hold.
	key := ed25519.NewKeyFromSeed(body(g.cells.Keys.Sanitizer)[compactFieldsAt+32:][:32])
	resign := func(cell []byte) []byte {
		digest := sha256.Sum256(cell[:signatureAt])
		return patched(cell, signatureAt, ed25519.Sign(key, slices.Concat([]byte("ace/v1 cell"), g.cells.System, digest[:]))...)
	}
	const entryAt, entrySize = 16, 80
	return []damagedCell{
		{"one byte short", cell[:len(cell)-1], damaged},
		{"never sanitized", c.Sealed[:len(cell)], damaged},
		{"a bit of a hint flipped", flipped(cell, entryAt+32), damaged},
		{"a bit of the box flipped", flipped(cell, signatureAt-20), damaged},
		{"a bit of the signature flipped", flipped(cell, signatureAt), damaged},
		{"the signature's scalar not reduced", patched(cell, signatureAt+32, unreduced(cell[signatureAt+32:])...), damaged},
		{"signed, with another prefix", resign(flipped(cell, 15)), damaged},
		{"signed, with a C that does not decode", resign(flipped(cell, entryAt+entrySize)), damaged},
		{"signed, with a C that is the identity", resign(patched(cell, entryAt, make([]byte, 32)...)), damaged},
		{"signed, with a bit of the box flipped", resign(flipped(cell, signatureAt-20)), everyone(5, "not-for-receiver")},
	}
}

// The sizes of an ML-KEM-768 public key and seed.
const kemKeySize, kemSeedSize = 1184, 64

func (g generator) postQuantumKeys() (l badKeys) {
	const kemKeysAt = publicsAt + 3*32
	k := g.cells.Keys
	params, sanitizer, master, receiver := body(k.Params), body(k.Sanitizer), body(k.Master), body(k.Receivers["secret"])
	l.add("bare", patched(params, capacityAt, 0, 0, 0, 0))
	l.add("257 receivers", patched(params, rolesAt, 1, 1))
	l.add("no ML-KEM keys", params[:kemKeysAt])
	l.add("a coefficient of 3329 in the sanitizer's ML-KEM key", patched(params, kemKeysAt, 0x01, 0x0d, 0))
	l.add("a coefficient of 4095 in the last ML-KEM key", patched(params, kemKeysAt+4*kemKeySize-32-2, 0xf0, 0xff))
	l.add("the sanitizer's seed changed", flipped(sanitizer, len(sanitizer)-kemSeedSize))
	l.add("the sanitizer's seed is missing", sanitizer[:len(sanitizer)-kemSeedSize])
	l.add("a receiver's seed changed", flipped(receiver, len(receiver)-kemSeedSize))
	l.add("another receiver's seed", patched(receiver, len(receiver)-kemSeedSize, master[len(master)-kemSeedSize:]...))
	l.add("master key with a seed changed", flipped(master, len(master)-kemSeedSize))
	return l
}

func (g generator) postQuantumCells() []damagedCell {
	c, damaged := g.cells.Cases[0], everyone(3, "damaged")
	cell, stampsAt := c.Sanitized, len(c.Sanitized)-3*16
	const saltAt, halvesAt = 16, 48
	other := decrypted{Outcome: "not-for-receiver"}
	// The cloak is an xor, so this sets the sign bit of slot 1's first point.
	malformed := flipped(cell, halvesAt+64)
	return []damagedCell{
		{"one byte short", cell[:len(cell)-1], damaged},
		{"never sanitized", c.Sealed[:len(cell)], damaged},
		{"a bit of the salt flipped", flipped(cell, saltAt), damaged},
		{"a bit of the box flipped", flipped(cell, stampsAt-20), damaged},
		{"no stamps", patched(cell, stampsAt, bytes.Repeat([]byte{0}, 3*16)...), damaged},
		{"a bit of stamp 1 flipped", flipped(cell, stampsAt+16), []decrypted{c.Decrypted[0], damaged[1], c.Decrypted[2]}},
		{"stamped, with another prefix", g.restamped(flipped(cell, 15), kemSeedSize), damaged},
		{"stamped, with slot 1 malformed", g.restamped(malformed, kemSeedSize), []decrypted{other, damaged[1], other}},
	}
}
