package field_test

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/acecore/acecore/field"
)

func TestJSON(t *testing.T) {
	type holder struct {
		Value   field.Element
		Pointer *field.Element
	}
	one := new(field.Element).One()
	minusOne := new(field.Element).Negate(one)
	want := `{"Value":"01` + strings.Repeat("00", 31) + `","Pointer":"ec` + strings.Repeat("ff", 30) + `7f"}`
	data, err := json.Marshal(holder{*one, minusOne}) // by value, so that Value has no address
	if err != nil || string(data) != want {
		t.Fatalf("got %s, %v", data, err)
	}
	var got holder
	if err := json.Unmarshal(data, &got); err != nil || got.Value.Equal(one)&got.Pointer.Equal(minusOne) != 1 {
		t.Errorf("the round trip changed the values: %v", err)
	}
}

func TestJSONRefusesOtherValues(t *testing.T) {
	for name, text := range map[string]string{
		"an object":   `{}`,
		"empty":       `""`,
		"short":       `"` + strings.Repeat("00", 31) + `"`,
		"long":        `"` + strings.Repeat("00", 33) + `"`,
		"not hex":     `"` + strings.Repeat("0g", 32) + `"`,
		"p":           `"ed` + strings.Repeat("ff", 30) + `7f"`,
		"the top bit": `"` + strings.Repeat("00", 31) + `80"`,
	} {
		v := new(field.Element).One()
		if err := json.Unmarshal([]byte(text), v); err == nil || v.Equal(new(field.Element).One()) != 1 {
			t.Errorf("%s: error %v, or a changed receiver", name, err)
		}
	}
}
