package testvectors

import (
	"bytes"
	"crypto/hmac"
	"crypto/sha256"
	"encoding/json"
	"encoding/pem"
	"flag"
	"math/big"
	"os"
	"slices"
	"testing"

	"github.com/acecore/acecore/ace"
)

var update = flag.Bool("update", false, "rewrite the negative vectors")

// TestNegativeFilesAreCurrent builds the negative vectors from the known answers
// and the formats alone. Nothing in it calls package ace.
func TestNegativeFilesAreCurrent(t *testing.T) {
	for _, suite := range allSuites() {
		f := filesOf(suite)
		g := generator{ristretto: suite == ace.Ristretto255}
		decode(t, f.cells, &g.cells)
		negative := negativeFile{Suite: g.cells.Suite}
		switch suite {
		case ace.Compact:
			negative.Keys, negative.Cells = g.compactKeys(), g.compactCells()
		case ace.PostQuantum:
			negative.Keys, negative.Cells = g.postQuantumKeys(), g.postQuantumCells()
		default:
			decode(t, f.bare, &g.bare)
			g.width = len(g.bare.Cases[0].Encrypt.Element)
			negative = negativeFile{g.bare.Suite, g.keys(), g.elements(), g.halves(), g.damagedCells()}
		}
		text, err := json.MarshalIndent(negative, "", " ")
		if text = append(text, '\n'); err == nil && *update {
			err = os.WriteFile(suite.String()+"-negative.json", text, 0o644)
		} else if string(text) != f.negative {
			t.Errorf("%v-negative.json is out of date: run this test with -update", suite)
		}
		if err != nil {
			t.Fatal(err)
		}
	}
}

type generator struct {
	bare, cells vectorFile
	ristretto   bool
	width       int
}

// Offsets in a key.
const suiteAt, rolesAt, capacityAt, sealKeyAt, publicsAt = 6, 7, 9, 13, 45

func (g generator) fieldsAt() int { return publicsAt + 3*g.width }

func binaryKey(text string) []byte {
	block, _ := pem.Decode([]byte(text))
	return block.Bytes
}

// body returns a key without its checksum.
func body(text string) []byte {
	b := binaryKey(text)
	return b[:len(b)-16]
}

func patched(b []byte, at int, patch ...byte) []byte {
	b = slices.Clone(b)
	copy(b[at:], patch)
	return b
}

func flipped(b []byte, at int) []byte { return patched(b, at, b[at]^1) }

func checksummed(b []byte) []byte {
	sum := sha256.Sum256(b)
	return slices.Concat(b, sum[:16])
}

func littleEndian(x *big.Int) []byte {
	b := x.FillBytes(make([]byte, 32))
	slices.Reverse(b)
	return b
}

func plus(x *big.Int, n int64) *big.Int { return new(big.Int).Add(x, big.NewInt(n)) }

var (
	fieldPrime    = plus(new(big.Int).Lsh(big.NewInt(1), 255), -19)
	groupOrder, _ = new(big.Int).SetString("1000000000000000000000000000000014def9dea2f79cd65812631a5cf5d3ed", 16)
)

// unreduced returns the same scalar plus the group's order.
func unreduced(scalar []byte) []byte {
	b := slices.Clone(scalar[:32])
	slices.Reverse(b)
	return littleEndian(new(big.Int).Add(new(big.Int).SetBytes(b), groupOrder))
}

func (g generator) keys() (list []badKey) {
	add := func(name string, body []byte) { list = append(list, badKey{name, int(body[5]), checksummed(body)}) }
	k, w, at := g.cells.Keys, g.width, g.fieldsAt()
	params, sanitizer, master := body(k.Params), body(k.Sanitizer), body(k.Master)
	sender, receiver := body(k.Senders["secret"]), body(k.Receivers["secret"])
	afterName, zeros := at+1+len("secret"), make([]byte, w)

	// The modulus of slot 1's secrets is the least value out of range.
	modulus := littleEndian(groupOrder)
	if !g.ristretto {
		modulus = params[publicsAt+w:][:w]
		add("even modulus", flipped(params, at-1))
		add("modulus one bit short", patched(params, publicsAt, 0x7f))
		add("ek shares a factor with N", patched(sender, afterName+1+w+1, slices.Concat(zeros[:w/2], receiver[afterName+2:][:w/2])...))
	} else {
		add("public key that does not decode", flipped(params, publicsAt))
		add("dk not reduced", patched(receiver, afterName+2, unreduced(receiver[afterName+2:])...))
	}
	add("public key of zeros", patched(params, publicsAt, zeros...))
	add("ek of zero with a right", patched(sender, afterName+1+w+1, zeros...))
	add("ek equal to its modulus", patched(sender, afterName+1+w+1, modulus...))
	add("rk of zero", patched(sanitizer, at+64, zeros...))
	add("rk equal to its modulus", patched(sanitizer, at+64+w, modulus...))
	add("dk of another slot", patched(receiver, afterName, 0, 2))
	add("dk changed", flipped(receiver, afterName+2+5))
	add("master key with a dk changed", flipped(master, at+64+w+5))
	if !g.ristretto {
		return list // the rest is the same in every suite
	}

	list = append(list,
		badKey{"wrong checksum", 3, flipped(binaryKey(k.Params), len(params))},
		badKey{"no checksum", 3, params},
		badKey{"a byte after the checksum", 3, append(binaryKey(k.Params), 0)})
	add("a byte after the last field", append(slices.Clone(params), 0))
	add("last field cut short", sanitizer[:len(sanitizer)-1])
	add("version 2", patched(params, 4, 2))
	add("suite 0", patched(params, suiteAt, 0))
	add("suite 4", patched(params, suiteAt, 4))
	add("no roles", patched(params[:publicsAt], rolesAt, 0, 0))
	add("capacity 63", patched(params, capacityAt, 0, 0, 0, 63))
	add("capacity 16 MiB and one", patched(params, capacityAt, 1, 0, 0, 1))
	add("Z is the identity", patched(params, sealKeyAt, zeros...))
	add("Z does not decode", flipped(params, sealKeyAt))
	add("z changed", flipped(sanitizer, at))
	add("z not reduced", patched(sanitizer, at, unreduced(sanitizer[at:])...))
	add("empty name", slices.Concat(sender[:at], []byte{0}, sender[afterName:]))
	add("name not UTF-8", patched(sender, at+1, 0xff))
	add("right of 3", patched(sender, afterName+1+w, 3))
	add("ek without a right", patched(sender, afterName+1+w, 0))
	add("slot 3 of 3", patched(receiver, afterName, 0, 3))
	first, last := bytes.Index(master, []byte("\x06public")), bytes.LastIndex(master, []byte("\x06public"))
	add("a receiver named twice", patched(master, first+1, []byte("secret")...))
	add("a sender named twice", patched(master, last+1, []byte("secret")...))
	add("no senders", patched(master[:last], last-2, 0, 0))
	add("a spare bit in the policy", patched(master, len(master)-1, master[len(master)-1]|8))
	return list
}

func (g generator) elements() []badElement {
	sound := g.bare.Cases[0].Encrypt.Element
	list := []badElement{{"one byte short", sound[1:]}, {"one byte long", append(slices.Clone(sound), 0)}}
	if !g.ristretto {
		return append(list, badElement{"top bit set", patched(make([]byte, g.width), 0, 0x80)})
	}
	return append(list,
		badElement{"negative", flipped(sound, 0)},
		badElement{"top bit set", patched(sound, 31, sound[31]|0x80)},
		badElement{"p", littleEndian(fieldPrime)},
		badElement{"p plus one", littleEndian(plus(fieldPrime, 1))},
		badElement{"p plus three, which is even", littleEndian(plus(fieldPrime, 3))},
		badElement{"p minus one, whose y is zero", littleEndian(plus(fieldPrime, -1))},
		badElement{"two", littleEndian(big.NewInt(2))},
		badElement{"eight", littleEndian(big.NewInt(8))})
}

func (g generator) halves() (list []badHalf) {
	if g.ristretto {
		sound := g.bare.Cases[0].Encrypt.Element
		for _, e := range g.elements()[2:] {
			for _, as := range []string{"gate", "load"} {
				list = append(list,
					badHalf{"first point " + e.Name, as, slices.Concat(e.Element, sound)},
					badHalf{"second point " + e.Name, as, slices.Concat(sound, e.Element)})
			}
		}
		return list
	}
	receiver := binaryKey(g.bare.Keys.Receivers["secret"])
	n := new(big.Int).SetBytes(receiver[publicsAt+g.width:][:g.width])
	q := new(big.Int).SetBytes(receiver[:len(receiver)-16-32][len(receiver)-16-32-g.width/2:])
	square := new(big.Int).Mul(n, n)
	half := func(x *big.Int) []byte { return x.FillBytes(make([]byte, 2*g.width)) }
	return []badHalf{
		{"N", "gate", half(n)},
		{"N squared", "load", half(square)},
		{"N squared minus a factor of N", "gate", half(new(big.Int).Sub(square, q))},
		{"all ones", "load", bytes.Repeat([]byte{0xff}, 2*g.width)},
	}
}

func (g generator) damagedCells() []damagedCell {
	c, size := g.cells.Cases[0], 2*g.width
	cell, stampsAt := c.Sanitized, len(c.Sanitized)-3*16
	damaged := decrypted{Outcome: "damaged"}
	all := []decrypted{damaged, damaged, damaged}

	restamp := func(cell []byte) []byte { return g.restamped(cell, 0) }
	other := decrypted{Outcome: "not-for-receiver"}
	return []damagedCell{
		{"one byte short", cell[:len(cell)-1], all},
		{"never sanitized", c.Sealed, all},
		{"a bit of slot 1 flipped", flipped(cell, 16+size), all},
		{"a bit of the box flipped", flipped(cell, stampsAt-20), all},
		{"a bit of stamp 1 flipped", flipped(cell, stampsAt+16), []decrypted{c.Decrypted[0], damaged, c.Decrypted[2]}},
		{"stamped, with another prefix", restamp(flipped(cell, 15)), all},
		{"stamped, with slot 1 malformed", restamp(patched(cell, 16+size, bytes.Repeat([]byte{0xff}, size)...)), []decrypted{other, damaged, other}},
	}
}

// restamped stands for a faulty sanitizer: with sound stamps, the later checks must hold.
// In a receiver's key, after is the number of bytes that follow a_j.
func (g generator) restamped(cell []byte, after int) []byte {
	stampsAt := len(cell) - 3*16
	digest := sha256.Sum256(cell[:stampsAt])
	for j, role := range []string{"public", "secret", "top-secret"} {
		key := body(g.cells.Keys.Receivers[role])
		mac := hmac.New(sha256.New, key[len(key)-after-32:len(key)-after])
		mac.Write(digest[:])
		cell = patched(cell, stampsAt+16*j, mac.Sum(nil)[:16]...)
	}
	return cell
}
