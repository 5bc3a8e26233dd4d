package main

import (
	"bytes"
	"crypto/rand"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/acecore/acecore/ace"
	"github.com/acecore/acecore/ace/policy"
	"github.com/acecore/acecore/group"
	"github.com/acecore/acecore/internal/cell/suites"
)

func init() {
	register(command{name: "demo", summary: "see it work, in one screen", order: 10, help: demoHelp, define: demoCommand})
}

const demoHelp = `Usage: ace demo [--suite NAME]

Runs the three-level example of Damgård, Haagh and Orlandi's paper with fresh
keys, and shows who could read whom. Then a corrupt top-secret sender tries to
reach the public, without the sanitizer and with it. No file is written.

Example:
    ace demo
`

var demoLevels = []string{"public", "secret", "top-secret"}

const demoScreen = `Access control encryption, run just now (%v, back end %s)

Policy: public < secret < top-secret. A level may write up, but never down.
Each sends a message through the sanitizer, which can read none of them:

    sender --> sanitizer --> all receivers

%s
Now top-secret turns corrupt. In the paper's bare scheme it encrypts
%q straight to the public receiver's public key.

    without the sanitizer, public reads   %s
    through the sanitizer, public reads   %s

Encryption alone cannot stop that leak. The sanitizer does, without knowing
the sender, the message or the policy.

Next: "ace --help" shows how to do this with your own policy and files.
`

func demoCommand(flags *pflag.FlagSet) action {
	var suite ace.Suite
	flags.TextVar(&suite, "suite", suite, "send the honest messages in the suite `NAME`: "+strings.Join(suites.Names(), ", "))
	return func(args []string) error {
		if err := wantFiles(args, 0, 0); err != nil {
			return err
		}
		p, err := policy.BellLaPadula(demoLevels...)
		if err != nil {
			return err
		}
		table, err := demoHonest(p, suite)
		if err != nil {
			return err
		}
		const secret = "the vault code is 4711"
		direct, sanitized, err := demoCorrupt(p, textElement(secret))
		if err != nil {
			return err
		}
		return show(fmt.Sprintf(demoScreen, suite, ace.Backend(), table, secret, elementText(direct), elementText(sanitized)))
	}
}

// demoHonest returns a table of what each receiver got from each sender.
func demoHonest(p *policy.Policy, suite ace.Suite) (string, error) {
	master, err := ace.SetupParallel(p, ace.Config{Suite: suite}, withProgress("demo: making keys"))
	if err != nil {
		return "", err
	}
	sanitizer := master.SanitizerKey()
	messages := []string{"lunch is at noon", "patrol at dawn", "the mole is back"}
	const layout = "    %-13s%-21s%-21s%s\n"
	table := fmt.Sprintf(layout, "sender", "public reads", "secret reads", "top-secret reads")
	for i, from := range demoLevels {
		sender, err := master.SenderKey(from)
		if err != nil {
			return "", err
		}
		sealed, err := sender.Encrypt(nil, []byte(messages[i]))
		if err != nil {
			return "", err
		}
		cells, _ := sanitizer.Sanitize(nil, sealed)
		var row []string
		for _, to := range demoLevels {
			switch got, err := decryptAs(master, to, cells); {
			case errors.Is(err, ace.ErrNotForReceiver):
				row = append(row, "(nothing)")
			case err != nil:
				return "", err
			default:
				row = append(row, fmt.Sprintf("%q", got))
			}
		}
		table += fmt.Sprintf(layout, from, row[0], row[1], row[2])
	}
	return table, nil
}

func decryptAs(master *ace.MasterKey, role string, sanitized []byte) ([]byte, error) {
	key, err := master.ReceiverKey(role)
	if err != nil {
		return nil, err
	}
	return key.Decrypt(nil, sanitized)
}

// demoCorrupt returns what the public receiver makes of one forged ciphertext,
// if it gets the loads as they are, and if they pass the sanitizer.
func demoCorrupt(p *policy.Policy, element []byte) (direct, sanitized []byte, err error) {
	master, err := ace.Setup(p, ace.Config{Bare: true})
	if err != nil {
		return nil, nil, err
	}
	sender, err := master.SenderKey("top-secret")
	if err != nil {
		return nil, nil, err
	}
	forged, err := forge(sender, element)
	if err != nil {
		return nil, nil, err
	}
	var loads []byte
	for slot := range slices.Chunk(forged, 2*halfSize) {
		loads = append(loads, slot[halfSize:]...)
	}
	if direct, err = decryptAs(master, "public", loads); err != nil {
		return nil, nil, err
	}
	out, _ := master.SanitizerKey().Sanitize(nil, forged)
	sanitized, err = decryptAs(master, "public", out)
	return direct, sanitized, err
}

// Sizes in ristretto255. A slot is two halves: the gate and the load.
const pointSize, halfSize = 32, 64

// forge is the corrupt sender, and has nothing but its own key. In slot 0, the
// public's, it puts an ElGamal encryption of the element under that slot's
// public key h, behind the only valid gate that it can make: its own.
func forge(sender *ace.SenderKey, element []byte) ([]byte, error) {
	ciphertext, err := sender.Encrypt(nil, element)
	if err != nil {
		return nil, err
	}
	params, err := sender.Params().MarshalBinary()
	if err != nil {
		return nil, err
	}
	const checksumSize = 16 // which follows the public keys
	publicKeys := params[len(params)-checksumSize-len(demoLevels)*pointSize:]
	var coins [64]byte
	_, _ = rand.Read(coins[:]) // never fails
	r, errR := new(group.Scalar).SetUniformBytes(coins[:])
	h, errH := new(group.Point).SetCanonicalBytes(publicKeys[:pointSize])
	m, errM := new(group.Point).SetCanonicalBytes(element)
	if err := errors.Join(errR, errH, errM); err != nil {
		return nil, err
	}
	ownGate := ciphertext[len(ciphertext)-2*halfSize:][:halfSize]
	gr := new(group.Point).ScalarBaseMult(r)
	mhr := m.Add(m, h.ScalarMult(r, h))
	copy(ciphertext, slices.Concat(ownGate, gr.Bytes(), mhr.Bytes()))
	return ciphertext, nil
}

// textElement returns a point whose encoding is a counter, text and zeros.
// About one even counter in four gives a point.
func textElement(text string) []byte {
	element := make([]byte, pointSize)
	copy(element[1:], text)
	for ; ; element[0] += 2 {
		if _, err := new(group.Point).SetCanonicalBytes(element); err == nil {
			return element
		}
	}
}

// elementText undoes textElement, or else shows the start of the element in hex.
func elementText(element []byte) string {
	text := bytes.TrimRight(element[1:], "\x00")
	if bytes.ContainsFunc(text, func(r rune) bool { return r < ' ' || r > '~' }) {
		return fmt.Sprintf("noise: %x...", element[:12])
	}
	return fmt.Sprintf("%q", text)
}
