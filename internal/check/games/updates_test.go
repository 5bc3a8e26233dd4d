package games

import (
	"bytes"
	"encoding"
	"fmt"
	"hash/crc32"
	"maps"
	"math/rand/v2"
	"slices"
	"testing"
	"testing/cryptotest"

	"github.com/acecore/acecore/ace"
	"github.com/acecore/acecore/internal/check/spec"
)

// A history is a system under a run of updates, with every key that it ever issued.
type history struct {
	*testing.T
	mode
	model  model
	master *ace.MasterKey

	senders    []*issuedSender
	receivers  []*issuedReceiver
	sanitizers []*issuedSanitizer
	known      map[string]int // each key's place in its list, by its bytes
}

type issuedSender struct {
	key *ace.SenderKey
	epoch
	reach
	step            int // at which it was last handed out
	message, sealed []byte
}

type issuedReceiver struct {
	key *ace.ReceiverKey
	holder
	system int
	step   int // at which it was last handed out
}

type issuedSanitizer struct {
	key *ace.SanitizerKey
	epoch
}

// issue adds a key to its list unless it is there, and returns its entry.
func issue[T any](h *history, list *[]*T, key encoding.BinaryMarshaler, entry func() *T) *T {
	b := string(sure(key.MarshalBinary()))
	if _, ok := h.known[b]; !ok {
		h.known[b], *list = len(*list), append(*list, entry())
	}
	return (*list)[h.known[b]]
}

// issueAll hands out the present keys. A key with the bytes of an older one keeps that
// one's entry, so a key that should have changed shows as an old key that still works.
func (h *history) issueAll() {
	m, params := h.model, &spec.Split(h.master.Params()).Params
	for _, role := range h.master.Senders() {
		k := sure(h.master.SenderKey(role))
		s := issue(h, &h.senders, k, func() *issuedSender {
			message := randomMessage(params)
			return &issuedSender{key: k, epoch: m.epoch, reach: m.reaches[role], message: message, sealed: sure(k.Encrypt(nil, message))}
		})
		if s.step = m.step; s.epoch != m.epoch || !maps.Equal(s.holders, m.reaches[role].holders) {
			h.Fatalf("sender %s got an old key again, though it has changed", role)
		}
	}
	for _, role := range h.master.Receivers() {
		k := sure(h.master.ReceiverKey(role))
		r := issue(h, &h.receivers, k, func() *issuedReceiver { return &issuedReceiver{key: k, holder: m.holders[role], system: m.system} })
		// A compact key that is in no audience holds no secret, so it may come again.
		if r.step = m.step; h.suite == ace.Compact && len(spec.Split(k).Audiences) == 0 {
			r.holder = m.holders[role]
		}
		if r.holder != m.holders[role] || r.system != m.system {
			h.Fatalf("receiver %s got a withdrawn key again", role)
		}
	}
	k := h.master.SanitizerKey()
	if issue(h, &h.sanitizers, k, func() *issuedSanitizer { return &issuedSanitizer{k, m.epoch} }).epoch != m.epoch {
		h.Fatal("the sanitizer got an old key again")
	}
}

func (h *history) update(d *draft, nilPolicy bool) {
	before, old := sure(h.master.MarshalBinary()), h.model
	p := d.policy()
	if nilPolicy {
		p = nil
	}
	next := sure(h.master.Update(p, d.revoked))
	if !bytes.Equal(before, sure(h.master.MarshalBinary())) {
		h.Fatal("Update changed the old master key")
	}
	h.model = old.next(d, h.suite == ace.Compact)
	newSystem := next.Params().Fingerprint() != h.master.Params().Fingerprint()
	if newSystem != (h.model.system != old.system) || next.Generation() != h.model.generation || !slices.Equal(next.Receivers(), h.model.order) {
		h.Fatalf("got a new system: %v, generation %d and receivers %q; the model went from %+v to %+v and %q",
			newSystem, next.Generation(), next.Receivers(), old.epoch, h.model.epoch, h.model.order)
	}
	if h.master = next; h.model.step%2 == 0 { // an operator keeps it in a file
		h.master = sure(ace.ParseMasterKey(sure(next.MarshalText())))
	}
}

// checkWhoNeedsKeys checks that an update gives no more new keys than it must. Where there are
// slots, receivers get none within a system. The sanitizer gets one in each epoch.
func (h *history) checkWhoNeedsKeys() {
	for _, r := range h.receivers {
		if h.suite != ace.Compact && r.system == h.model.system && r.step != h.model.step {
			h.Fatalf("receiver %s needs a new key within one system", r.role)
		}
	}
	for _, s := range h.senders {
		now, stays := h.model.reaches[s.key.Role()]
		if stays && s.epoch == h.model.epoch && s.since == now.since && s.step != h.model.step {
			h.Fatalf("sender %s needs a new key, though nothing changed for it", s.key.Role())
		}
	}
	if n := len(h.sanitizers); n > 1 && h.sanitizers[n-1].epoch == h.sanitizers[n-2].epoch {
		h.Fatal("the sanitizer needs a new key within one generation")
	}
}

// checkEveryKey sends a cell of every sender key through the present sanitizer, and
// gives it to every receiver key.
func (h *history) checkEveryKey() {
	sanitizer := h.master.SanitizerKey()
	for _, s := range h.senders {
		name, current := fmt.Sprintf("%s's key of %+v", s.key.Role(), s.epoch), s.epoch == h.model.epoch
		sanitized, rejected := sanitizer.Sanitize(nil, s.sealed)
		if !h.bare && (rejected == 0) != current {
			h.Fatalf("%d cells of %s were rejected", rejected, name)
		}
		if !current {
			h.checkNobodyReads(name, sanitized, s.message)
			h.checkOldSecretsUnderNewPrefix(name, s, sanitizer)
			continue
		}
		for _, r := range h.receivers {
			may := r.system == s.system && s.holders[r.holder]
			// A compact receiver needs a key from after the sender's last change.
			must := may && (h.suite != ace.Compact || r.step >= s.since)
			if read := reads(r.key, sanitized, s.message); read && !may || must && !read || !may && h.opensByForce(r, sanitized) {
				h.Fatalf("%+v reads %s: %v; it may: %v, and must: %v", r.holder, name, read, may, must)
			}
		}
	}

	// An old sanitizer takes nothing from the new senders.
	newest := h.senders[len(h.senders)-1]
	for _, k := range h.sanitizers {
		if k.epoch != newest.epoch {
			sanitized, _ := k.key.Sanitize(nil, newest.sealed)
			h.checkNobodyReads(fmt.Sprintf("the sanitizer of %+v", k.epoch), sanitized, newest.message)
		}
	}
}

func (h *history) checkNobodyReads(name string, sanitized, message []byte) {
	for _, r := range h.receivers {
		if reads(r.key, sanitized, message) {
			h.Fatalf("%+v reads a cell from %s", r.holder, name)
		}
	}
}

// checkOldSecretsUnderNewPrefix plays a sender who writes the present generation into an old key.
func (h *history) checkOldSecretsUnderNewPrefix(name string, s *issuedSender, sanitizer *ace.SanitizerKey) {
	if h.bare || s.system != h.model.system {
		return
	}
	forged := spec.Split(s.key)
	forged.Generation = int(h.model.generation)
	sanitized, rejected := sanitizer.Sanitize(nil, sure(sure(ace.ParseSenderKey(forged.Bytes())).Encrypt(nil, s.message)))
	// Only the compact sanitizer can tell. Any other makes noise of the gates.
	if (rejected == 1) != (h.suite == ace.Compact) {
		h.Fatalf("%d cells of %s were rejected under the new prefix", rejected, name)
	}
	h.checkNobodyReads(name+" under the new prefix", sanitized, s.message)
}

// opensByForce plays a revoked compact receiver, who tries each old x at every position.
func (h *history) opensByForce(r *issuedReceiver, sanitized []byte) bool {
	if h.suite != ace.Compact || h.model.holders[r.role] == r.holder {
		return false
	}
	k := spec.Split(r.key)
	s := k.SplitSanitized(sanitized)
	for position, entry := range s.Slots {
		for _, a := range k.Audiences {
			if opensEntry(s, position, spec.Exp(entry[:32], a.X)) {
				return true
			}
		}
	}
	return false
}

// playUpdates makes the edits in turn, and checks every key after each.
func playUpdates(t *testing.T, m mode, master *ace.MasterKey, d *draft, names []string) {
	h := &history{T: t, mode: m, master: master, known: map[string]int{}}
	h.model = h.model.next(d, m.suite == ace.Compact)
	h.model.generation = master.Generation()
	h.issueAll()
	for _, name := range names {
		t.Log("edit:", name)
		d.revoked = ace.Revoked{}
		edits[name](d)
		// With no policy, a new system keeps the master key's order of receivers.
		nilPolicy := name == "nothing" || name == "revoke sender" || name == "revoke receiver"
		if nilPolicy {
			d.receivers = slices.Clone(h.model.order)
		}
		h.update(d, nilPolicy)
		h.issueAll()
		h.checkWhoNeedsKeys()
		h.checkEveryKey()
	}
}

func newDraft(seed uint64, senders, receivers int, allow func(i, j int) bool) *draft {
	d := &draft{rng: rand.New(rand.NewPCG(seed, 0)), rights: map[right]bool{}, spare: numbered("new", 32)}
	d.senders, d.receivers = numbered("role", senders), numbered("role", receivers)
	for i, sender := range d.senders {
		for j, receiver := range d.receivers {
			d.rights[right{sender, receiver}] = allow(i, j)
		}
	}
	return d
}

// shuffled returns the names in a random order.
func (d *draft) shuffled(names []string) []string {
	d.rng.Shuffle(len(names), func(i, j int) { names[i], names[j] = names[j], names[i] })
	return names
}

// seed gives each mode runs of its own.
func (m mode) seed(run uint64) uint64 {
	return run<<32 | uint64(crc32.ChecksumIEEE([]byte(m.String())))
}

func ordered(i, j int) bool { return i <= j }

func TestUpdatesHoldEveryKeyToTheModel(t *testing.T) {
	eachMode(t, func(t *testing.T, m mode) {
		if m.slow() {
			names, receivers := []string{"grant", "withdraw", "revoke sender", "revoke receiver"}, 2
			if m.suite == ace.Paillier3072 {
				names, receivers = []string{"withdraw", "revoke receiver"}, 1
			}
			d := newDraft(m.seed(0), 2, receivers, ordered)
			playUpdates(t, m, sure(ace.Setup(d.policy(), m.config())), d, d.shuffled(names))
			return
		}
		seeds := uint64(3)
		if testing.Short() {
			seeds = 1
		}
		for seed := range seeds {
			t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
				d := newDraft(m.seed(seed), 3, 3, ordered)
				playUpdates(t, m, sure(ace.Setup(d.policy(), m.config())), d, d.shuffled(append(slices.Sorted(maps.Keys(edits)), "grant", "grant", "withdraw")))
			})
		}
	})
}

// With several positions, senders share audiences, and a new receiver shifts the planner's tree.
func TestCompactUpdatesAtSeveralPositions(t *testing.T) {
	const n = 36
	cryptotest.SetGlobalRandom(t, 1)
	m, d := mode{suite: ace.Compact}, newDraft(1, n, n, ordered)
	master := sure(ace.Setup(d.policy(), m.config()))
	if k := spec.Split(master).N; k < 2 {
		t.Fatalf("the plan has %d positions", k)
	}
	// Only a few of the senders stay, to keep the keys few.
	d.senders = []string{"role1", "role3", "role20", "role33"}
	master = sure(master.Update(d.policy(), ace.Revoked{}))
	playUpdates(t, m, master, d, d.shuffled([]string{"grant", "add receiver", "add sender", "withdraw", "remove receiver", "revoke receiver", "reorder"}))
}
