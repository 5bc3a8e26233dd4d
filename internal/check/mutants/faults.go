package main

import "slices"

// The packages that faults go into.
const (
	inAce         = "ace"
	inBoard       = "ace/internal/board"
	inCell        = "internal/cell"
	inLinear      = "internal/cell/linear"
	inCompact     = "internal/cell/compact"
	inPostQuantum = "internal/cell/postquantum"
	inElGamal     = "internal/slot/elgamal"
	inPaillier    = "internal/slot/paillier"
	inNSquare     = "internal/bignum/nsquare"
)

func game(name string) test    { return test{"internal/check/games", name} }
func aceTest(name string) test { return test{inAce, name} }

// The tests that many faults name.
var (
	noWrite        = game("TestNoWriteGame")
	noRead         = game("TestNoReadGame")
	logarithms     = game("TestLogarithmsDoNotBreakThePostQuantumSuite")
	senderCoins    = game("TestSenderCoinsAreFreshAndOfFullWidth")
	sanitizerCoins = game("TestSanitizerCoinsAreFreshAndOfFullWidth")
	setupSecrets   = game("TestSetupSecretsAreFreshAndOfFullWidth")
	updateModel    = game("TestUpdatesHoldEveryKeyToTheModel")
	kemCalls       = game("TestMLKEMRunsOnlyWhereItMust")
)

// Keep each fault's old text short, so that it outlives changes around it.
func allFaults() []fault {
	return slices.Concat(secretFaults, coinFaults, ruleFaults, guardFaults, updateFaults, compactFaults, postQuantumFaults, toolFaults)
}

// secretFaults weaken what Setup draws.
var secretFaults = []fault{
	{"α is 1", inElGamal, "scalar.DrawNonzero(alpha)", "alpha[0] = 1", setupSecrets},
	{"Paillier's α has 64 bits", inPaillier, ".RandomUnit(alpha)", ".RandomUnit(alpha); clear(alpha[:s.Size-8])", game("TestUpdatedSecretsAreFreshAndOfFullWidth")},
	{"all slots have one α", inLinear, "\treturn eks\n", "for j := range s.n { copy(s.value(eks, j), eks) }; return eks\n", noWrite},
	{"x has 128 bits", inElGamal, "scalar.DrawNonzero(x)", "scalar.DrawNonzero(x); clear(x[16:])", setupSecrets},
	{"z has 64 bits", inCell, "scalar.DrawNonzero(z)", "scalar.DrawNonzero(z); clear(z[8:])", setupSecrets},
	{"t is never drawn", inLinear, "t: cell.RandomKey()", "t: make([]byte, 32)", setupSecrets},
}

// coinFaults weaken what a cell draws, or lose a coin on its way to the arithmetic.
var coinFaults = []fault{
	{"B is all zeros", inCell, "B: w.Random(", "B: w.Take(", senderCoins},
	{"e has 32 bits", inCell, "scalar.DrawNonzero(c.E)", "for i := range count { fillRandom(c.E[32*i:][:4]) }; _ = w.Random(28 * count)", senderCoins},
	{"the message's seed has 24 bits", inCell, "seed := RandomKey()", "seed := RandomKey(); clear(seed[3:])", senderCoins},
	{"a slot without the right has ek = 0", inElGamal, "scalar.Draw(ek)", "", senderCoins},
	{"r2 equals r1", inElGamal, "scalar.Draw(r2)", "copy(r2, r1)", senderCoins},
	{"all cells of a batch have one B", inCell, "scalar.DrawNonzero(c.E)", "scalar.DrawNonzero(c.E); for i := range count { copy(c.B[32*i:][:32], c.B) }", senderCoins},
	{"M has 24 bits", inElGamal, "scalar.Draw(dst)", "scalar.Draw(dst); for i := range len(dst) / 32 { clear(lanes.At(dst, i)[3:]) }", sanitizerCoins},
	{"Paillier's M has 24 bits", inPaillier, "m[0] &= 0x7f", "clear(m[:s.Size-3])", sanitizerCoins},
	{"s1 has 128 bits", inElGamal, "scalar.Draw(s1)", "scalar.Draw(s1); for i := range len(s1) / 32 { clear(lanes.At(s1, i)[16:]) }", sanitizerCoins},
	{"s2 has 248 bits", inElGamal, "scalar.Draw(s2)", "scalar.Draw(s2); for i := range len(s2) / 32 { lanes.At(s2, i)[31] = 0 }", sanitizerCoins},
	{"s2 equals s1", inElGamal, "scalar.Draw(s2)", "copy(s2, s1)", sanitizerCoins},
	{"the filtered stream has a zero s2", inCell, maskInFilteredStream, maskWith("clear(c.S2)"), sanitizerCoins},
	{"the filtered stream has an identity M", inCell, maskInFilteredStream, maskWith("clear(c.M)"), sanitizerCoins},
	{"all cells of a batch use one s1", inElGamal, "lanes.At(s1, i)", "lanes.At(s1, i%len(s.h))", sanitizerCoins},
	{"all Paillier cells of a batch use one s1", inPaillier, "&gate, s.value(s1, i)", "&gate, s.value(s1, i%len(s.rings))", sanitizerCoins},
	{"all cells of a batch use one r1", inElGamal, "lanes.At(r1, i)", "lanes.At(r1, i%e.slots)", senderCoins},
	{"the last lane of a partial batch has a zero s2", inElGamal, "j, s1, s2 := ",
		"if n := len(s2) / 32; i == n-1 && n > len(s.h) && n%4 != 0 { s2 = make([]byte, len(s2)) }; j, s1, s2 := ", sanitizerCoins},
}

const maskInFilteredStream = "maskChunk(k.Sanitizer, scratches[i], "

// maskWith gives the filtered stream a draw of its own, and spoils it.
func maskWith(spoil string) string {
	return "func(w *Scratch, out []byte, u Unsealed) int { c := k.Draw(w, len(u.Accepted)); " + spoil +
		"; k.Mask(w, out, u, c); return u.Rejected() }(scratches[i], "
}

// ruleFaults break the no-read or the no-write rule outright.
var ruleFaults = []fault{
	{"the replay id leaves out the gates", inCell, "h.Write(u.Gates(i))", "", game("TestReplayFilterIsNoChannel")},
	{"the filter's verdict is ignored", inCell, "u.sent(i)) {", "u.sent(i)) && false {", game("TestReplayFilterIsNoChannel")},
	{"the slots share s1", inElGamal, "lanes.At(s1, i)", "lanes.At(s1, i-i%len(s.h))", noWrite},
	{"s2 is left out", inElGamal, "scalar.Draw(s2)", "", noWrite},
	{"the mask does not depend on M", inCell, `p.Derive(m, "ace/v1 mask"`, `p.Derive(nil, "ace/v1 mask"`, noWrite},
	{"a sender gets every write secret", inLinear, "m.policy.Rows[i].Has(j)", "m.policy.Rows[i].Has(j) | 1", game("TestExactlyTheAllowedReceiversReadUnderAnyPolicy")},
	{"B is wrapped for slots without the right", inLinear, "k.ifRight(j, wrap, wrapped[:])", "copy(wrap, wrapped[:])", noRead},
	{"a slot without the right has an empty wrap", inLinear, "c.Wrap = w.Random(", "c.Wrap = w.Take(", noRead},
	{"a bare slot without the right carries the message", inLinear, "k.ifRight(j, k.value(c.M, j), m.Data)", "copy(k.value(c.M, j), m.Data)", noRead},
}

// guardFaults take away a check or a precaution.
var guardFaults = []fault{
	{"scratch is not wiped on release", inCell, "w.bytes.wipe()", "w.bytes.used, w.bytes.extra = 0, nil", test{inCell, "TestReleaseWipesAllThatWasHandedOut"}},
	{"scratch that overflowed is not wiped", inCell, "range a.extra {", "range a.extra[:0] {", test{inCell, "TestReleaseWipesAllThatWasHandedOut"}},
	{"a Paillier prime's inverse stays in a pool", inNSquare, "e.take(e.digit), e.take(maxLanes)", "e.take(e.digit), make([]uint, maxLanes)", test{inNSquare, "TestReleasedBatchKeepsNoSecret"}},
	{"a Parallel may repeat one task and skip another", inCell, " || l.started[i].Swap(true)", "", aceTest("TestAFaultyParallelFailsClosed")},
	{"gates lie in dst while the filter runs", inCell, "u.filterVarTime(k.Filter)\n\t\t\trejected",
		"if !p.Bare() { copy(chunk, u.Gates(0)) }; u.filterVarTime(k.Filter); rejected", aceTest("TestNoUnmaskedByteReachesTheCaller")},
	{"a sealed cell's prefix is not checked", inCell, "bytes.HasPrefix(cell, s.prefix)", "bytes.HasPrefix(cell, nil)", aceTest("TestAnyChangeToASealedCellGivesCover")},
	{"stamps are not checked", inLinear, "k.Slot, stampSize)) == 1", "k.Slot, stampSize)) >= 0", aceTest("TestAnyChangeToASanitizedCellIsDamage")},
	{"a frame's signature is not checked", inCell, "!ok || !signed[i]", "!ok || signed == nil", aceTest("TestFrameRules")},
	{"a key's checksum is not checked", inCell, "key[end:]) == 0", "key[end:]) < 0", aceTest("TestKeyErrorsNameTheCause")},
	{"the filter forgets when its clock is set back", inAce, " || minute <= f.floor", "", aceTest("TestReplayFilter")},
	{"a board reader does not count its map", inBoard, "int64(p.jumps)*runCost + ", "", test{inBoard, "TestCountedMemoryCoversTheHeap"}},
}
