package main

// updateFaults leave a withdrawn key some power, or cost keys that should stay.
var updateFaults = []fault{
	{"a new generation keeps α", inLinear, "next.eks = m.drawWriteSecrets()", "", updateModel},
	{"a new generation keeps the last α", inLinear, "next.eks = m.drawWriteSecrets()",
		"next.eks = m.drawWriteSecrets(); copy(m.value(next.eks, m.n-1), m.value(m.eks, m.n-1))", updateModel},
	{"a new generation keeps a and b", inCompact, "next.a, next.b = drawScalars(1), drawScalars(1)", "", updateModel},
	{"the generation does not rise", inCell, "return g + 1, nil", "return g, nil", updateModel},
	{"the prefix leaves out the generation", inCell, "p.Fingerprint, generation)", "p.Fingerprint, 0)", updateModel},
	{"a revoked sender is no withdrawal", inCell, "len(revokedSenders) > 0 || ", "", updateModel},
	{"a lost right is no withdrawal", inCell, ".Has(c.NextReceiver[j]) == 0", ".Has(c.NextReceiver[j]) < 0", updateModel},
	{"a removed sender is no withdrawal", inCell, "if next < 0 {", "if next < 0 { continue } else if false {", updateModel},
	{"a revoked receiver keeps its secrets", inCell, "c.NextReceiver[oldReceivers[name]] = -1", "_ = name", updateModel},
	{"an update mixes up reordered receivers", inCell, ".Has(column[j])", ".Has(j + 0*column[j])", updateModel},
	{"an update changes the old master key", inLinear, "next.policy = c.Next", "next.policy, m.policy = c.Next, c.Next", updateModel},
	{"a spoiled audience stays", inCompact, "return nil, false", "continue", updateModel},
	{"a compact sender keeps audiences that no longer fit", inCompact, "bytes.Equal(before, row)", "!bytes.Equal(before, nil)", updateModel},
	{"a grant drops the audiences of old sender keys", inCompact, "next := m.replanVarTime(c)", "next := m.replanVarTime(c); next.dropUnusedVarTime()", updateModel},
	{"a grant may pass the limit of audiences", inCompact, "c.Withdrawal || len(next.plan.audiences) > maxAudiences", "c.Withdrawal", game("TestCompactUpdatesPastTheLimitOfAudiences")},
}

const drawS = "scalar.DrawNonzero(c.S)"

var compactFaults = []fault{
	{"all audiences have one base", inCompact, "slices.Concat(m.allU, drawBases(count))", "slices.Concat(m.allU, slices.Repeat(drawBases(1), count))", noWrite},
	{"T is not checked", inCompact, "subtle.ConstantTimeCompare(t, lanes.At(wanted, at))", "subtle.ConstantTimeCompare(t, t)", noWrite},
	{"only the first gate is checked", inCompact, "at < (i+1)*k.k", "at < i*k.k+1", noWrite},
	{"the identity is accepted", inCompact, "sound &= valid[at] & ", "sound &= ", noWrite},
	{"two positions have one s", inCompact, drawS, drawS + "; for i := range count { copy(lanes.At(c.S, i*k.k+k.k-1), lanes.At(c.S, i*k.k)) }", noWrite},
	{"two cells have one s", inCompact, drawS, drawS + "; copy(c.S[(count-1)*k.k*32:], c.S)", noWrite},
	{"s has 128 bits", inCompact, drawS, drawS + "; for i := range count * k.k { clear(lanes.At(c.S, i)[16:]) }", sanitizerCoins},
	{"a cover cell's D is not replaced", inCompact, "1^u.Accepted[at/k.k]", "0", game("TestCompactCoverIsHiddenFromTheSanitizersKey")},
	{"a gate is the pass itself", inCompact, "scalar.DrawNonzero(c.R)", "for i := range count * k.k { c.R[32*i] = 1 }", noRead},
	{"f equals r", inCompact, "scalar.DrawNonzero(c.F)", "copy(c.F, c.R)", noRead},
	{"a equals b", inCompact, "m.System = m.system", "m.System, m.b = m.system, m.a", setupSecrets},
	{"a node counts as full with a gap in it", inCompact, "end -= (end - start) % size", "end = min(n, end+(size-(end-start)%size)%size)",
		game("TestExactlyTheAllowedReceiversReadAtSeveralPositions")},
	{"the sanitizer's signature is not checked", inCompact, "r.KeepSignedVarTime(k.cells, k.signKey(), cellLabel)", "", aceTest("TestAnyChangeToASanitizedCellIsDamage")},
}

var postQuantumFaults = []fault{
	{"there is no cloak", inPostQuantum, "return func(half, salt []byte) {", "return func(_, salt []byte) { half := make([]byte, 64)", logarithms},
	{"the salt is fixed", inLinear, "w.Random(count*k.layer.Salt)", "w.Take(count*k.layer.Salt)", logarithms},
	{"all receivers have one cloak", inPostQuantum, "p.Extract(a[:])", "p.Extract(nil)", sanitizerCoins},
	{"q is left out of the seal", inCell, "w.Join(shared, q)", "shared", logarithms},
	{"q_j is left out of a wrap", inLinear, "w.Join(k, q)", "k", logarithms},
	{"there is no Encaps where the sender has no right", inLinear, "to[i%len(to)](", "if len(to) > 1 && k.rights[i%k.n] == 0 { continue }; to[i%len(to)](", logarithms},
	{"Encaps runs once for a whole batch", inLinear, "\treturn c\n}\n\n// Seal puts",
		"for i := range count { copy(c.Secrets[i*len(to)*k.layer.Secret:], c.Secrets[:len(to)*k.layer.Secret]); " +
			"copy(c.Ciphertexts[i*len(to)*k.layer.Ciphertext:], c.Ciphertexts[:len(to)*k.layer.Ciphertext]) }; return c\n}\n\n// Seal puts", senderCoins},
	{"a rejected cell skips Decaps", inCell, "if s.decapsulate != nil", "if s.decapsulate != nil && valid[i] == 1", kemCalls},
	{"a reader runs Decaps on every cell", inLinear, "return r.Unmask(", "k.layerKey.decapsulate(w, w.Take(k.layer.Ciphertext)); return r.Unmask(", kemCalls},
}
