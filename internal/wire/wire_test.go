package wire

import (
	"bytes"
	"encoding/base64"
	"encoding/pem"
	"strings"
	"testing"
)

const alphabet = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/"

func TestDigits(t *testing.T) {
	for c := range 256 {
		want := strings.IndexByte(alphabet, byte(c))
		if got := value(byte(c)); int(got) != want || want >= 0 && digit(got) != byte(c) {
			t.Errorf("character %d has the value %d, want %d", c, got, want)
		}
	}
}

func FuzzBase64(f *testing.F) {
	for _, seed := range []string{"", "QQ==", "QR==", "QUI=", "QUJD", "QQ", "Q===", "QQ==QQ==", "====", "> QU\r\n> JD", "QU!D"} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, text []byte) {
		if got := string(appendBase64(nil, text)); got != base64.StdEncoding.EncodeToString(text) {
			t.Errorf("encoded as %q", got)
		}
		var digits []byte
		for _, c := range text {
			if strings.IndexByte(filler, c) < 0 {
				digits = append(digits, c)
			}
		}
		want, err := base64.StdEncoding.Strict().DecodeString(string(digits))
		if got, ok := decodeBase64(text); ok != (err == nil) || ok && !bytes.Equal(got, want) {
			t.Errorf("decoded as %x, %v; want %x, %v", got, ok, want, err)
		}
	})
}

func TestArmorIsStandardPEM(t *testing.T) {
	for size := range 100 {
		key := Key{SenderKey, append(AppendHeader(nil, SenderKey), alphabet[:size/2]...)}
		key.Binary = append(key.Binary, make([]byte, size-size/2)...)
		text := Armor(key)
		if !bytes.Equal(text, pem.EncodeToMemory(&pem.Block{Type: "ACE SENDER KEY", Bytes: key.Binary})) {
			t.Fatalf("got\n%s", text)
		}
		if keys, err := Keys(text); err != nil || len(keys) != 1 || keys[0].Kind != SenderKey || !bytes.Equal(keys[0].Binary, key.Binary) {
			t.Fatalf("got %v, %v", keys, err)
		}
	}
}

func TestSniff(t *testing.T) {
	const rest = "ACE\x01\x020123456789"
	system := [SystemSize]byte([]byte("0123456789"))
	for data, want := range map[string]Head{
		"":                       {},
		"text about ACE\x01\x02": {},
		"\x88" + rest:            {},
		"x\x89" + rest:           {},
		"\x89ACE\x01\x08":        {},
		"\x89ACE\x02\x02":        {Version: 2},
		"\x89ACE\x01\x01":        {Kind: Sealed},
		"\x89ACE\x01\x07" + rest: {Kind: MasterKey},
		"\x89" + rest + "\r\n\n": {Kind: Sanitized, System: system},
		"\x89" + rest + "\r\n":   {Kind: Sanitized, System: system, Mangling: CRLF},
		"?" + rest:               {Kind: Sanitized, Mangling: Replaced},
		"\uFEFF‰" + rest:         {Kind: Sanitized, Mangling: Replaced},
		"\uFFFD" + rest:          {Kind: Sanitized, Mangling: Replaced},

		"\xff\xfe\xeb\x00A\x00C\x00E\x00\x01\x00\x02\x00": {Kind: Sanitized, Mangling: UTF16},
		"\xfe\xff\xff\xfd\x00A\x00C\x00E\x00\x01\x00\x01": {Kind: Sealed, Mangling: UTF16},
	} {
		if got := Sniff([]byte(data)); got != want {
			t.Errorf("%q: got %+v, want %+v", data, got, want)
		}
	}
}
