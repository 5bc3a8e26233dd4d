package main

import (
	"cmp"
	"fmt"
	"iter"
	"path/filepath"
	"slices"

	"github.com/acecore/acecore/ace"
	"github.com/acecore/acecore/internal/cell"
	"github.com/acecore/acecore/internal/cell/compact"
	"github.com/acecore/acecore/internal/rolename"
)

// A step is how much an update replaces. Each includes those before it.
type step int

const (
	sameGeneration step = iota
	newGeneration
	otherSystem
)

// An updateReport tells the operator what an update means, and what to do about it.
// It reads the step from the two master keys, so it cannot disagree with them. It
// shows nothing random, so a dry run prints the same.
type updateReport struct {
	old, next          *ace.MasterKey
	out                string
	step               step
	gained, lost       *flows
	senders, receivers sideChange
}

// A sideChange lists the roles of one side that an update touches.
type sideChange struct{ added, removed, revoked []string }

func newUpdateReport(old, next *ace.MasterKey, revoked ace.Revoked, out string) *updateReport {
	before, after := newFlows(old), newFlows(next)
	r := &updateReport{
		old: old, next: next, out: out, gained: after.beyond(before), lost: before.beyond(after),
		senders:   sideChange{without(after.senders, before.senders), without(before.senders, after.senders), revoked.Senders},
		receivers: sideChange{without(after.receivers, before.receivers), without(before.receivers, after.receivers), revoked.Receivers},
	}
	switch {
	case next.Params().Fingerprint() != old.Params().Fingerprint():
		r.step = otherSystem
	case next.Generation() != old.Generation():
		r.step = newGeneration
	}
	return r
}

func without(names, others []string) []string {
	index := indexByName(others)
	return slices.DeleteFunc(slices.Clone(names), func(name string) bool { _, ok := index[name]; return ok })
}

func (r *updateReport) lines() iter.Seq[string] {
	return chain(
		slices.Values(slices.Concat(r.senders.lines("Sender"), r.receivers.lines("Receiver"))),
		r.gained.lines("Rights gained"),
		r.lost.lines("Rights lost"),
		slices.Values(slices.Concat([]string{""}, r.stepLines(), []string{""}, r.handOutLines(), []string{""}, r.destroyLines())))
}

func (c sideChange) lines(side string) (lines []string) {
	for i, roles := range [][]string{c.added, c.removed, c.revoked} {
		for _, role := range roles {
			lines = append(lines, fmt.Sprintf("%s %s: %s", side, [...]string{"added", "removed", "revoked"}[i], rolename.Printable(role)))
		}
	}
	return lines
}

// lines has one for each right, however many there are: each is the operator's to check.
func (f *flows) lines(heading string) iter.Seq[string] {
	return func(yield func(string) bool) {
		if !yield(fmt.Sprintf("%s: %d", heading, f.allowed())) {
			return
		}
		receivers := printable(slices.Clone(f.receivers))
		for i, sender := range printable(slices.Clone(f.senders)) {
			for j, receiver := range receivers {
				if f.reach[i].Bit(j) == 1 && !yield("  "+sender+" -> "+receiver) {
					return
				}
			}
		}
	}
}

func (r *updateReport) stepLines() []string {
	hasAudiences := r.old.Params().Suite() == ace.Compact
	const tooMany = "the system would otherwise have too many audiences"
	switch {
	case r.step == sameGeneration:
		return []string{
			fmt.Sprintf("Step: same generation (%d), because nothing is withdrawn.", r.next.Generation()),
			"Old keys keep working, with the rights that they had.",
		}
	case r.step == newGeneration:
		return []string{
			fmt.Sprintf("Step: new generation (%d to %d), because %s.", r.old.Generation(), r.next.Generation(), cmp.Or(r.withdrawal(), tooMany)),
			"Every old sender key stops working. The system and its board stay.",
		}
	case hasAudiences:
		return []string{"Step: new system, because " + tooMany + ".", newSystemMeans}
	}
	cause := cmp.Or(r.receivers.withdrawal("receiver"), "a receiver is added")
	return []string{
		"Step: new system, because " + cause + ".",
		fmt.Sprintf("In the %v suite, each receiver's public key is part of the system.", r.old.Params().Suite()),
		newSystemMeans,
	}
}

const newSystemMeans = "No old key works with the new ones, and a gateway needs a new board."

// withdrawal names the first cause of a new generation, if there is one.
func (r *updateReport) withdrawal() string {
	cause := cmp.Or(r.senders.withdrawal("sender"), r.receivers.withdrawal("receiver"))
	if cause == "" && r.lost.allowed() > 0 {
		return "a right is withdrawn"
	}
	return cause
}

func (c sideChange) withdrawal(side string) string {
	switch {
	case len(c.revoked) > 0:
		return "a " + side + " is revoked"
	case len(c.removed) > 0:
		return "a " + side + " is removed"
	}
	return ""
}

func (r *updateReport) handOutLines() []string {
	var lines []string
	number := 0
	add := func(heading string, files ...string) {
		if len(files) > 0 {
			number++
			lines = append(lines, fmt.Sprintf("  %d. %s", number, heading))
			lines = append(lines, indented("     ", r.out, files)...)
		}
	}
	add("To each of these receivers. To read older cells, it keeps its old key too.", roleFiles(receiversDir, r.outdatedReceivers())...)
	if r.step > sameGeneration {
		add("To the sanitizer. The old keys work until it loads this one.", sanitizerFile)
	}
	add("To each of these senders.", roleFiles(sendersDir, r.outdatedSenders())...)
	if r.step == otherSystem {
		add("To whoever holds the old parameters.", paramsFile)
	}
	if number == 0 {
		return []string{"Nobody needs a new key."}
	}
	lines = slices.Insert(lines, 0, "Hand out, in this order:")
	if r.step < otherSystem {
		lines = append(lines, "Nobody else needs a new key.")
	}
	return lines
}

func (r *updateReport) outdatedSenders() (roles []string) {
	added := indexByName(r.senders.added)
	for i, role := range r.gained.senders {
		if _, isNew := added[role]; isNew || r.step > sameGeneration || r.gained.reach[i].Sign() != 0 {
			roles = append(roles, role)
		}
	}
	return roles
}

func (r *updateReport) outdatedReceivers() []string {
	switch {
	case r.step == otherSystem:
		return r.next.Receivers()
	case r.old.Params().Suite() != ace.Compact:
		return nil
	}
	return slices.DeleteFunc(r.next.Receivers(), func(role string) bool {
		old, err := r.old.ReceiverKey(role)
		if err != nil || slices.Contains(r.receivers.revoked, role) { // the error is that the role is new
			return false
		}
		next, _ := r.next.ReceiverKey(role)
		return compact.StillServes((*cell.Handle[cell.Receiver])(old).Get(), (*cell.Handle[cell.Receiver])(next).Get())
	})
}

// destroyLines leaves out old receiver keys that are needed to read older cells.
func (r *updateReport) destroyLines() []string {
	files := []string{masterFile}
	if r.step > sameGeneration {
		files = slices.Concat(files, []string{sanitizerFile},
			roleFiles(sendersDir, r.old.Senders()), roleFiles(receiversDir, r.receivers.removed))
	}
	lines := slices.Concat([]string{
		"Keep " + rolename.Printable(filepath.Join(r.out, masterFile)) + " offline, and make the next update from it.",
		"Then destroy every copy of these old files:",
	}, indented("  ", "", files))
	if len(r.receivers.removed)+len(r.receivers.revoked) > 0 {
		lines = append(lines, "An old receiver key can still read the cells that were sanitized before.")
	}
	return lines
}

// roleFiles names the role beside a file that could not be named after it.
func roleFiles(dir string, roles []string) []string {
	files := make([]string, len(roles))
	for i, role := range roles {
		var plain bool
		if files[i], plain = roleFile(dir, role); !plain {
			files[i] += " (for " + rolename.Quote(role) + ")"
		}
	}
	return files
}

func indented(indent, dir string, files []string) []string {
	if dir != "" {
		dir = filepath.Clean(dir) + string(filepath.Separator)
	}
	lines := make([]string, len(files))
	for i, file := range files {
		lines[i] = indent + rolename.Printable(dir+file)
	}
	return lines
}
