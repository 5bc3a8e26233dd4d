package paillier_test

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"testing"

	"github.com/acecore/acecore/internal/bignum/nat/nattest"
	"github.com/acecore/acecore/paillier"
)

func TestPublicKeyJSON(t *testing.T) {
	type holder struct {
		Value   paillier.PublicKey
		Product paillier.Product
	}
	for _, size := range nattest.Sizes() {
		key := must(paillier.NewPrivateKey(nattest.Keys(size)[0])).PublicKey()
		data := must(json.Marshal(holder{*key, paillier.Product{Key: key, X: []byte{1}, S: []byte{2}, Y: []byte{3}}}))
		if want := fmt.Sprintf(`{"Value":"%x","Product":{"Key":"%[1]x","X":"AQ==","S":"Ag==","Y":"Aw=="}}`, key.Bytes()); string(data) != want {
			t.Fatalf("got %s", data)
		}
		var got holder
		err := json.Unmarshal(data, &got)
		if err != nil || !bytes.Equal(got.Value.Bytes(), key.Bytes()) || !bytes.Equal(got.Product.Key.Bytes(), key.Bytes()) {
			t.Errorf("the round trip changed the key: %v", err)
		}
	}
}

func TestPublicKeyJSONRefusesOtherValues(t *testing.T) {
	key := fixedKey().PublicKey()
	n := fmt.Sprintf("%x", key.Bytes())
	for name, text := range map[string]string{"empty": "", "short": n[2:], "not hex": "z" + n[1:], "even": n[:len(n)-1] + "0"} {
		if err := json.Unmarshal([]byte(`"`+text+`"`), key); !errors.Is(err, paillier.ErrKey) || fmt.Sprintf("%x", key.Bytes()) != n {
			t.Errorf("%s: error %v, or a changed receiver", name, err)
		}
	}
	if json.Unmarshal([]byte(`{}`), key) == nil {
		t.Error("an object was read as a key")
	}
	if _, err := json.Marshal(paillier.PublicKey{}); !errors.Is(err, paillier.ErrKey) {
		t.Errorf("the zero key gave the error %v", err)
	}
}

func TestPrivateKeyRefusesJSON(t *testing.T) {
	key := fixedKey()
	for _, err := range []error{
		errorOf(json.Marshal(key)), errorOf(json.Marshal(struct{ Key paillier.PrivateKey }{*key})), json.Unmarshal([]byte(`{}`), key),
	} {
		if !errors.Is(err, errors.ErrUnsupported) {
			t.Errorf("got the error %v", err)
		}
	}
}
