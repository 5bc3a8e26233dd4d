package wire_test

import (
	"bytes"
	"crypto/sha256"
	"encoding/base64"
	"encoding/hex"
	"encoding/json"
	"math/rand/v2"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/acecore/acecore/internal/wire"
)

// newKey returns a sender key with a sound frame around size random bytes.
func newKey(size int) (binary, pem string) {
	body := make([]byte, size)
	_, _ = rand.NewChaCha8([32]byte{byte(size)}).Read(body)
	key := append(wire.AppendHeader(nil, wire.SenderKey), body...)
	sum := sha256.Sum256(key)
	key = append(key, sum[:16]...)
	return string(key), string(wire.Armor(wire.Key{Kind: wire.SenderKey, Binary: key}))
}

func b64(text string) string { return base64.StdEncoding.EncodeToString([]byte(text)) }

func wrap(text string, width int, end string) string {
	return string(bytes.Join(slices.Collect(slices.Chunk([]byte(text), width)), []byte(end))) + end
}

func storedForms(binary, pem string) map[string]string {
	replace := func(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(pem) }
	lines, _ := json.MarshalIndent(strings.Split(pem, "\n"), "", "  ")
	return map[string]string{
		"literal line ends":     replace("\n", `\n`),
		"literal CRLF":          replace("\n", `\r\n`),
		"spaces":                replace("\n", " "),
		"no line ends":          replace("\n", ""),
		"no white space":        replace("\n", "", " ", ""),
		"a word on each line":   replace(" ", "\n"),
		"long dashes":           replace("--", "\u2014"),
		"continued lines":       "KEY=" + replace("\n", "\\\n"),
		"quoted":                "'" + pem + "'",
		"environment file":      "A=1\nexport KEY=" + strconv.Quote(pem) + "\nDIR=C:\\new\\users\\%TEMP%\\",
		"shell quoting":         "$'" + replace("\n", `\n`, " ", `\ `) + "'",
		"JSON":                  `{"key":` + strconv.Quote(pem) + `}`,
		"JSON in JSON":          `{"SecretString":` + strconv.Quote(`{"key":`+strconv.Quote(pem)+`}`) + `}`,
		"JSON with escapes":     `"` + replace("\n", `\u000a`, "/", `\/`, "+", `\u002B`, "=", `\u003d`) + `"`,
		"JSON list of lines":    string(lines),
		"URL":                   url.QueryEscape(pem),
		"beside a certificate":  "-----BEGIN CERTIFICATE-----\n" + wrap(b64(binary[9:]), 64, "\n") + "-----END CERTIFICATE-----\n" + pem,
		"base64 of PEM":         b64(pem),
		"base64 of PEM, folded": "key: |\n  " + wrap(b64(pem), 76, "\n  ") + "\nother: value\n",
		"base64 of UTF-16":      b64("\xff\xfe" + wrap(pem, 1, "\x00")),
		"base64 of a variable":  b64("KEY=" + strconv.Quote(pem)),
		"base64":                b64(binary) + "\n",
		"base64, wrapped":       "Your key\n" + wrap(b64(binary), 76, "\r\n") + "Regards",
		"base64 with spaces":    "KEY=" + wrap(b64(binary), 64, " ") + "\nOTHER=1",
		"base64 in a variable":  "KEY=" + b64(binary) + "\nOTHER=1\n",
		"base64 for URLs":       `{"data": "` + base64.RawURLEncoding.EncodeToString([]byte(binary)) + `"}`,
		"base64 of base64":      "data:\n  key: " + b64(wrap(b64(pem), 76, "\n")) + "\nkind: Secret\n",
		"twice":                 pem + "KEY=" + b64(binary),
	}
}

func TestStoredKeysLoad(t *testing.T) {
	for size := 100; size < 160; size++ { // every length of the last line
		binary, pem := newKey(size)
		for name, file := range storedForms(binary, pem) {
			data := []byte(file)
			keys, err := wire.Keys(data)
			if err != nil || len(keys) != 1 || keys[0].Kind != wire.SenderKey || string(keys[0].Binary) != binary {
				t.Fatalf("%s, size %d: got %d keys, %v", name, size, len(keys), err)
			}
			if string(data) != file {
				t.Fatalf("%s: the caller's bytes were changed", name)
			}
			if !wire.HasKey(data[:len(data)*9/10]) {
				t.Fatalf("%s, size %d: not recognised from its start", name, size)
			}
		}
	}
}

// An old key in a comment must not win over the new one for being in another form.
func TestKeysOfAllFormsAreFound(t *testing.T) {
	_, old := newKey(100)
	current, _ := newKey(101)
	if keys, err := wire.Keys([]byte("#KEY=" + strconv.Quote(old) + "\nKEY=" + b64(current))); err != nil || len(keys) != 2 {
		t.Errorf("got %d keys, %v", len(keys), err)
	}
}

func TestUnusableKeysNameTheCause(t *testing.T) {
	binary, pem := newKey(100)
	firstLine, _, _ := strings.Cut(pem, "\n")
	for _, c := range []struct{ file, cause string }{
		{strings.ReplaceAll(pem, "\n", "n"), "lost its backslash"},
		{"KEY=" + firstLine + "\n", "needs quotes"},
		{pem[:150], "END line is missing"},
		{pem[1:], "BEGIN line is missing"},
		{pem[:len(pem)-2], "END line is missing"},
		{b64(pem[:150]), "END line is missing"},
		{b64(binary)[:120], "changed or cut short"},
		{binary + "\n", "a line end was added"},
		{hex.EncodeToString([]byte(pem)), "hexadecimal"},
		{hex.EncodeToString([]byte(binary)), "hexadecimal"},
		{"-----BEGIN PRIVATE KEY-----\n" + b64(binary[9:]) + "\n-----END PRIVATE KEY-----\n", "another program"},
		{"key: ENC[AES256_GCM,data:" + b64(binary[9:]) + "]", "still encrypted"},
		{strings.Repeat("KEY="+b64(binary)+"\n", 17), "more than 16 keys"},
		{"${ACE_KEY}", "no line that starts with"},
	} {
		if _, err := wire.Keys([]byte(c.file)); err == nil || !strings.Contains(err.Error(), c.cause) {
			t.Errorf("got %v, want %q", err, c.cause)
		}
	}
}

func TestOtherDataIsNoKey(t *testing.T) {
	binary, _ := newKey(100)
	cell := string(wire.AppendHeader(nil, wire.Sanitized)) + binary[9:]
	for _, text := range []string{"", "BEGIN ACE.key", strings.Repeat("a/long/path/", 9), binary[9:], b64(binary[9:]), cell, b64(cell)} {
		if wire.HasKey([]byte(text)) {
			t.Errorf("%q counted as a key", text)
		}
	}
}

func FuzzKeys(f *testing.F) {
	for _, file := range storedForms(newKey(30)) {
		f.Add([]byte(file))
	}
	f.Fuzz(func(t *testing.T, file []byte) {
		if keys, err := wire.Keys(file); (err == nil) != (len(keys) > 0) || err == nil && !wire.HasKey(file) {
			t.Errorf("got %d keys and %v", len(keys), err)
		}
	})
}
