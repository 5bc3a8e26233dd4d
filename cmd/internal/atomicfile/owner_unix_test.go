//go:build unix

package atomicfile

import (
	"os"
	"syscall"
	"testing"
)

func TestReplaceKeepsTheOwner(t *testing.T) {
	t.Chdir(t.TempDir())
	must(t, os.WriteFile("old", nil, 0o600))
	must(t, os.Chmod("old", 0o640))
	if os.Chown("old", 1234, 5678) != nil {
		t.Skip("only root can give a file away")
	}
	must(t, written(t, Create, "old").Commit())
	info, err := os.Stat("old")
	must(t, err)
	if id := info.Sys().(*syscall.Stat_t); id.Uid != 1234 || id.Gid != 5678 || info.Mode() != 0o640 {
		t.Errorf("got %d:%d and %v", id.Uid, id.Gid, info.Mode())
	}
}
