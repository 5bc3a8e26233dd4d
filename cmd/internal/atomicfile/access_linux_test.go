package atomicfile

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io/fs"
	"os"
	"runtime"
	"strings"
	"syscall"
	"testing"

	"golang.org/x/sys/unix"
)

const (
	accessACL, defaultACL = "system.posix_acl_access", "system.posix_acl_default"
	user, stranger        = 1234, 5678
)

// setACL lets the owner and one other user read and write path, but not its group.
func setACL(t *testing.T, path, attribute string) {
	t.Helper()
	const owner, named, group, mask, others, noID = 1, 2, 4, 16, 32, 1<<32 - 1
	acl := binary.LittleEndian.AppendUint32(nil, 2)
	for _, entry := range [][3]uint32{{owner, 6, noID}, {named, 6, stranger}, {group, 0, noID}, {mask, 6, noID}, {others, 0, noID}} {
		acl = binary.LittleEndian.AppendUint32(acl, entry[0]|entry[1]<<16)
		acl = binary.LittleEndian.AppendUint32(acl, entry[2])
	}
	if err := unix.Setxattr(path, attribute, acl, 0); err != nil {
		t.Skip("this file system has no ACLs:", err)
	}
}

// An access is all that decides who may open a file.
type access struct {
	uid, gid uint32
	mode     fs.FileMode
	acl      string
}

func accessOf(t *testing.T, path string) access {
	t.Helper()
	info, err := os.Stat(path)
	must(t, err)
	acl := make([]byte, 256)
	n, _ := unix.Getxattr(path, accessACL, acl) // it may have none
	id := info.Sys().(*syscall.Stat_t)
	return access{id.Uid, id.Gid, info.Mode(), string(acl[:max(n, 0)])}
}

// wantSameAccess replaces "out", which is the only file in the working directory.
func wantSameAccess(t *testing.T) {
	t.Helper()
	const path = "out"
	before := accessOf(t, path)
	must(t, written(t, Create, path).Commit())
	if after := accessOf(t, path); after != before {
		t.Errorf("access changed from %#v to %#v", before, after)
	}
	wantTree(t, map[string]string{path: "new"})
}

func makeOld(t *testing.T, mode fs.FileMode) {
	t.Chdir(t.TempDir())
	must(t, os.WriteFile("out", []byte("old and longer"), 0o600))
	must(t, os.Chmod("out", mode))
}

func giveAway(t *testing.T, path string, uid, gid int) {
	if os.Chown(path, uid, gid) != nil {
		t.Skip("only root can give a file away")
	}
}

// dropRoot makes the rest of the test use files as an ordinary user does.
func dropRoot(t *testing.T) {
	if os.Geteuid() != 0 {
		return
	}
	runtime.LockOSThread()
	must(t, errors.Join(unix.Setfsgid(user), unix.Setfsuid(user)))
	t.Cleanup(func() {
		must(t, errors.Join(unix.Setfsuid(0), unix.Setfsgid(0)))
		runtime.UnlockOSThread()
	})
}

func TestReplaceKeepsTheOwner(t *testing.T) {
	makeOld(t, 0o640)
	giveAway(t, "out", user, stranger)
	wantSameAccess(t)
}

func TestReplaceKeepsTheACL(t *testing.T) {
	makeOld(t, 0o600)
	setACL(t, "out", accessACL)
	wantSameAccess(t)
}

func TestReplaceTakesNoACLFromTheFolder(t *testing.T) {
	makeOld(t, 0o640)
	setACL(t, ".", defaultACL)
	wantSameAccess(t)
}

func TestReplaceKeepsAnOwnerThatItCannotSet(t *testing.T) {
	makeOld(t, 0o666)
	giveAway(t, "out", stranger, stranger)
	giveAway(t, ".", user, user)
	dropRoot(t)
	wantSameAccess(t)
}

func TestReplaceInAReadOnlyFolder(t *testing.T) {
	makeOld(t, 0o666)
	must(t, os.Chmod(".", 0o555))
	t.Cleanup(func() { must(t, os.Chmod(".", 0o755)) })
	t.Setenv("TMPDIR", "/tmp")
	dropRoot(t)
	written(t, Create, "out").Discard()
	wantTree(t, map[string]string{"out": "old and longer"})
	wantSameAccess(t)

	must(t, os.WriteFile("out", []byte("o"), 0)) // now the content must grow
	wantSameAccess(t)

	t.Setenv("TMPDIR", ".")
	if _, err := Create("out", 0o600); err == nil || !strings.Contains(err.Error(), "set TMPDIR") {
		t.Errorf("with no room for a temporary file: %v", err)
	}
}

func TestReplaceRefusesAWriteProtectedFile(t *testing.T) {
	makeOld(t, 0o444)
	must(t, os.Chmod(".", 0o777))
	dropRoot(t)
	if _, err := Create("out", 0o600); !errors.Is(err, fs.ErrPermission) {
		t.Errorf("got %v", err)
	}
}

func TestReplaceRefusesAStrangersFileInASharedFolder(t *testing.T) {
	makeOld(t, 0o666)
	giveAway(t, "out", stranger, stranger)
	must(t, os.Chmod(".", 0o777|fs.ModeSticky))
	dropRoot(t)
	if _, err := Create("out", 0o600); err == nil || !strings.Contains(err.Error(), "belongs to another user") {
		t.Errorf("got %v", err)
	}
	wantTree(t, map[string]string{"out": "old and longer"})
}

// Folder watchers wait for moved_to or close_write, and must see one only when the file is whole.
func TestWatchersSeeOneRename(t *testing.T) {
	makeOld(t, 0o600)
	watcher, err := unix.InotifyInit1(unix.IN_NONBLOCK | unix.IN_CLOEXEC)
	if err != nil {
		t.Skip(err)
	}
	defer func() { must(t, unix.Close(watcher)) }()
	_, err = unix.InotifyAddWatch(watcher, ".", unix.IN_MOVED_TO|unix.IN_CLOSE_WRITE|unix.IN_CREATE)
	must(t, err)
	must(t, written(t, Create, "out").Commit())
	must(t, written(t, CreateNew, "new").Commit())
	d, err := CreateDir(".", "key")
	must(t, err)
	must(t, errors.Join(d.WriteFile("key", nil, 0o600), d.Commit()))

	events := make([]byte, 4096)
	n, err := unix.Read(watcher, events)
	must(t, err)
	seen := map[string]uint32{}
	for events = events[:n]; len(events) > 0; {
		end := unix.SizeofInotifyEvent + binary.NativeEndian.Uint32(events[12:])
		seen[string(bytes.TrimRight(events[unix.SizeofInotifyEvent:end], "\x00"))] |= binary.NativeEndian.Uint32(events[4:])
		events = events[end:]
	}
	for _, name := range []string{"out", "new", "key"} {
		if seen[name] != unix.IN_MOVED_TO {
			t.Errorf("%s raised the events %#x", name, seen[name])
		}
	}
}
