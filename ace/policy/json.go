package policy

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/acecore/acecore/internal/rolename"
)

// MarshalJSON writes both lists of roles in order, and each sender's receivers:
//
//	{"senders":["a","b"],"receivers":["b"],"allow":{"a":["b"],"b":[]}}
//
// It fails for the zero Policy.
func (p Policy) MarshalJSON() ([]byte, error) {
	if len(p.senders) == 0 {
		return nil, invalid(errors.New("it has no roles"))
	}
	allow := make(map[string][]string, len(p.senders))
	for i, sender := range p.senders {
		names := []string{}
		for j, receiver := range p.receivers {
			if p.rows[i].has(j) {
				names = append(names, receiver)
			}
		}
		allow[sender] = names
	}
	return json.Marshal(struct {
		Senders   []string            `json:"senders"`
		Receivers []string            `json:"receivers"`
		Allow     map[string][]string `json:"allow"`
	}{p.senders, p.receivers, allow})
}

// UnmarshalJSON reads what [Policy.MarshalJSON] writes. A sender that "allow" leaves
// out has no rights. Names must match exactly, and an unknown or repeated member is an
// error, which leaves p as it was. Nothing else may be using p.
func (p *Policy) UnmarshalJSON(data []byte) error {
	if string(data) == "null" { // which by convention changes nothing
		return nil
	}
	parsed, err := parseJSON(data)
	if err != nil {
		return invalid(err)
	}
	*p = *parsed
	return nil
}

// isJSON reports whether text starts as a JSON object with a member does.
func isJSON(text string) bool {
	rest, ok := strings.CutPrefix(trim(text), "{")
	return ok && strings.HasPrefix(trim(rest), `"`)
}

var jsonMembers = []string{"senders", "receivers", "allow"}

// parseJSON goes token by token. json.Unmarshal would drop the first of two
// members with one name, and fill a list before its length could be checked.
func parseJSON(data []byte) (*Policy, error) {
	if e, ok := errors.AsType[*json.SyntaxError](json.Unmarshal(data, new(json.RawMessage))); ok {
		return nil, atLine(1+bytes.Count(data[:e.Offset], []byte("\n")), fmt.Errorf("the JSON is malformed: %s", rolename.Printable(e.Error())))
	}
	members := map[string]json.RawMessage{}
	top := newJSONReader(data)
	err := top.object("the policy", func(name string) error {
		if !slices.Contains(jsonMembers, name) {
			return fmt.Errorf("unknown JSON member %s; a policy has %q", rolename.Quote(name), jsonMembers)
		}
		var value json.RawMessage
		err := top.Decode(&value)
		members[name] = value
		return err
	})
	if err != nil {
		return nil, err
	}
	for _, name := range jsonMembers {
		if members[name] == nil {
			return nil, fmt.Errorf("missing JSON member %q", name)
		}
	}
	p := new(Policy)
	if p.senders, err = sideFromJSON("sender", members["senders"]); err != nil {
		return nil, err
	}
	if p.receivers, err = sideFromJSON("receiver", members["receivers"]); err != nil {
		return nil, err
	}
	if err := p.rowsFromJSON(members["allow"]); err != nil {
		return nil, err
	}
	return p, nil
}

func sideFromJSON(noun string, list []byte) (names []string, err error) {
	err = newJSONReader(list).list(noun+"s", func(name string) error {
		if len(names) == maxRoles {
			return tooMany(noun)
		}
		names = append(names, name)
		return nil
	})
	if err != nil {
		return nil, err
	}
	return names, checkSide(noun, names)
}

func (p *Policy) rowsFromJSON(allow []byte) error {
	receivers := make(map[string]int, len(p.receivers))
	for j, name := range p.receivers {
		receivers[name] = j
	}
	p.rows = make([]roleSet, len(p.senders))
	r := newJSONReader(allow)
	return r.object(`"allow"`, func(sender string) error {
		i := slices.Index(p.senders, sender)
		if i < 0 {
			return fmt.Errorf("undeclared sender %s%s", rolename.Quote(sender), rolename.Suggest(sender, p.senders))
		}
		return r.list(sender, func(receiver string) error {
			j, ok := receivers[receiver]
			if !ok {
				return fmt.Errorf("undeclared receiver %s%s", rolename.Quote(receiver), rolename.Suggest(receiver, p.receivers))
			}
			p.rows[i].add(j)
			return nil
		})
	})
}

// A jsonReader reads text that is known to be valid JSON.
type jsonReader struct{ *json.Decoder }

func newJSONReader(data []byte) jsonReader { return jsonReader{json.NewDecoder(bytes.NewReader(data))} }

// object calls member with each name. member must read the value.
func (r jsonReader) object(what string, member func(name string) error) error {
	seen := map[string]bool{}
	return r.texts('{', fmt.Errorf("%s is not a JSON object", what), func(name string) error {
		if seen[name] {
			return duplicate("JSON member", name)
		}
		seen[name] = true
		return member(name)
	})
}

// list calls item with each name in the list that is the value of member.
func (r jsonReader) list(member string, item func(name string) error) error {
	return r.texts('[', fmt.Errorf("the JSON member %s is not a list of names", rolename.Quote(member)), item)
}

// texts calls visit with each string between open and its closing bracket. It returns wrong for any other value.
func (r jsonReader) texts(open json.Delim, wrong error, visit func(string) error) error {
	if token, _ := r.Token(); token != open {
		return wrong
	}
	for r.More() {
		token, _ := r.Token()
		text, ok := token.(string)
		if !ok {
			return wrong
		}
		if err := visit(text); err != nil {
			return err
		}
	}
	_, err := r.Token()
	return err
}
