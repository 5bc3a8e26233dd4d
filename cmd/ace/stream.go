package main

import (
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"
	"sync/atomic"
	"time"

	"github.com/spf13/pflag"

	"github.com/acecore/acecore/ace"
	"github.com/acecore/acecore/internal/cores"
)

var allCores = ace.StreamOptions{Parallel: cores.Run}

const emptyCure = "check that the download or command that produced it succeeded"

// streamFlags are what encrypt, sanitize and decrypt have in common.
type streamFlags struct {
	flags   *pflag.FlagSet
	out, in string
}

// defineStreamFlags follows the command's own definition of -k.
func defineStreamFlags(flags *pflag.FlagSet) *streamFlags {
	f := &streamFlags{flags: flags, in: "-"}
	flags.StringVarP(&f.out, "output", "o", "", "write to `FILE`, not to standard output")
	f.out = "-"
	return f
}

func (f *streamFlags) setArgs(args []string, keyPaths ...string) error {
	if len(args) > 0 {
		f.in = args[0]
	}
	switch {
	case !f.flags.Changed("key"):
		return usageError("missing key; name its file with -k")
	case slices.Contains(keyPaths, "-") && f.in == "-":
		return usageError("standard input cannot be both the key and the input")
	}
	return wantFiles(args, 0, 1)
}

// A stream is a command's way from its input to its output.
type stream struct {
	in  *input
	out output
	src io.Reader

	head          []byte // the first bytes read, for a diagnosis
	read, written atomic.Int64
	stopProgress  func()
}

// open starts a stream. Ciphertext is refused a terminal; plaintext is kept private.
func (f *streamFlags) open(writesPlaintext bool) (s *stream, err error) {
	s = &stream{stopProgress: func() {}}
	if s.in, err = openInput(f.in); err != nil {
		return nil, err
	}
	mode := publicMode
	if writesPlaintext {
		mode = secretMode
	}
	if s.out, err = openOutput(f.out, mode, s.in); err != nil {
		s.in.close()
		return nil, err
	}
	if !writesPlaintext && isTerminal(s.out) {
		s.close()
		return nil, usageError("ciphertext is binary, and is not written to a terminal").hint("use -o FILE, or a pipe")
	}
	if s.src = s.in; !s.in.info.Mode().IsRegular() {
		s.src = readAhead(s.in)
	}
	if isTerminal(s.in) {
		notef("reading from the terminal; end with Ctrl-D, or Ctrl-Z on Windows")
	} else if f.out != "-" || !isPipe(os.Stdout) { // a pipeline has one line, for its last command
		s.showProgress(f.flags.Name())
	}
	return s, nil
}

func isPipe(f *os.File) bool {
	info, err := f.Stat()
	return err == nil && info.Mode()&(fs.ModeNamedPipe|fs.ModeSocket) != 0
}

func (s *stream) showProgress(command string) {
	start := time.Now()
	s.stopProgress = stderr.Show(func() string {
		read := s.read.Load()
		text := fmt.Sprintf("%s: read %v", command, byteSize(read))
		if total := s.in.info.Size(); s.in.info.Mode().IsRegular() && read <= total && total > 0 {
			text += fmt.Sprintf(" of %v (%d%%)", byteSize(total), 100*read/total)
		}
		rate := byteSize(float64(read) / time.Since(start).Seconds())
		return text + fmt.Sprintf(", %v/s, wrote %v", rate, byteSize(s.written.Load()))
	})
}

// headSize is enough to tell text-mode line ends from chance.
const headSize = 4096

func (s *stream) Read(p []byte) (int, error) {
	n, err := s.src.Read(p)
	s.head = append(s.head, p[:min(n, headSize-len(s.head))]...)
	s.read.Add(int64(n))
	return n, err
}

func (s *stream) Write(p []byte) (int, error) {
	n, err := s.out.Write(p)
	s.written.Add(int64(n))
	return n, err
}

// close discards an output that was not committed.
func (s *stream) close() {
	s.stopProgress()
	s.out.Discard()
	s.in.close()
}
