package ace_test

import (
	"bytes"
	"encoding"
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"math/big"
	"reflect"
	"slices"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/acecore/acecore/ace"
	"github.com/acecore/acecore/internal/check/spec"
	"github.com/acecore/acecore/internal/wire"
)

// A fileKey is any of the five things that have a key file.
type fileKey interface {
	encoding.BinaryMarshaler
	encoding.TextMarshaler
	encoding.BinaryUnmarshaler
	encoding.TextUnmarshaler
	fmt.Stringer
}

func (w *world) fileKeys() []fileKey {
	return []fileKey{w.master.Params(), w.senders[secret], w.receivers[secret], w.sanitizer, w.master}
}

// zeroKeys is in the order of fileKeys.
func zeroKeys() []fileKey {
	return []fileKey{new(ace.Params), new(ace.SenderKey), new(ace.ReceiverKey), new(ace.SanitizerKey), new(ace.MasterKey)}
}

func asUTF16(text string, littleEndian bool) string {
	var out []byte
	for _, u := range utf16.Encode([]rune(text)) {
		if littleEndian {
			u = u<<8 | u>>8
		}
		out = append(out, byte(u>>8), byte(u))
	}
	return string(out)
}

func asCRLF(text string) string { return strings.ReplaceAll(text, "\n", "\r\n") }

func TestKeyForms(t *testing.T) {
	eachSuite(t, func(t *testing.T, suite ace.Suite) {
		keys := newWorld(suite, 100).fileKeys()
		for i, key := range keys {
			binary, pem := sure(key.MarshalBinary()), string(sure(key.MarshalText()))
			prefixed := func(p string) string { return p + strings.ReplaceAll(pem, "\n", "\n"+p) }
			forms := map[string]string{"binary": string(binary), "PEM": pem}
			if suite == ace.Ristretto255 {
				forms["CRLF"], forms["CR"] = asCRLF(pem), strings.ReplaceAll(pem, "\n", "\r")
				forms["one line"], forms["no final newline"] = strings.ReplaceAll(pem, "\n", " "), strings.TrimSpace(pem)
				forms["byte-order mark"] = "\uFEFF" + pem
				forms["UTF-16LE"], forms["UTF-16BE"] = asUTF16("\uFEFF"+asCRLF(pem), true), asUTF16("\uFEFFGrüße 鍵\n"+pem, false)
				forms["UTF-16 with no mark"] = asUTF16(pem, true)
				forms["indented"], forms["no-break spaces"] = prefixed("\t  "), prefixed("\u00a0")
				forms["mail"] = "Subject: key\n\n-----BEGIN PGP SIGNED MESSAGE-----\nHere:\n" + prefixed("> > ") + "\n-- \nops"
				forms["quoted and repeated"] = pem + prefixed("> ")
				forms["beside another kind"] = string(sure(keys[(i+1)%len(keys)].MarshalText())) + pem
			}
			for name, form := range forms {
				data, got := []byte(form), zeroKeys()[i]
				if err := got.UnmarshalText(data); err != nil {
					t.Errorf("%v, %s: %v", key, name, err)
					continue
				}
				if string(data) != form {
					t.Errorf("%v, %s: the parser changed its input", key, name)
				}
				if clear(data); !bytes.Equal(sure(got.MarshalBinary()), binary) {
					t.Errorf("%v, %s: another key came out", key, name)
				}
			}
		}
	})
}

func TestKeyErrorsNameTheCause(t *testing.T) {
	w := newWorld(ace.Ristretto255, 64)
	keys := w.fileKeys()
	for i, key := range keys {
		for j, other := range zeroKeys() {
			err := other.UnmarshalText(sure(key.MarshalText()))
			if i != j && (!errors.Is(err, ace.ErrWrongKind) || !strings.Contains(err.Error(), (wire.Params+wire.Kind(i)).String())) {
				t.Errorf("%v into %T: %v", key, other, err)
			}
		}
	}
	pem, binary := string(sure(w.master.MarshalText())), string(sure(w.master.MarshalBinary()))
	line := strings.Split(pem, "\n")[5]
	for _, c := range []struct {
		data, cause string
		is          error
	}{
		{"", "empty", ace.ErrBadKey},
		{"hello", "no line", ace.ErrBadKey},
		{pem[:300], "END line is missing", ace.ErrBadKey},
		{strings.Replace(pem, line, "", 1), "checksum", ace.ErrBadKey},
		{strings.Replace(pem, line, line+"!", 1), "base64", ace.ErrBadKey},
		{strings.ReplaceAll(pem, "MASTER", "SENDER"), "announces", ace.ErrBadKey},
		{strings.ReplaceAll(pem, "MASTER", "OTHER"), "no known kind", ace.ErrBadKey},
		{pem + string(sure(newWorld(ace.Ristretto255, 65).master.MarshalText())), "2 different keys", ace.ErrBadKey},
		{strings.Repeat(pem, 17), "more than 16", ace.ErrBadKey},
		{binary[:4] + "\x03" + binary[5:], "version 3", ace.ErrBadKey},
		{string([]rune(binary)), "replaced", ace.ErrMangled},
		{asUTF16("\uFEFF"+binary, true), "UTF-16", ace.ErrMangled},
		{asCRLF(binary + "\n"), "CRLF", ace.ErrMangled},
		{string(w.seal(public, nil)), "sealed cells", ace.ErrWrongKind},
		{string(w.sanitizer.Cover(nil)), "sanitized cells", ace.ErrWrongKind},
	} {
		key, err := ace.ParseMasterKey([]byte(c.data))
		if key != nil || !errors.Is(err, c.is) || !strings.Contains(err.Error(), c.cause) || strings.Contains(err.Error(), line[:8]) {
			t.Errorf("want %q, got %v", c.cause, err)
		}
	}
}

func TestAnyChangeToAKeyIsRefused(t *testing.T) {
	eachSuite(t, func(t *testing.T, suite ace.Suite) {
		for _, key := range newWorld(suite, 64).fileKeys() {
			binary, pem := sure(key.MarshalBinary()), bytes.TrimSpace(sure(key.MarshalText()))
			for _, form := range [][]byte{binary, pem} {
				for i := 0; i < len(form); i += stride() + 2*(len(form)/600) {
					for _, changed := range [][]byte{withBitFlipped(form, i), form[:i]} {
						// Text may change where it means nothing, as from one space to another.
						if err := key.UnmarshalBinary(changed); err == nil && form[i] != '\n' || err == nil && len(form) == len(binary) {
							t.Fatalf("%v was accepted with a change at byte %d of %d", key, i, len(form))
						} else if err != nil && !errors.Is(err, ace.ErrBadKey) && !errors.Is(err, ace.ErrWrongKind) {
							t.Fatalf("%v, byte %d: %v", key, i, err)
						}
					}
				}
			}
			if !bytes.Equal(sure(key.MarshalBinary()), binary) {
				t.Errorf("%v changed after an error", key)
			}
		}
	})
}

func TestKeysCutUnderASoundChecksum(t *testing.T) {
	eachSuiteOnce(t, 64, func(t *testing.T, w *world) {
		for _, key := range w.fileKeys() {
			binary := sure(key.MarshalBinary())
			for i := wire.HeaderSize; i < len(binary)-16; i += stride() + 2*(len(binary)/600) {
				if err := key.UnmarshalBinary(spec.WithChecksum(binary[:i])); !errors.Is(err, ace.ErrBadKey) {
					t.Fatalf("%v cut at %d: %v", key, i, err)
				}
			}
		}
	})
}

// A parser checks only the product of p and q, so the arithmetic must bear any factors.
func TestPaillierKeyWithFalsePrimes(t *testing.T) {
	p := bytes.Repeat([]byte{0xff}, 128)
	for _, q := range [][]byte{p, withBitFlipped(p, 126)} {
		k := spec.Split(newWorld(ace.Paillier2048, 0).receivers[public])
		k.Publics[public], k.DK = new(big.Int).Mul(new(big.Int).SetBytes(p), new(big.Int).SetBytes(q)).Bytes(), slices.Concat(p, q)
		if got, err := sure(ace.ParseReceiverKey(k.Bytes())).Decrypt(nil, bytes.Repeat(k.Scheme(public).Neutral(), 3)); len(got) != k.Width() {
			t.Errorf("got %d bytes and %v", len(got), err)
		}
	}
}

// holders returns a key by value and by pointer, alone and where encoders can reach it.
func holders[K any](k *K) []any {
	type byValue struct{ Key K }
	return []any{*k, k, &k, byValue{*k}, &byValue{*k}, struct{ Key *K }{k}, []K{*k}, []*K{k}, map[string]any{"key": k}}
}

func TestJSONReadsKeysButWritesOnlyParams(t *testing.T) {
	w := newWorld(ace.Ristretto255, 64)
	for _, key := range []fileKey{w.master, w.senders[secret], w.receivers[secret], w.sanitizer} {
		if _, err := json.Marshal(key); !errors.Is(err, errors.ErrUnsupported) {
			t.Errorf("%v: got %v", key, err)
		}
	}
	var config struct {
		Params *ace.Params
		Key    *ace.SenderKey
	}
	text := sure(json.Marshal(map[string]any{"Params": w.master.Params(), "Key": string(sure(w.senders[secret].MarshalText()))}))
	if err := json.Unmarshal(text, &config); err != nil || config.Params.Fingerprint() != w.id || config.Key.Role() != "secret" {
		t.Errorf("got %v, %v", config, err)
	}
}

func TestKeysPrintNoSecret(t *testing.T) {
	w := newWorld(ace.Ristretto255, 64)
	m := spec.Split(w.master)
	var traces []string
	for _, s := range [][]byte{m.SealSecret, m.T, m.Slots[secret].EK, m.Slots[secret].DK, spec.Split(w.sanitizer).Slots[0].RK, m.StampSecretOf(secret)} {
		for _, verb := range []string{"%v", "%x", "%X", "%s", "%q", "%#v", "%o", "%b", "%c", "%U"} {
			traces = append(traces, strings.Trim(strings.TrimPrefix(fmt.Sprintf(verb, s[:8]), "[]byte"), `[]{}"`))
		}
		traces = append(traces, base64.StdEncoding.EncodeToString(s[:9]))
	}
	type nested struct {
		s  ace.SenderKey
		r  ace.ReceiverKey
		z  ace.SanitizerKey
		m  ace.MasterKey
		sp *ace.SenderKey
		rp *ace.ReceiverKey
		zp *ace.SanitizerKey
		mp *ace.MasterKey
	}
	all := nested{*w.senders[secret], *w.receivers[secret], *w.sanitizer, *w.master, w.senders[secret], w.receivers[secret], w.sanitizer, w.master}
	writer := sure(all.sp.NewWriter(io.Discard, ace.StreamOptions{}))
	board, _ := w.sanitizer.Sanitize(nil, sure(all.sp.Encrypt(nil, m.T))) // so that the plaintext is among the traces
	reader := sure(all.rp.NewBoardReader(bytes.NewReader(board), ace.BoardOptions{StreamOptions: ace.StreamOptions{BatchBytes: 1}}))
	values := []any{all, &all, reflect.ValueOf(all.mp), writer, reader, sure(reader.Next())}
	values = slices.Concat(values, holders(all.sp), holders(all.rp), holders(all.zp), holders(all.mp))
	var out bytes.Buffer
	for _, v := range values {
		for _, verb := range "vTtbcdoOqxXUeEfFgGspwz" {
			for _, flag := range []string{"", "+", "#"} {
				fmt.Fprintf(&out, "%"+flag+string(verb)+"\n", v)
			}
		}
		slog.New(slog.NewTextHandler(&out, nil)).Info("text", "key", v)
		slog.New(slog.NewJSONHandler(&out, nil)).Info("json", slog.Group("group", "key", v))
	}
	for _, trace := range append(traces, "BEGIN") {
		if strings.Contains(out.String(), trace) {
			t.Errorf("the output holds %q", trace)
		}
	}
	if want := fmt.Sprintf(`ace.SenderKey("secret", ristretto255, system %x)`, w.id[:10]); fmt.Sprintf("%d", all.sp) != want {
		t.Errorf("got %d, want %s", all.sp, want)
	}
}

// TestEmptyValuesNeverPanic calls every method of nil and zero values with zero arguments.
func TestEmptyValuesNeverPanic(t *testing.T) {
	for _, zero := range []any{
		new(ace.Params), new(ace.SenderKey), new(ace.ReceiverKey), new(ace.SanitizerKey), new(ace.MasterKey),
		new(ace.Writer), new(ace.BoardReader), new(ace.Message), new(ace.ReplayFilter),
	} {
		for _, v := range []reflect.Value{reflect.ValueOf(zero), reflect.Zero(reflect.TypeOf(zero))} {
			if _, isKey := zero.(fileKey); isKey && !strings.Contains(fmt.Sprint(v.Interface()), "empty") {
				t.Errorf("%T prints as %v", zero, v.Interface())
			}
			for method, f := range v.Methods() {
				if method.Name == "Format" {
					continue
				}
				var args []reflect.Value
				for in := range f.Type().Ins() {
					args = append(args, reflect.Zero(in))
				}
				for _, result := range f.Call(args) {
					if result.Type() == reflect.TypeFor[error]() && result.IsNil() && method.Name != "Close" {
						t.Errorf("%T.%s gave no error", zero, method.Name)
					}
				}
			}
		}
	}
	if out, rejected := new(ace.SanitizerKey).Sanitize(nil, []byte("cell")); len(out) != 0 || rejected != 1 {
		t.Errorf("a zero key gave %d bytes and %d rejections", len(out), rejected)
	}
}

func TestAccessors(t *testing.T) {
	w := newWorld(ace.Ristretto255, 100)
	m, p := w.master, w.master.Params()
	got := fmt.Sprint(p.Suite(), p.Roles(), p.Capacity(), p.ElementSize(), p.SealedSize(), p.SanitizedSize(), m.Senders(), m.Receivers())
	if want := fmt.Sprint(ace.Ristretto255, 3, 100, 32, 3*160+300, 3*176+260, levels, levels); got != want {
		t.Errorf("got %s, want %s", got, want)
	}
	for i := -1; i <= 3; i++ {
		for j := -1; j <= 3; j++ {
			if m.Allows(i, j) != (0 <= i && i <= j && j < 3) {
				t.Errorf("Allows(%d, %d) is wrong", i, j)
			}
		}
	}
	_, err1 := m.SenderKey("Secret")
	_, err2 := m.ReceiverKey("")
	_, err3 := p.SenderKey().MarshalText()
	if !errors.Is(err1, ace.ErrUnknownRole) || !errors.Is(err2, ace.ErrUnknownRole) || !errors.Is(err3, ace.ErrBadKey) {
		t.Error(err1, err2, err3)
	}
	if err := p.UnmarshalText(sure(newWorld(ace.Ristretto255, 0).master.Params().MarshalText())); err != nil || m.Params().Capacity() != 100 {
		t.Errorf("unmarshalling into a key's parameters changed the key (%v)", err)
	}
}

func TestSuiteNames(t *testing.T) {
	var got []ace.Suite
	if err := json.Unmarshal([]byte(`["ristretto255","Paillier2048","paillier3072","compact","Post-Quantum"]`), &got); err != nil ||
		string(sure(json.Marshal(got[2]))) != `"paillier3072"` || !slices.Equal(got, []ace.Suite{ace.Ristretto255, ace.Paillier2048, ace.Paillier3072, ace.Compact, ace.PostQuantum}) {
		t.Errorf("got %v, %v", got, err)
	}
	_, err := ace.Suite(5).MarshalText()
	if !errors.Is(err, ace.ErrConfig) || !errors.Is(new(ace.Suite).UnmarshalText([]byte("rsa")), ace.ErrConfig) || ace.Suite(5).String() != "Suite(5)" {
		t.Error("an unknown suite was taken for a known one")
	}
}
