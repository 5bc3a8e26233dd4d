package journal

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"os"
	"path/filepath"

	"github.com/nats-io/nats-server/v2/server"
)

const storeDir = server.JetStreamStoreDir

var errLocked = errors.New("another acegate is using it")

// Embed opens the journal in a folder, which it creates if need be and locks.
func Embed(ctx context.Context, dir string, sys System, log *slog.Logger) (j *Journal, err error) {
	defer func() {
		if err != nil {
			err = fmt.Errorf("data folder %s: %w", dir, err)
		}
	}()
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return nil, err
	}
	lock, err := lockFile(filepath.Join(dir, "lock"))
	if err != nil {
		return nil, err
	}
	// On a full disk, give up the reserve and try again.
	cramped := false
	if err = probe(dir); err != nil && os.Remove(filepath.Join(dir, reserveName)) == nil {
		cramped, err = true, probe(dir)
	}
	if err == nil {
		if _, err = os.Stat(filepath.Join(dir, storeDir)); errors.Is(err, fs.ErrNotExist) {
			err = create(ctx, dir, sys, log)
		}
	}
	if err == nil {
		j, err = start(ctx, dir, sys, log)
	}
	if err != nil {
		return nil, errors.Join(err, lock.Close())
	}
	j.lock, j.embedded.cramped = lock, cramped
	if !cramped {
		keepReserve(dir)
	}
	warnOfSpace(dir, sys.Space, log)
	j.watch()
	return j, nil
}

// create makes the streams aside and moves them into place, since NATS cannot
// recover a stream whose creation a crash cut short.
func create(ctx context.Context, dir string, sys System, log *slog.Logger) error {
	aside := filepath.Join(dir, "acegate-new")
	if err := errors.Join(os.RemoveAll(aside), os.Mkdir(aside, 0o700)); err != nil {
		return err
	}
	j, err := start(ctx, aside, sys, log)
	if err != nil {
		return err
	}
	j.Close()
	if err := syncFolders(aside); err != nil {
		return err
	}
	if err := os.Rename(filepath.Join(aside, storeDir), filepath.Join(dir, storeDir)); err != nil {
		return err
	}
	// The parent may be closed to us, and then the folder is not of our making.
	_ = syncFolder(filepath.Dir(filepath.Clean(dir)))
	return errors.Join(os.RemoveAll(aside), syncFolder(dir))
}

func syncFolders(root string) error {
	return filepath.WalkDir(root, func(name string, d fs.DirEntry, err error) error {
		if err != nil || !d.IsDir() {
			return err
		}
		return syncFolder(name)
	})
}
