package inbox

import (
	"crypto/rand"
	"errors"
	"io/fs"
	"os"
	"path"
	"runtime"
	"strings"

	"github.com/acecore/acecore/ace/client/internal/disk"
)

// A Delivery says where a file went.
type Delivery struct {
	Name    string // inside the folder, with slashes; it has no control character
	Size    int64
	Renamed error // why that is not the sender's name, or nil
}

// ErrNotStaged means that there is no such staged file, as when it has been published already.
var ErrNotStaged = errors.New("its temporary file is gone")

var errTaken = errors.New("the name is taken")

// markSize is how many digits of a message's id set a changed name apart.
const markSize = 8

// Publish gives a staged file its name, or another if that is unsafe, impossible or taken.
// The file appears whole. After an error it is still staged.
func (in *Inbox) Publish(id, name string) (Delivery, error) {
	info, err := in.root.Lstat(in.staged(id))
	if errors.Is(err, fs.ErrNotExist) {
		return Delivery{}, ErrNotStaged
	} else if err != nil {
		return Delivery{}, in.failure(err)
	}
	d := Delivery{Size: info.Size()}
	if d.Name, d.Renamed = in.placeByName(id, name); d.Name == "" {
		if d.Name, err = in.moveMarked(id, in.root, func(mark string) string { return flattened(name, mark) }); err != nil {
			return Delivery{}, in.failure(err)
		}
	}
	return d, nil
}

// placeByName moves a staged file to its name, or next to it if the name is taken. It
// returns "" if it could do neither, and the reason unless the file has its own name.
func (in *Inbox) placeByName(id, name string) (placed string, why error) {
	if why = checkName(name, runtime.GOOS == "windows"); why != nil {
		return "", why
	}
	folder, base := path.Split(name)
	dir, why := in.enter(folder)
	if why != nil {
		return "", why
	}
	defer dir.Close() //nolint:errcheck // a folder has nothing to flush
	switch why = in.move(id, dir, name); {
	case why == nil:
		placed = name
	case errors.Is(why, errTaken):
		placed, _ = in.moveMarked(id, dir, func(mark string) string { return folder + marked(base, mark) })
	}
	return placed, why
}

// moveMarked marks the name with the id, and failing that at random, so that no sender can
// have taken it. Counting up would let a sender make each delivery slower than the last.
func (in *Inbox) moveMarked(id string, dir *os.Root, withMark func(mark string) string) (string, error) {
	name := withMark(id[:markSize])
	err := in.move(id, dir, name)
	if errors.Is(err, errTaken) {
		name = withMark(strings.ToLower(rand.Text()))
		err = in.move(id, dir, name)
	}
	if err != nil {
		return "", err
	}
	return name, nil
}

// move gives a staged file a name that is free. dir is the open folder of that name.
func (in *Inbox) move(id string, dir *os.Root, name string) error {
	err := renameExclusive(in.root, in.staged(id), dir, path.Base(name))
	if errors.Is(err, errors.ErrUnsupported) {
		err = in.relink(in.staged(id), name)
	}
	if errors.Is(err, fs.ErrExist) {
		return errTaken
	} else if err == nil {
		in.changed[path.Dir(name)] = true
	}
	return cause(err)
}

// relink stands in for a rename that replaces nothing, where the system has none.
func (in *Inbox) relink(from, to string) error {
	if in.root.Link(from, to) == nil {
		return in.root.Remove(from)
	}
	there, err := in.root.Lstat(to)
	if errors.Is(err, fs.ErrNotExist) { // the file system has no hard links
		return in.root.Rename(from, to)
	} else if err != nil {
		return err
	}
	if staged, err := in.root.Lstat(from); err == nil && os.SameFile(staged, there) {
		return in.root.Remove(from) // a crash came between the two steps
	}
	return fs.ErrExist
}

// enter opens a folder inside the inbox, and makes what is missing. Its name is empty or ends in a slash.
func (in *Inbox) enter(folder string) (*os.Root, error) {
	dir, err := in.root.OpenRoot(".")
	at := "."
	for part := range strings.SplitSeq(folder, "/") {
		if err != nil || part == "" {
			break
		}
		parent := dir
		if err = parent.Mkdir(part, disk.FolderMode); err == nil {
			in.changed[at] = true
		}
		if err == nil || errors.Is(err, fs.ErrExist) {
			dir, err = in.descend(parent, part)
		}
		_ = parent.Close() // a folder has nothing to flush
		at = path.Join(at, part)
	}
	return dir, cause(err)
}

func (in *Inbox) descend(parent *os.Root, name string) (*os.Root, error) {
	switch info, err := parent.Lstat(name); {
	case err != nil:
		return nil, err
	case !info.IsDir():
		return nil, errors.New("it leads through a file or a symbolic link")
	case in.keepOut != nil && os.SameFile(info, in.keepOut):
		return nil, errors.New("it leads into the state folder")
	}
	return parent.OpenRoot(name)
}
