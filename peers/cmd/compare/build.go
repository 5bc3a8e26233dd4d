package main

import (
	"archive/zip"
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"strings"
)

const module = "github.com/acecore/acecore"

// output runs a tool. Its error holds what the tool said.
func output(cmd *exec.Cmd) ([]byte, error) {
	var stderr bytes.Buffer
	cmd.Stderr = &stderr
	out, err := cmd.Output()
	if err != nil {
		err = fmt.Errorf("%s: %w: %s", filepath.Base(cmd.Path), err, bytes.TrimSpace(stderr.Bytes()))
	}
	return out, err
}

// build puts a stripped command into the folder dst, and returns its path. It builds
// in the module at source, or in the working directory, which must be the peers module.
func build(dst, source, command string, env ...string) (string, error) {
	cmd := exec.Command("go", "build", "-trimpath", "-buildvcs=false", "-ldflags=-s -w", "-o", dst+string(filepath.Separator), command)
	cmd.Dir, cmd.Env = source, append(append(os.Environ(), "CGO_ENABLED=0"), env...)
	if _, err := output(cmd); err != nil {
		return "", err
	}
	// LookPath adds the extension that Windows needs.
	return exec.LookPath(filepath.Join(dst, path.Base(command)))
}

// sourceTree returns the folder of the library that this program is built on.
func sourceTree() (string, error) {
	out, err := output(exec.Command("go", "list", "-m", "-f", "{{.Dir}}", module))
	return strings.TrimSpace(string(out)), err
}

// unpack writes the files of a commit in the repository at tree to the folder dst.
func unpack(dst, tree, commit string) error {
	archive, err := output(exec.Command("git", "-C", tree, "archive", "--format=zip", "-0", "--end-of-options", commit))
	if err != nil {
		return err
	}
	files, err := zip.NewReader(bytes.NewReader(archive), int64(len(archive)))
	if err != nil {
		return err
	}
	return os.CopyFS(dst, files)
}

// inTempDir gives measure a folder, which is removed afterwards.
func inTempDir(measure func(dir string, t turns, rows []string) ([][]string, error)) func(turns, []string) ([][]string, error) {
	return func(t turns, rows []string) ([][]string, error) {
		dir, err := os.MkdirTemp("", "compare")
		if err != nil {
			return nil, err
		}
		defer os.RemoveAll(dir) //nolint:errcheck // a temporary folder
		return measure(dir, t, rows)
	}
}

// notMeasured is the table for a comparison that this machine cannot make.
func notMeasured(why string) [][]string {
	return [][]string{{"**not measured**"}, {strings.Join(strings.Fields(why), " ")}}
}
