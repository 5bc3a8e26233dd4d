package main

import (
	"crypto/subtle"
	"errors"
	"slices"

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
	mangledCure = "some shells re-encode what passes through > and |; write the file again with -o, and copy it in binary mode"
	systemCure  = `keys and cells must be of one system, and "ace setup" or a change of receivers starts a new one; see "ace inspect"`
)

// loadKey parses the file at path. usual is where a key folder has a key of the right kind.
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
	if len(data) == 0 {
		f = f.hint(emptyCure)
	} else if f.cure == "" {
		f = f.hint(`this command needs the file that "ace setup" or "ace update" wrote as %s`, usual)
	}
	return key, f
}

// loadReceiverKeys returns the distinct receiver keys in the files, in order.
func loadReceiverKeys(paths []string) ([]*ace.ReceiverKey, error) {
	var keys []*ace.ReceiverKey
	for _, path := range paths {
		found, err := loadKey(path, parseReceiverKeys, receiversDir+"/ROLE.key")
		if err != nil {
			return nil, err
		}
		for _, key := range found {
			if !slices.ContainsFunc(keys, func(old *ace.ReceiverKey) bool { return sameKey(old, key) }) {
				keys = append(keys, key)
			}
		}
	}
	return keys, nil
}

// parseReceiverKeys reads a file that may hold several, such as an old key and a new one.
func parseReceiverKeys(file []byte) (keys []*ace.ReceiverKey, err error) {
	found, _ := wire.Keys(file) // without a key, the last call below names the cause
	for _, k := range found {
		defer clear(k.Binary)
		if k.Kind == wire.ReceiverKey {
			key, err := ace.ParseReceiverKey(k.Binary)
			if err != nil {
				return nil, err
			}
			keys = append(keys, key)
		}
	}
	if keys == nil {
		_, err = ace.ParseReceiverKey(file)
	}
	return keys, err
}

func sameKey(a, b *ace.ReceiverKey) bool {
	x, _ := a.MarshalBinary() // a parsed key always has an encoding
	y, _ := b.MarshalBinary()
	defer clear(x)
	defer clear(y)
	return subtle.ConstantTimeCompare(x, y) == 1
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
