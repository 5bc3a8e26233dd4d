package main

import (
	"errors"

	"github.com/acecore/acecore/ace"
	"github.com/acecore/acecore/internal/wire"
)

// What setup writes.
const (
	masterFile    = "master.key"
	paramsFile    = "params.pem"
	sanitizerFile = "sanitizer.key"
	sendersDir    = "senders"
	receiversDir  = "receivers"
)

const (
	mangledCure = "make it again with -o in place of > or |, which some shells re-encode, and copy it in binary mode"
	systemCure  = `keys and cells work together only if they come from one "ace setup"; "ace inspect" shows the system of each`
)

// loadKey parses the file at path. usual is where setup puts a key of the right kind.
func loadKey[K any](path string, parse func([]byte) (K, error), usual string) (key K, err error) {
	data, err := readWhole(path, "a key", wire.MaxKeyFile)
	if err != nil {
		return key, err
	}
	defer clear(data)
	if key, err = parse(data); err == nil {
		return key, nil
	}
	f := keyFailure(path, err)
	if f.cure == "" {
		f = f.hint(`this command takes the file that "ace setup" wrote as %s`, usual)
	}
	return key, f
}

func keyFailure(path string, err error) *failure {
	f := fail("%s: %w", inputName(path), err)
	if errors.Is(err, ace.ErrMangled) {
		f = f.hint(mangledCure)
	}
	return f
}

// systemName is the part of a fingerprint that cells carry.
func systemName(p *ace.Params) [wire.SystemSize]byte {
	fingerprint := p.Fingerprint()
	return [wire.SystemSize]byte(fingerprint[:])
}
