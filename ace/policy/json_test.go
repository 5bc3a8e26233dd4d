package policy

import (
	"encoding/json"
	"errors"
	"strings"
	"testing"
)

func TestJSONForm(t *testing.T) {
	const want = `{"Policy":{"senders":["b","a"],"receivers":["Total","*"],"allow":{"a":[],"b":["*"]}}}`
	p, err := New([]string{"b", "a"}, []string{"Total", "*"}, func(i, j int) bool { return i < j })
	if err != nil {
		t.Fatal(err)
	}
	holder := struct{ Policy Policy }{*p}
	if data, err := json.Marshal(holder); err != nil || string(data) != want {
		t.Errorf("got %s, %v", data, err)
	}
	holder.Policy = Policy{}
	if _, err := json.Marshal(holder); !errors.Is(err, ErrInvalid) {
		t.Errorf("the zero policy gave the error %v", err)
	}
	if err := json.Unmarshal([]byte(want), &holder); err != nil || describe(&holder.Policy) != describe(p) {
		t.Errorf("got %s, %v", describe(&holder.Policy), err)
	}
}

func TestJSONRoundTrips(t *testing.T) {
	for want, files := range accepted {
		p, err := Parse([]byte(files[0]))
		if err != nil {
			t.Fatal(err)
		}
		data, err := json.MarshalIndent(p, "", "\t")
		if err != nil {
			t.Fatal(err)
		}
		var decoded Policy
		if err := json.Unmarshal(data, &decoded); err != nil || describe(&decoded) != want {
			t.Errorf("%s: got %s, %v", data, describe(&decoded), err)
		}
		if parsed, err := Parse(data); err != nil || describe(parsed) != want {
			t.Errorf("%s as a file: %v", data, err)
		}
	}
}

func TestJSONRefuses(t *testing.T) {
	const roles = `{"senders":["a"],"receivers":["office"]`
	for text, want := range map[string]string{
		`{}`:                                       `missing JSON member "senders"`,
		`[]`:                                       "the policy is not a JSON object",
		roles:                                      "the JSON is malformed",
		roles + `}`:                                `missing JSON member "allow"`,
		roles + `,"allow":{},"deny":{}}`:           `unknown JSON member "deny"`,
		roles + `,"allow":{},"allow":{}}`:          `duplicate JSON member "allow"`,
		roles + `,"allow":{"a":[],"a":[]}}`:        `duplicate JSON member "a"`,
		roles + `,"allow":null}`:                   `"allow" is not a JSON object`,
		roles + `,"allow":{"a":"office"}}`:         `"a" is not a list of names`,
		roles + `,"allow":{"a":[0]}}`:              `"a" is not a list of names`,
		roles + `,"allow":{"b":[]}}`:               `undeclared sender "b"`,
		roles + `,"allow":{"a":["ofice"]}}`:        `undeclared receiver "ofice"; did you mean "office"?`,
		`{"senders":[],"receivers":[],"allow":{}}`: "there are 0 sender roles",
		`{"senders":["a","A"],"receivers":["b"],"allow":{}}`:                                             `duplicate sender "A"`,
		`{"senders":["a"],"receivers":["../b"],"allow":{}}`:                                              "could escape the key folder",
		`{"allow":{},"receivers":["a"],"senders":["` + strings.Join(numbered(maxRoles+1), `","`) + `"]}`: "the limit of 4096",
	} {
		p, err := BellLaPadula("kept")
		if err != nil {
			t.Fatal(err)
		}
		wantRefusal(t, nil, p.UnmarshalJSON([]byte(text)), want)
		if describe(p) != "kept | kept:x" {
			t.Errorf("%.60s changed the receiver", text)
		}
	}
}
