// Package descriptor knows the paths that name an open descriptor: /dev/stdin, /dev/fd/3,
// /proc/self/fd/3, any other spelling of these, and any symbolic link to them.
//
// Opening such a path anew would lose the descriptor's offset and its append mode,
// and fails for a socket, or for a pipe that another user made.
package descriptor

import (
	"os"
	"path/filepath"
	"regexp"
	"strconv"
)

var folders = regexp.MustCompile(`^(/dev|/proc/\d+(/task/\d+)?)/fd$`)

// Number returns the descriptor that path names, in this process or another.
func Number(path string) (fd int, ok bool) {
	const maxLinks = 40
	for range maxLinks {
		dir, name := filepath.Split(path)
		if n, err := strconv.ParseUint(name, 10, 31); err == nil && folders.MatchString(resolve(dir)) {
			return int(n), true
		}
		next, err := os.Readlink(path)
		if err != nil {
			break
		}
		if path = next; !filepath.IsAbs(next) {
			path = dir + next
		}
	}
	return 0, false
}

// IsName reports whether path names a descriptor, in this process or another.
func IsName(path string) bool {
	_, ok := Number(path)
	return ok
}

// resolve returns the absolute path of a folder, without links, or "".
func resolve(dir string) string {
	if !filepath.IsAbs(dir) {
		cwd, _ := os.Getwd()
		dir = cwd + "/" + dir // not Join, which would undo ".." before links are followed
	}
	dir, _ = filepath.EvalSymlinks(dir)
	return dir
}
