package group_test

import (
	"encoding/json"
	"errors"
	"strings"
	"testing"

	"github.com/acecore/acecore/group"
)

func TestPointJSON(t *testing.T) {
	type holder struct {
		Value   group.Point
		Pointer *group.Point
	}
	const generator = "e2f2ae0a6abc4e71a884a961c500515f58e30b6aa582dd8db6a65945e08d2d76" // RFC 9496
	data, err := json.Marshal(holder{*group.Generator(), new(group.Point)})
	if want := `{"Value":"` + generator + `","Pointer":"` + strings.Repeat("00", 32) + `"}`; err != nil || string(data) != want {
		t.Fatalf("got %s, %v", data, err)
	}
	got := holder{Pointer: group.Generator()}
	if err := json.Unmarshal(data, &got); err != nil || got.Value.Equal(group.Generator())&got.Pointer.Equal(new(group.Point)) != 1 {
		t.Errorf("the round trip changed the points: %v", err)
	}

	for _, text := range []string{"", generator[2:], generator + "00", "zz" + generator[2:], "01" + strings.Repeat("00", 31)} {
		p := group.Generator()
		if err := json.Unmarshal([]byte(`"`+text+`"`), p); !errors.Is(err, group.ErrEncoding) || p.Equal(group.Generator()) != 1 {
			t.Errorf("%q: error %v, or a changed receiver", text, err)
		}
	}
	if json.Unmarshal([]byte(`{}`), new(group.Point)) == nil {
		t.Error("an object was read as a point")
	}
}

func TestScalarRefusesJSON(t *testing.T) {
	var s group.Scalar
	_, byValue := json.Marshal(struct{ Key group.Scalar }{s})
	_, byPointer := json.Marshal([]*group.Scalar{&s})
	for _, err := range []error{byValue, byPointer, json.Unmarshal([]byte(`{}`), &s)} {
		if !errors.Is(err, errors.ErrUnsupported) {
			t.Errorf("got the error %v", err)
		}
	}
}
