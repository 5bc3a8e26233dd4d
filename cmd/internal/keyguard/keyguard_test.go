package keyguard

import (
	"encoding/base64"
	"strings"
	"testing"

	"github.com/acecore/acecore/internal/wire"
)

func TestInArgs(t *testing.T) {
	for _, kind := range []wire.Kind{wire.SenderKey, wire.ReceiverKey, wire.SanitizerKey, wire.MasterKey} {
		binary := append(wire.AppendHeader(nil, kind), "secret"...)
		pem := wire.Armor(wire.Key{Kind: kind, Binary: binary})
		_, body, _ := strings.Cut(string(pem), "\n")
		for _, text := range []string{string(pem), body, base64.StdEncoding.EncodeToString(pem)} {
			if !InArgs([]string{"decrypt", "--key=" + text}) {
				t.Errorf("missed %q", text)
			}
		}
	}
	if InArgs([]string{"decrypt", "-k", "BEGIN ACE.key"}) {
		t.Error("a file's name counted as a key")
	}
}
