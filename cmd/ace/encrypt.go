package main

import (
	"errors"
	"io"

	"github.com/spf13/pflag"

	"github.com/acecore/acecore/ace"
)

func init() {
	register(command{name: "encrypt", summary: "encrypt a message, as a sender", order: 60, help: encryptHelp, define: encryptCommand})
}

const encryptHelp = `Usage: ace encrypt -k KEY [-o OUT] [IN]

Encrypts IN as one message of any size. It names no receivers: once it is
sanitized, all that the policy lets this sender write to can read it.
In a bare system, IN is one element.

Examples:
    ace encrypt -k keys/senders/secret.key -o report.sealed report.pdf
    tar c logs | ace encrypt -k keys/senders/meter.key > logs.sealed
`

func encryptCommand(flags *pflag.FlagSet) action {
	keyPath := flags.StringP("key", "k", "", "read the sender key from `FILE`")
	f := defineStreamFlags(flags)
	return func(args []string) error {
		if err := f.setArgs(args, *keyPath); err != nil {
			return err
		}
		key, err := loadKey(*keyPath, parseSender, sendersDir+"/ROLE.key")
		if err != nil {
			return err
		}
		s, err := f.open(false)
		if err != nil {
			return err
		}
		defer s.close()
		encrypt := encryptMessage
		if key.Params().Capacity() == 0 {
			encrypt = encryptElement
		}
		if err := encrypt(key, s); err != nil {
			return err
		}
		if s.read.Load() == 0 && isPipe(s.in.File) {
			notef("warning: %s is empty, and so is the message; %s", s.in.name, emptyCure)
		}
		return s.out.Commit()
	}
}

// parseSender also takes the parameters, which are a sender with no rights.
func parseSender(data []byte) (*ace.SenderKey, error) {
	key, err := ace.ParseSenderKey(data)
	if errors.Is(err, ace.ErrWrongKind) {
		if p, err := ace.ParseParams(data); err == nil {
			notef("warning: the parameters are a sender with no rights, so nobody will be able to read this; "+
				"to be read, use %s/ROLE.key", sendersDir)
			return p.SenderKey(), nil
		}
	}
	return key, err
}

func encryptMessage(key *ace.SenderKey, s *stream) error {
	w, err := key.NewWriter(s, allCores)
	if err != nil {
		return err
	}
	if _, err := w.ReadFrom(s); err != nil {
		return err
	}
	return w.Close()
}

func encryptElement(key *ace.SenderKey, s *stream) error {
	const cure = "to encrypt files, set the system up without --bare"
	size := key.Params().ElementSize()
	element, err := io.ReadAll(io.LimitReader(s, int64(size)+1))
	if err != nil {
		return err
	}
	if len(element) > size {
		return fail("a bare system takes one element of %d bytes, and %s is longer", size, s.in.name).hint(cure)
	}
	ciphertext, err := key.Encrypt(nil, element)
	if err != nil {
		return fail("%w", err).hint(cure)
	}
	_, err = s.Write(ciphertext)
	return err
}
