package testvectors

import (
	"encoding/hex"
	"encoding/json"
)

// A vectorFile is SUITE-bare.json or SUITE-cells.json.
type vectorFile struct {
	Suite      string
	Capacity   int
	System     hexBytes // in cells
	Generation uint32
	Keys       struct {
		Master, Params, Sanitizer string
		Senders, Receivers        map[string]string
	}
	Cases []vectorCase
}

type vectorCase struct {
	Name       string
	Encrypt    *encryptInput
	Ciphertext hexBytes // bare
	Sealed     hexBytes // in cells
	Rejected   bool     // in cells
	Sanitize   sanitizeInput
	Sanitized  hexBytes
	Decrypted  []decrypted
}

type encryptInput struct {
	Sender  *string
	Element hexBytes // bare; the fields down to Minute are for cells
	Seed    hexBytes
	Index   uint64
	Last    bool
	Data    hexBytes
	B, E    hexBytes
	Minute  uint64
	KEM     hexBytes // post-quantum
	Slots   []struct {
		R1, R2, EK, M, Wrap, KEM hexBytes
		R, F                     hexBytes // compact, where these are positions
	}
}

type sanitizeInput struct {
	M     hexBytes // in cells
	Salt  hexBytes // post-quantum
	Slots []struct {
		S1, S2 hexBytes
		S, D   hexBytes // compact
	}
}

// A decrypted is what one receiver gets. A bare file gives just the element.
type decrypted struct {
	Outcome string   `json:"outcome"`
	Data    hexBytes `json:"data,omitempty"`
}

func (d *decrypted) UnmarshalJSON(text []byte) error {
	if text[0] == '"' {
		d.Outcome = "read"
		return json.Unmarshal(text, &d.Data)
	}
	type plain decrypted
	return json.Unmarshal(text, (*plain)(d))
}

// A negativeFile is SUITE-negative.json. It belongs to the systems of the suite's
// files of known answers.
type negativeFile struct {
	Suite    string        `json:"suite"`
	Keys     []badKey      `json:"keys"`
	Elements []badElement  `json:"elements,omitempty"`
	Halves   []badHalf     `json:"halves,omitempty"`
	Cells    []damagedCell `json:"cells"`
}

type badKey struct {
	Name string   `json:"name"`
	Kind int      `json:"kind"`
	Key  hexBytes `json:"key"`
}

type badElement struct {
	Name    string   `json:"name"`
	Element hexBytes `json:"element"`
}

type badHalf struct {
	Name string   `json:"name"`
	As   string   `json:"as"` // gate or load
	Half hexBytes `json:"half"`
}

type damagedCell struct {
	Name      string      `json:"name"`
	Sanitized hexBytes    `json:"sanitized"`
	Decrypted []decrypted `json:"decrypted"`
}

type hexBytes []byte

func (h hexBytes) MarshalText() ([]byte, error) { return hex.AppendEncode(nil, h), nil }

func (h *hexBytes) UnmarshalText(text []byte) (err error) {
	*h, err = hex.AppendDecode(nil, text)
	return err
}
