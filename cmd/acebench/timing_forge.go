package main

// This file makes the keys and cells that the API never would.

import (
	"bytes"
	"math/rand/v2"
	"slices"

	"github.com/acecore/acecore/ace"
	"github.com/acecore/acecore/cmd/acebench/internal/dudect"
	"github.com/acecore/acecore/group"
	"github.com/acecore/acecore/internal/bench/workload"
	"github.com/acecore/acecore/internal/cell"
	"github.com/acecore/acecore/internal/wire"
)

func innerSender(k *ace.SenderKey) cell.Sender { return (*cell.Handle[cell.Sender])(k).Get() }

func innerSanitizer(k *ace.SanitizerKey) cell.Sanitizer {
	return (*cell.Handle[cell.Filtered])(k).Get().Sanitizer
}

// rewrite returns k with edited fields. The public keys stay the same, so time that
// depends on them is not taken for a leak.
func rewrite(kind wire.Kind, k cell.Key, edit func(fields [][]byte)) []byte {
	var fields [][]byte
	for _, field := range k.Fields() {
		fields = append(fields, slices.Clone(field))
	}
	edit(fields)
	return cell.EncodeKey(kind, k.Params(), 0, fields)
}

// senderWithSecrets sets every ek. The fields are a name, and then a right and an ek for each slot.
func (b *bench) senderWithSecrets(c dudect.Class) []byte {
	return rewrite(wire.SenderKey, innerSender(b.sender), func(fields [][]byte) {
		for pair := range slices.Chunk(fields[1:], 2) {
			setSecret(pair[1], c)
		}
	})
}

// sanitizerWithSecrets sets every rk, or a and b. They follow two other fields.
func (b *bench) sanitizerWithSecrets(c dudect.Class) []byte {
	return rewrite(wire.SanitizerKey, innerSanitizer(b.sanitizer), func(fields [][]byte) {
		secrets := fields[2:]
		if !b.HasAudiences() {
			secrets = slices.Collect(slices.Chunk(fields[2], b.ElementSize()))
		}
		for _, value := range secrets {
			setSecret(value, c)
		}
	})
}

// setSecret sets a scalar, or a number mod N, to 1 in class A and at random in B.
func setSecret(value []byte, c dudect.Class) {
	copy(value, workload.Random(len(value)))
	value[len(value)-1] &= 0x0f // below the group's order, and below N
	if c == dudect.A {
		clear(value)
		value[0] = 1
	}
	if len(value) != cell.PointSize {
		slices.Reverse(value) // Paillier's numbers are big-endian
	}
}

// senderWithPasses makes every point of every pass g in class A, and random in B.
func (b *bench) senderWithPasses(c dudect.Class) []byte {
	return rewrite(wire.SenderKey, innerSender(b.sender), func(fields [][]byte) {
		for point := range slices.Chunk(fields[1], cell.PointSize) {
			copy(point, [2][]byte{group.Generator().Bytes(), workload.RandomPoint()}[c])
		}
	})
}

// spoil returns a bare ciphertext in which one half of every slot is ill-formed.
// The half and the fault vary, so that a shortcut after any one check shows.
func (b *bench) spoil(ciphertext []byte) []byte {
	ciphertext = slices.Clone(ciphertext)
	// A point of ristretto255, or a whole half of Paillier.
	size := 2 * b.ElementSize()
	if b.OnCurve() {
		size = b.ElementSize()
	}
	for slot := range slices.Chunk(ciphertext, 4*b.ElementSize()) {
		part := slot[rand.IntN(len(slot)/size)*size:][:size]
		switch {
		case rand.IntN(2) == 0:
			copy(part, outOfRange(size))
		case b.OnCurve():
			copy(part, offCurve())
		default:
			clear(part) // not coprime to N
		}
	}
	return ciphertext
}

// spoilGate returns a sealed cell in which one gate is not sound. The point and the fault vary.
func (b *bench) spoilGate(sealed []byte) []byte {
	w := cell.NewScratch()
	defer w.Release()
	u := innerSanitizer(b.sanitizer).Unseal(w, 1, sealed)
	faults := [][]byte{outOfRange(cell.PointSize), offCurve(), make([]byte, cell.PointSize), workload.RandomPoint()}
	points := slices.Collect(slices.Chunk(u.Gates(0), cell.PointSize))
	copy(points[rand.IntN(len(points))], faults[rand.IntN(len(faults))])
	spoiled := make([]byte, len(sealed))
	b.sealer.Seal(w, spoiled, 0, u.Insides, cell.DrawSenderCoins(w, 1))
	return spoiled
}

func outOfRange(size int) []byte { return bytes.Repeat([]byte{0xff}, size) }

// offCurve returns 32 bytes that pass the cheap checks of decoding, and fail the last.
func offCurve() []byte {
	for {
		s := workload.Random(32)
		s[0] &^= 1
		s[31] &= 0x3f
		if _, err := new(group.Point).SetCanonicalBytes(s); err != nil {
			return s
		}
	}
}
