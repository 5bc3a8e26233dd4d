package ace

import (
	"errors"
	"fmt"
	"io"
	"log/slog"
	"strconv"

	"github.com/acecore/acecore/internal/wire"
)

func describe(typeName, role string, p *Params) string {
	if p.empty() {
		return "ace." + typeName + "(empty)"
	}
	if role != "" {
		role = strconv.Quote(role) + ", "
	}
	return fmt.Sprintf("ace.%s(%s%v, system %x)", typeName, role, p.Suite(), p.get().Fingerprint[:wire.SystemSize])
}

// format prints a description. Errors of a fmt.State are fmt's to handle.
func format(f fmt.State, key fmt.Stringer) { _, _ = io.WriteString(f, key.String()) }

// String names the suite and the system.
func (p *Params) String() string { return describe("Params", "", p) }

// String names the suite and the system, and holds no secret.
func (m *MasterKey) String() string { return describe("MasterKey", "", m.Params()) }

// String names the role, the suite and the system, and holds no secret.
func (k *SenderKey) String() string { return describe("SenderKey", k.Role(), k.Params()) }

// String names the role, the suite and the system, and holds no secret.
func (k *ReceiverKey) String() string { return describe("ReceiverKey", k.Role(), k.Params()) }

// String names the suite and the system, and holds no secret.
func (k *SanitizerKey) String() string { return describe("SanitizerKey", "", k.Params()) }

// Format prints String under every verb.
func (m *MasterKey) Format(f fmt.State, _ rune) { format(f, m) }

// Format prints String under every verb.
func (k *SenderKey) Format(f fmt.State, _ rune) { format(f, k) }

// Format prints String under every verb.
func (k *ReceiverKey) Format(f fmt.State, _ rune) { format(f, k) }

// Format prints String under every verb.
func (k *SanitizerKey) Format(f fmt.State, _ rune) { format(f, k) }

// LogValue makes slog write String, where it would otherwise call MarshalText.
func (m *MasterKey) LogValue() slog.Value { return slog.StringValue(m.String()) }

// LogValue makes slog write String, where it would otherwise call MarshalText.
func (k *SenderKey) LogValue() slog.Value { return slog.StringValue(k.String()) }

// LogValue makes slog write String, where it would otherwise call MarshalText.
func (k *ReceiverKey) LogValue() slog.Value { return slog.StringValue(k.String()) }

// LogValue makes slog write String, where it would otherwise call MarshalText.
func (k *SanitizerKey) LogValue() slog.Value { return slog.StringValue(k.String()) }

// refuseJSON keeps encoding/json from calling MarshalText. slog's JSON handler hands it
// any struct, slice or map, without asking the keys inside for their LogValue. A
// description in place of the error would let a program save that and lose the key.
func refuseJSON(key fmt.Stringer) ([]byte, error) {
	return nil, fmt.Errorf("%w: %v is secret and is not written as JSON; to save it, call MarshalText", errors.ErrUnsupported, key)
}

// MarshalJSON fails with [errors.ErrUnsupported], so that no log of a struct holds the secret.
func (m *MasterKey) MarshalJSON() ([]byte, error) { return refuseJSON(m) }

// MarshalJSON fails with [errors.ErrUnsupported], so that no log of a struct holds the secret.
func (k *SenderKey) MarshalJSON() ([]byte, error) { return refuseJSON(k) }

// MarshalJSON fails with [errors.ErrUnsupported], so that no log of a struct holds the secret.
func (k *ReceiverKey) MarshalJSON() ([]byte, error) { return refuseJSON(k) }

// MarshalJSON fails with [errors.ErrUnsupported], so that no log of a struct holds the secret.
func (k *SanitizerKey) MarshalJSON() ([]byte, error) { return refuseJSON(k) }
